// Saleae Logic 2: the binary export (a folder of digital_N.bin) and saved captures (.sal).
// Saleae does not document .sal, so any version or flag that has not been seen is refused.
#include "bus/base/files.h"
#include "bus/base/os.h"
#include "bus/capture/formats/formats.h"
#include "bus/capture/input/tracks.h"

#include <cjson/cJSON.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>

#define MAGIC UINT64_C(0x3E4541454C41533C) // "<SALEAE>"

enum { TYPE_DIGITAL = 0, TYPE_SAL = 100, INDEX_ENTRY_SIZE = 20 };

struct saleae {
    zip_t *archive; // NULL for an export
    char folder[1024];
    bool single_file;
    uint32_t numbers[CHANNELS_MAX];
    double origin_s;
};

// The export

// Rounded to the picosecond first, so that edges at one time stay so.
static bool reach_seconds(struct track *track, double seconds) {
    const double ns =
        floor((seconds - track->saleae.origin_s) * 1e9 + 0.0005 + fabs(seconds) * 2e-7);
    if (!(ns >= (double)track->t_ns && ns <= (double)TIME_LIMIT_NS)) {
        return binary_fail(&track->binary, "the time goes back, or past 100 years");
    }
    track->t_ns = (uint64_t)ns;
    return !track->binary.failed;
}

static double read_export_chunk(struct track *track) {
    struct binary *binary = &track->binary;
    track->saleae.chunks--;
    track->levels = binary_number(binary, 4) != 0 ? track->mask : 0;
    const double rate_hz = track->saleae.version == 1 ? binary_double(binary) : 0;
    track->rate_hz = rate_hz >= 1 && rate_hz < 1e12 ? (uint64_t)rate_hz : 0;
    const double begin_s = binary_double(binary);
    track->saleae.end_s = binary_double(binary);
    track->saleae.items = binary_number(binary, 8);
    return begin_s;
}

static bool next_in_export(struct track *track) {
    if (track->saleae.items > 0) {
        track->saleae.items--;
        track->levels ^= track->mask;
        const double seconds = binary_double(&track->binary);
        return !track->binary.failed && reach_seconds(track, seconds);
    }
    // Between chunks there is no data.
    if (track->begun && track->unknown == 0) {
        track->unknown = track->mask;
        track->saleae.end_s =
            fmax(track->saleae.end_s, track->saleae.origin_s + (double)(track->t_ns + 1) / 1e9);
        return reach_seconds(track, track->saleae.end_s);
    }
    if (track->saleae.chunks == 0) {
        return false;
    }
    track->begun = true;
    track->unknown = 0;
    return reach_seconds(track, read_export_chunk(track));
}

// The .sal

// A run is stored less one, highest bits first: six in the first byte, seven in the others.
static uint64_t read_run(struct track *track) {
    uint64_t byte = binary_number(&track->binary, 1);
    uint64_t length = byte & 0x3F;
    track->saleae.items--;
    for (bool more = byte & 0x40; more && track->saleae.items > 0; more = byte & 0x80) {
        byte = binary_number(&track->binary, 1);
        length = length << 7 | (byte & 0x7F);
        track->saleae.items--;
    }
    return length + 1;
}

static void skip(struct binary *binary, uint64_t count) {
    for (; count > 0 && !binary->failed; count -= min_u64(count, 8)) {
        binary_number(binary, min_u64(count, 8));
    }
}

// In version 1 a chunk's first level comes after its runs, which therefore wait in memory.
enum { CHUNK_RUNS_MAX = 1 << 17 };

static bool peek_first_level(struct track *track) {
    struct binary *binary = &track->binary;
    if (track->saleae.items > CHUNK_RUNS_MAX ||
        !binary_has(binary, track->saleae.items + 8 + INDEX_ENTRY_SIZE)) {
        return binary_fail(
            binary,
            "a chunk is cut short or unusually large; export the capture from Logic 2 instead");
    }
    track->levels = binary->at[track->saleae.items + 8 + 16] != 0 ? track->mask : 0;
    return true;
}

static bool read_sal_chunk(struct track *track) {
    struct binary *binary = &track->binary;
    track->saleae.chunks--;
    track->sample = binary_number(binary, 8);
    track->sample_limit = binary_number(binary, 8);
    if (track->saleae.version == 1) {
        skip(binary, 24);
    } else {
        track->levels = binary_number(binary, 2) != 0 ? track->mask : 0;
    }
    track->saleae.items = binary_number(binary, 8);
    return !binary->failed && (track->saleae.version != 1 || peek_first_level(track));
}

static bool reach_sample(struct track *track) {
    const uint64_t origin = (uint64_t)track->saleae.origin_s;
    return !track->binary.failed &&
           track_reach(track, track->sample - min_u64(origin, track->sample));
}

