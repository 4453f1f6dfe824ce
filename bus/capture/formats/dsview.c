// DSView sessions (.dsl). From version 2 each channel is a bit stream of its own,
// earliest bit lowest.
#include "bus/base/os.h"
#include "bus/capture/formats/formats.h"
#include "bus/capture/input/scan.h"
#include "bus/capture/input/tracks.h"

#include <stdlib.h>

enum { PROBE_NUMBERS = 128, VERSION_1_CHANNELS = 16 };

struct dsview {
    zip_t *archive;
    uint64_t rate_hz;
    uint64_t samples;
    bool interleaved;               // version 1: two bytes a sample
    uint32_t numbers[CHANNELS_MAX]; // each channel's folder, or its bit
};

// `sample` counts bits, and `at` stays on a byte until all eight are used.
static bool next_bit(struct track *track) {
    struct binary *binary = &track->binary;
    while (track->sample < track->sample_limit && binary_has(binary, 1)) {
        const uint64_t like_last = track->levels != 0 ? UINT64_MAX : 0;
        if (track->begun && track->sample % 8 == 0 && *binary->at == (uint8_t)like_last) {
            const size_t idle = scan_for_change(binary->at, (size_t)(binary->end - binary->at),
                                                like_last, UINT64_MAX);
            binary->at += idle;
            track->sample += 8 * idle;
            continue;
        }
        const uint64_t levels = *binary->at >> track->sample % 8 & 1 ? track->mask : 0;
        binary->at += ++track->sample % 8 == 0;
        if (!track->begun || levels != track->levels) {
            track->begun = true;
            track->levels = levels;
            return track_reach(track, track->sample - 1);
        }
    }
    track_reach(track, min_u64(track->sample, track->sample_limit));
    return false;
}

static bool next_interleaved(struct track *track) {
    for (; track->sample < track->sample_limit && binary_has(&track->binary, 2); track->sample++) {
        const uint64_t levels = binary_number(&track->binary, 2) & track->mask;
        if (!track->begun || levels != track->levels) {
            track->begun = true;
            track->levels = levels;
            return track_reach(track, track->sample++);
        }
    }
    track_reach(track, track->sample);
    return false;
}

static bool open_track(struct capture *capture, uint32_t channel, struct track *track,
                       struct error *error) {
    const struct dsview *dsview = capture->reader;
    track->rate_hz = dsview->rate_hz;
    track->sample_limit = dsview->samples;
    if (dsview->interleaved) {
        track->next = next_interleaved;
        track->mask = capture->wanted;
        return binary_open_member(&track->binary, dsview->archive, "data", error);
    }
    char prefix[32];
    text_format(prefix, sizeof prefix, "L-%u/", dsview->numbers[channel]);
    track->next = next_bit;
    return binary_open_series(&track->binary, dsview->archive, prefix, 0, error);
}

static bool read_dsview(struct capture *capture, struct error *error) {
    return tracks_read(capture, open_track, error);
}

static void close_dsview(void *reader) {
    zip_discard(((struct dsview *)reader)->archive);
    free(reader);
}

static uint64_t ini_number(const char *header, const char *key, uint64_t otherwise) {
    char value[32];
    uint64_t number = 0;
    return ini_value(header, key, value, sizeof value) && number_parse_whole(value, 10, &number)
               ? number
               : otherwise;
}

static bool read_header(struct capture *capture, struct dsview *dsview, const char *header,
                        struct error *error) {
    char key[32];
    char value[CHANNEL_PATH_SIZE];
    uint64_t rate_hz = 0;
    if (ini_number(header, "device mode", 0) != 0) {
        return fail(error, "this DSView file is from the oscilloscope or the data recorder; "
                           "only logic captures can be read");
    }
    if (ini_number(header, "version", 1) > 3) {
        return fail(
            error,
            "this version of the DSView format is not one that etsim knows; export it as VCD");
    }
    const bool has_rate =
        ini_value(header, "samplerate", value, sizeof value) && number_parse_hz(value, &rate_hz);
    dsview->rate_hz = capture_settle_rate(capture, has_rate ? rate_hz : 0);
    dsview->samples = ini_number(header, "total samples", UINT64_MAX);
    dsview->interleaved = ini_number(header, "version", 1) <= 1;
    // As DSView does, pair the k-th probe with the k-th folder.
    uint32_t folder = 0;
    for (uint32_t probe = 0; probe < (dsview->interleaved ? VERSION_1_CHANNELS : PROBE_NUMBERS);
         probe++) {
        text_format(key, sizeof key, "probe%u", probe);
        if (!ini_value(header, key, value, sizeof value)) {
            continue;
        }
        for (; !dsview->interleaved && folder < PROBE_NUMBERS; folder++) {
            text_format(key, sizeof key, "L-%u/0", folder);
            if (archive_has(dsview->archive, key)) {
                break;
            }
        }
        if (dsview->interleaved) {
            capture->channel_count = probe;
        }
        if (folder < PROBE_NUMBERS && capture_add_channel(capture, "%s", value) != NULL) {
            dsview->numbers[capture->channel_count - 1] = folder++;
        }
    }
    return true;
}

bool dsview_open(struct capture *capture, zip_t *archive, struct error *error) {
    static const struct capture_format format = {read_dsview, close_dsview};
    struct dsview *dsview = calloc(1, sizeof *dsview);
    if (dsview == NULL) {
        zip_discard(archive);
        return fail(error, "out of memory");
    }
    dsview->archive = archive;
    capture->format = &format;
    capture->format_name = "DSView session";
    capture->reader = dsview;
    char *header = archive_text(archive, "header", error);
    const bool ok = header != NULL && read_header(capture, dsview, header, error);
    free(header);
    return ok;
}
