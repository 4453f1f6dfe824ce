// sigrok and PulseView sessions (.sr), versions 1 and 2. Logic channel N is bit N of a sample.
#include "bus/base/os.h"
#include "bus/capture/formats/formats.h"
#include "bus/capture/input/scan.h"
#include "bus/capture/input/tracks.h"

#include <stdlib.h>

// After a change, so many samples are looked at one by one before idle ones are skipped again.
enum { SAMPLE_SIZE_MAX = 8, BUSY_SAMPLES = 64 };

struct sigrok {
    zip_t *archive;
    char logic_name[CHANNEL_NAME_SIZE];
    uint32_t sample_size;
    uint64_t rate_hz;
    uint32_t numbers[CHANNELS_MAX]; // each channel's N in probeN or analogN
    struct threshold thresholds[CHANNELS_MAX];
    uint64_t has_threshold;
};

static inline uint64_t sample_at(const uint8_t *bytes, uint32_t size) {
    uint64_t sample = 0;
    memcpy(&sample, bytes, size);
    return sample;
}

// How many samples at the front of the buffer are like the last.
static size_t idle_samples(const struct track *track) {
    const uint32_t size = track->sample_size;
    const uint8_t *bytes = track->binary.at;
    const size_t available = (size_t)(track->binary.end - bytes);
    if ((size & (size - 1)) == 0) {
        static const uint64_t spread[] = {0x0101010101010101, 0x0001000100010001,
                                          0x0000000100000001, 1};
        const int32_t shift = __builtin_ctz(size);
        return scan_for_change(bytes, available, track->levels * spread[shift],
                               track->mask * spread[shift]) >>
               shift;
    }
    size_t count = 0;
    while ((count + 1) * size <= available &&
           (sample_at(bytes + count * size, size) & track->mask) == track->levels) {
        count++;
    }
    return count;
}

static void skip_idle(struct track *track) {
    const size_t idle = idle_samples(track);
    track->binary.at += idle * track->sample_size;
    track->sample += idle;
}

static bool next_logic(struct track *track) {
    struct binary *binary = &track->binary;
    const uint32_t size = track->sample_size;
    while (binary_has(binary, size)) {
        if (track->begun) {
            skip_idle(track);
        }
        if ((size_t)(binary->end - binary->at) >= size) {
            track->begun = true;
            track->levels = sample_at(binary->at, size) & track->mask;
            binary->at += size;
            return track_reach(track, track->sample++);
        }
    }
    track_reach(track, track->sample);
    return false;
}

// Lists each change among `count` samples, at its number times `scale`. It has no branch: on a busy
// bus none can be predicted.
static inline size_t list_changes(struct track *track, uint32_t size, size_t count, uint64_t scale,
                                  struct sample *changes) {
    const uint8_t *bytes = track->binary.at;
    const uint64_t others = ~track->mask;
    uint64_t time = track->sample * scale;
    uint64_t last = track->levels | others;
    struct sample *change = changes;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++, time += scale) {
        const uint64_t levels = sample_at(bytes + i * size, size) | others;
        *change = (struct sample){time, levels};
        change += levels != last;
        last = levels;
    }
    track->binary.at += count * size;
    track->sample += count;
    track->levels = last & track->mask;
    return (size_t)(change - changes);
}

static size_t next_many_logic(struct track *track, struct sample *changes) {
    struct binary *binary = &track->binary;
    const uint32_t size = track->sample_size;
    const bool is_whole_ns = NS_PER_S % track->rate_hz == 0;
    const uint64_t scale = is_whole_ns ? NS_PER_S / track->rate_hz : 1;
    size_t count = 0;
    // What has been found is handed on before more is read, so that progress shows on a quiet bus.
    while (count + BUSY_SAMPLES <= SAMPLES_AT_ONCE && (count == 0 || binary->at < binary->end) &&
           binary_has(binary, size)) {
        skip_idle(track);
        const size_t busy = min_u64(BUSY_SAMPLES, (uint64_t)(binary->end - binary->at) / size);
        // The common sizes get loops of their own.
        if (size == 1) {
            count += list_changes(track, 1, busy, scale, changes + count);
        } else if (size == 2) {
            count += list_changes(track, 2, busy, scale, changes + count);
        } else {
            count += list_changes(track, size, busy, scale, changes + count);
        }
    }
    if (count == 0 || !track_reach(track, track->sample - 1)) {
        return 0;
    }
    for (size_t i = 0; i < count && !is_whole_ns; i++) {
        changes[i].t_ns = time_of_index(changes[i].t_ns, track->rate_hz);
    }
    return count;
}

static bool next_analog(struct track *track) {
    for (; binary_has(&track->binary, sizeof(float)); track->sample++) {
        const float volts = binary_float(&track->binary);
        const bool high = track->begun
                              ? threshold_level(track->threshold, volts, track->levels != 0)
                              : threshold_first_level(track->threshold, volts);
        if (!track->begun || high != (track->levels != 0)) {
            track->begun = true;
            track->levels = high ? track->mask : 0;
            return track_reach(track, track->sample++);
        }
    }
    track_reach(track, track->sample);
    return false;
}