static bool next_in_sal(struct track *track) {
    struct binary *binary = &track->binary;
    if (track->saleae.items > 0) {
        track->sample += read_run(track);
        if (track->saleae.items > 0) {
            track->levels ^= track->mask;
            return reach_sample(track);
        }
    }
    if (track->begun && track->sample != track->sample_limit) {
        return binary_fail(binary,
                           "the run lengths in a chunk do not match its size; the file is damaged");
    }
    if (track->begun && track->saleae.version == 1) {
        skip(binary, min_u64(binary_number(binary, 8), UINT32_MAX) * INDEX_ENTRY_SIZE);
    }
    track->begun = true;
    if (track->saleae.chunks == 0) {
        reach_sample(track);
        return false;
    }
    return read_sal_chunk(track) && reach_sample(track);
}

// Both

static void read_header(const struct saleae *saleae, struct track *track) {
    struct binary *binary = &track->binary;
    const bool is_saleae = binary_number(binary, 8) == MAGIC;
    const uint64_t version = binary_number(binary, 4);
    const uint64_t type = binary_number(binary, 4);
    track->saleae.version = (uint32_t)version;
    if (saleae->archive == NULL) {
        if (!is_saleae || type != TYPE_DIGITAL || version > 1) {
            binary_fail(binary, "this is not a digital export of version 0 or 1; "
                                "export the digital channels as binary or CSV");
        }
        track->saleae.chunks = version == 1 ? binary_number(binary, 8) : 1;
        return;
    }
    const bool has_rate = binary_number(binary, 1) == 1;
    const double rate_hz = binary_double(binary);
    skip(binary, 16);
    // A trimmed capture has two flags set, each with a number after it.
    bool has_known_flags = true;
    for (uint32_t i = 0; i < 2; i++) {
        const uint64_t flag = binary_number(binary, 1);
        has_known_flags &= flag <= 1;
        skip(binary, flag == 1 ? 8 : 0);
    }
    if (!is_saleae || type != TYPE_SAL || version < 1 || version > 2 || !has_rate ||
        !(rate_hz >= 1 && rate_hz < 1e12) || !has_known_flags) {
        binary_fail(binary, "this kind of .sal file is not one that etsim knows; "
                            "export it from Logic 2 as CSV or binary");
        return;
    }
    track->rate_hz = (uint64_t)llround(rate_hz);
    track->saleae.chunks = binary_number(binary, 8);
}

static void name_file(const struct saleae *saleae, uint32_t number, char path[PATH_SIZE]) {
    if (saleae->archive != NULL) {
        text_format(path, PATH_SIZE, "digital-%u.bin", number);
    } else if (saleae->single_file) {
        text_format(path, PATH_SIZE, "%s", saleae->folder);
    } else {
        text_format(path, PATH_SIZE, "%s/digital_%u.bin", saleae->folder, number);
    }
}

static bool open_track(struct capture *capture, uint32_t channel, struct track *track,
                       struct error *error) {
    const struct saleae *saleae = capture->reader;
    char path[PATH_SIZE];
    name_file(saleae, saleae->numbers[channel], path);
    if (saleae->archive != NULL
            ? !binary_open_member(&track->binary, saleae->archive, path, error)
            : !binary_open_file(&track->binary, capture->options.files, path, error)) {
        return false;
    }
    track->next = saleae->archive != NULL ? next_in_sal : next_in_export;
    track->saleae.origin_s = saleae->origin_s;
    read_header(saleae, track);
    if (track->binary.failed) {
        *error = track->binary.error;
    }
    return !track->binary.failed;
}

static bool read_saleae(struct capture *capture, struct error *error) {
    return tracks_read(capture, open_track, error);
}

static void close_saleae(void *reader) {
    if (((struct saleae *)reader)->archive != NULL) {
        zip_discard(((struct saleae *)reader)->archive);
    }
    free(reader);
}

static const char *name_in(const cJSON *meta, uint32_t number) {
    const cJSON *rows = cJSON_GetObjectItem(cJSON_GetObjectItem(meta, "data"), "rowsSettings");
    if (rows == NULL) {
        rows = cJSON_GetObjectItem(cJSON_GetObjectItem(meta, "session"), "channelSettings");
    }
    for (const cJSON *row = rows != NULL ? rows->child : NULL; row != NULL; row = row->next) {
        const cJSON *channel =
            cJSON_HasObjectItem(row, "channel") ? cJSON_GetObjectItem(row, "channel") : row;
        const cJSON *index = cJSON_GetObjectItem(
            channel, cJSON_HasObjectItem(channel, "deviceChannel") ? "deviceChannel" : "index");
        if (index == NULL) {
            index = cJSON_GetObjectItem(row, "index");
        }
        const char *type = cJSON_GetStringValue(cJSON_GetObjectItem(channel, "type"));
        if (cJSON_IsNumber(index) && index->valuedouble == number &&
            (type == NULL || !text_equal_nocase(type, "analog"))) {
            return cJSON_GetStringValue(cJSON_GetObjectItem(row, "name"));
        }
    }
    return NULL;
}

// Time counts from the earliest channel's beginning, in seconds for an export and samples
// for a .sal.
// The lines that the user's own analyzers read from this channel.
static uint32_t chosen_in(const cJSON *meta, uint32_t number) {
    static const char *const titles[] = {
        [LINE_SCL] = "SCL",  [LINE_SDA] = "SDA",    [LINE_CLK] = "Clock",
        [LINE_DIN] = "MOSI", [LINE_STB] = "Enable", NULL};
    const cJSON *analyzer = NULL;
    const cJSON *setting = NULL;
    uint32_t lines = 0;
    cJSON_ArrayForEach (analyzer,
                        cJSON_GetObjectItem(cJSON_GetObjectItem(meta, "data"), "analyzers")) {
        cJSON_ArrayForEach (setting, cJSON_GetObjectItem(analyzer, "settings")) {
            const char *title = cJSON_GetStringValue(cJSON_GetObjectItem(setting, "title"));
            const cJSON *value =
                cJSON_GetObjectItem(cJSON_GetObjectItem(setting, "setting"), "value");
            if (title != NULL && text_index(title, titles) >= 0 && cJSON_IsNumber(value) &&
                value->valuedouble == number) {
                lines |= BIT(text_index(title, titles));
            }
        }
    }
    return lines;
}

static bool find_channels(struct capture *capture, struct saleae *saleae, const cJSON *meta,
                          struct error *error) {
    double origin = INFINITY;
    for (uint32_t number = 0; number < (saleae->single_file ? 1 : CHANNELS_MAX); number++) {
        char path[PATH_SIZE];
        name_file(saleae, number, path);
        if (saleae->archive != NULL ? !archive_has(saleae->archive, path)
                                    : !input_exists(capture->options.files, path)) {
            continue;
        }
        const char *name = name_in(meta, number);
        text_format(path, sizeof path, "Channel %u", number);
        saleae->numbers[capture->channel_count] = number;
        capture_add_channel(capture, "%s", name != NULL && name[0] != '\0' ? name : path)
            ->chosen_for = chosen_in(meta, number);
        struct track track = {0};
        const bool opened = open_track(capture, capture->channel_count - 1, &track, error);
        if (opened && track.saleae.chunks > 0) {
            origin = fmin(origin, saleae->archive != NULL
                                      ? (double)(binary_number(&track.binary, 8) & INT64_MAX)
                                      : read_export_chunk(&track));
            if (capture->rate_hz == 0) {
                capture->rate_hz = track.rate_hz;
            }
        }
        binary_close(&track.binary);
        if (!opened) {
            return false;
        }
    }
    saleae->origin_s = isfinite(origin) ? origin : 0;
    return true;
}

static struct saleae *start(struct capture *capture, const char *format_name, struct error *error) {
    static const struct capture_format format = {read_saleae, close_saleae};
    capture->format = &format;
    capture->format_name = format_name;
    capture->reader = calloc(1, sizeof(struct saleae));
    error_set(error, "out of memory");
    return capture->reader;
}

bool saleae_open_sal(struct capture *capture, zip_t *archive, struct error *error) {
    struct saleae *saleae = start(capture, "Saleae capture", error);
    if (saleae == NULL) {
        zip_discard(archive);
        return false;
    }
    saleae->archive = archive;
    char *text = archive_text(archive, "meta.json", error);
    cJSON *meta = text != NULL ? cJSON_Parse(text) : NULL;
    const bool ok = text != NULL && find_channels(capture, saleae, meta, error);
    cJSON_Delete(meta);
    free(text);
    return ok;
}

bool saleae_open_export(struct capture *capture, bool is_folder, struct error *error) {
    struct saleae *saleae = start(capture, "Saleae binary export", error);
    if (saleae == NULL) {
        return false;
    }
    // One file of an export stands for its folder.
    text_format(saleae->folder, sizeof saleae->folder, "%s%s",
                os_base_name(capture->path) == capture->path ? "./" : "", capture->path);
    const char *name = os_base_name(saleae->folder);
    saleae->single_file = !is_folder && text_after_prefix(name, "digital_") == NULL;
    if (!is_folder && !saleae->single_file) {
        saleae->folder[name - saleae->folder - 1] = '\0';
    }
    return find_channels(capture, saleae, NULL, error) &&
           (capture->channel_count > 0 ||
            fail(error, "this folder has no digital_N.bin files of a Saleae binary export; "
                        "name the capture file itself"));
}