static bool open_analog(struct sigrok *sigrok, uint32_t channel, struct track *track,
                        struct error *error) {
    char prefix[CHANNEL_NAME_SIZE];
    text_format(prefix, sizeof prefix, "analog-1-%u-", sigrok->numbers[channel]);
    if (!(sigrok->has_threshold & track->mask)) {
        struct histogram *histogram = calloc(1, sizeof *histogram);
        if (histogram == NULL) {
            return fail(error, "out of memory");
        }
        const bool opened = binary_open_series(&track->binary, sigrok->archive, prefix, 1, error);
        while (opened && binary_has(&track->binary, sizeof(float))) {
            histogram_add(histogram, binary_float(&track->binary));
        }
        sigrok->thresholds[channel] = histogram_threshold(histogram);
        sigrok->has_threshold |= track->mask;
        binary_close(&track->binary);
        free(histogram);
    }
    track->threshold = sigrok->thresholds[channel];
    track->next = next_analog;
    return binary_open_series(&track->binary, sigrok->archive, prefix, 1, error);
}

static bool open_track(struct capture *capture, uint32_t channel, struct track *track,
                       struct error *error) {
    struct sigrok *sigrok = capture->reader;
    track->rate_hz = sigrok->rate_hz;
    if (capture->analog & track->mask) {
        return open_analog(sigrok, channel, track, error);
    }
    track->next = next_logic;
    track->next_many = sigrok->rate_hz <= NS_PER_S ? next_many_logic : NULL;
    track->sample_size = sigrok->sample_size;
    track->mask =
        capture->wanted & ~capture->analog & (UINT64_MAX >> (64 - 8 * sigrok->sample_size));
    if (archive_has(sigrok->archive, sigrok->logic_name)) {
        return binary_open_member(&track->binary, sigrok->archive, sigrok->logic_name, error);
    }
    char prefix[CHANNEL_PATH_SIZE];
    text_format(prefix, sizeof prefix, "%s-", sigrok->logic_name);
    return binary_open_series(&track->binary, sigrok->archive, prefix, 1, error);
}

static bool read_sigrok(struct capture *capture, struct error *error) {
    return tracks_read(capture, open_track, error);
}

static void close_sigrok(void *reader) {
    zip_discard(((struct sigrok *)reader)->archive);
    free(reader);
}

static bool read_metadata(struct capture *capture, struct sigrok *sigrok, const char *metadata,
                          struct error *error) {
    char key[32];
    char value[CHANNEL_PATH_SIZE];
    uint64_t number = 0;
    if (ini_value(metadata, "samplerate", value, sizeof value) &&
        !number_parse_hz(value, &number)) {
        number = 0;
    }
    sigrok->rate_hz = capture_settle_rate(capture, number);
    if (ini_value(metadata, "capturefile", sigrok->logic_name, sizeof sigrok->logic_name)) {
        if (!ini_value(metadata, "unitsize", value, sizeof value) ||
            !number_parse_whole(value, 10, &number) || number < 1 || number > SAMPLE_SIZE_MAX) {
            return fail(error, "metadata: \"unitsize\" must be 1 to 8");
        }
        sigrok->sample_size = (uint32_t)number;
    }
    // A disabled probe keeps its place, as a channel without a name.
    for (uint32_t bit = 0; bit < 8 * sigrok->sample_size; bit++) {
        text_format(key, sizeof key, "probe%u", bit + 1);
        if (ini_value(metadata, key, value, sizeof value)) {
            capture->channel_count = bit;
            capture_add_channel(capture, "%s", value[0] != '\0' ? value : key);
        }
    }
    for (uint32_t n = 1; n <= 2 * CHANNELS_MAX && strstr(metadata, "analog") != NULL; n++) {
        text_format(key, sizeof key, "analog%u", n);
        if (ini_value(metadata, key, value, sizeof value) &&
            capture_add_channel(capture, "%s", value) != NULL) {
            sigrok->numbers[capture->channel_count - 1] = n;
            capture->analog |= BIT64(capture->channel_count - 1);
        }
    }
    return true;
}

bool sigrok_open(struct capture *capture, zip_t *archive, struct error *error) {
    static const struct capture_format format = {read_sigrok, close_sigrok};
    struct sigrok *sigrok = calloc(1, sizeof *sigrok);
    if (sigrok == NULL) {
        zip_discard(archive);
        return fail(error, "out of memory");
    }
    sigrok->archive = archive;
    capture->format = &format;
    capture->format_name = "sigrok session";
    capture->reader = sigrok;
    char *version = archive_text(archive, "version", error);
    const bool known =
        version != NULL &&
        (((version[0] == '1' || version[0] == '2') && !is_digit(version[1])) ||
         fail(error, "sigrok format version %.8s is not one that etsim knows; export it as VCD",
              version));
    char *metadata = known ? archive_text(archive, "metadata", error) : NULL;
    const bool ok = metadata != NULL && read_metadata(capture, sigrok, metadata, error);
    free(version);
    free(metadata);
    return ok;
}
