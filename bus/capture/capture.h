// A logic-analyzer capture in any format, as named channels and a stream of their changes.
#ifndef ETSIM_BUS_CAPTURE_CAPTURE_H
#define ETSIM_BUS_CAPTURE_CAPTURE_H

#include "bus/base/input.h"
#include "bus/protocols/decoder.h"

enum {
    CHANNELS_MAX = 64,
    CHANNEL_NAME_SIZE = 64,
    CHANNEL_PATH_SIZE = 160,
    CAPTURE_ASSUMED_HZ = 1000000,
    SAMPLES_AT_ONCE = 256,
};

#define MIN_PULSE_DEFAULT UINT64_MAX

enum radix { RADIX_UNKNOWN, RADIX_HEX, RADIX_DECIMAL, RADIX_ASCII };

// Whom a reader tells what it chose, and how far it has come. Either function may be NULL.
struct capture_listener {
    void (*note)(void *context, const char *text);
    void (*progress)(void *context, uint64_t done, uint64_t total);
    void *context;
};

// Whether a message is one that a chip would be sent. `judge` may be NULL.
enum verdict { VERDICT_FOREIGN, VERDICT_NEUTRAL, VERDICT_OWN };
struct message_judge {
    enum verdict (*judge)(const void *context, const struct message *message);
    const void *context;
};

struct capture_options {
    const struct file_set *files;
    const char *channels[LINE_COUNT]; // the channel for each line, or NULL to have it found
    uint64_t rate_hz;                 // 0: the file's
    uint64_t min_pulse_ns;
    struct message_judge judge;
    // For decoded tables.
    uint32_t address_bits; // 7, 8, or 0 to have it found
    enum radix radix;
    bool msb_first;
    uint128 known_addresses; // a bit for each 7-bit address that a chip may have
    struct capture_listener listener;
};

// Takes 1 to SAMPLES_AT_ONCE changes. The levels in `unseen` did not change in view, but only
// became known; such a sample comes alone. Both functions return false to stop the reading.
struct sample_sink {
    bool (*take)(void *context, const struct sample *samples, size_t count, uint64_t unseen);
    bool (*idle)(void *context); // live input has paused; may be NULL
    void *context;
};

struct channel {
    char name[CHANNEL_NAME_SIZE];
    char path[CHANNEL_PATH_SIZE]; // with its scopes, in a VCD
    // A bit for each line that it may be: by its name; and by the settings of the analyzer
    // that saved it.
    uint32_t named_for, chosen_for;
};

struct capture;
struct stream;

struct capture_format {
    // Hands the changes of the channels in `capture->wanted` to capture_emit(), from the beginning.
    bool (*read)(struct capture *capture, struct error *error);
    void (*close)(void *reader);
};

struct capture {
    char path[1024];
    const char *format_name;
    struct capture_options options;
    uint32_t channel_count;
    struct channel channels[CHANNELS_MAX];
    uint64_t analog;   // a bit for each channel that is slow to read because it is in volts
    uint64_t rate_hz;  // 0 if not known
    bool time_assumed; // times come from CAPTURE_ASSUMED_HZ
    bool is_decoded;   // the edges are made up from bytes
    bool is_live;      // it comes through a pipe
    uint64_t end_ns;   // as far as it has been read

    const struct capture_format *format;
    void *reader;
    struct stream *stream; // for text formats

    // While reading.
    struct sample_sink sink;
    uint64_t wanted;
    uint64_t levels, known, sent_levels, sent_known;
    uint64_t merged_pulses; // both of whose edges had one time
    bool stopped;
    size_t batched, batch_size;
    struct sample batch[SAMPLES_AT_ONCE];
};

// Reads from the beginning. After an error the sink has had everything before the damage.
bool capture_read(struct capture *capture, uint64_t wanted, struct sample_sink sink,
                  struct error *error);

void capture_note(const struct capture *capture, const char *format, ...) PRINTF_LIKE(2, 3);

// For readers.

// NULL when there are too many.
struct channel *capture_add_channel(struct capture *capture, const char *format, ...)
    PRINTF_LIKE(2, 3);
// For formats that count samples: settles on the option, the file's rate or an assumed one.
uint64_t capture_settle_rate(struct capture *capture, uint64_t file_hz);
// Hands on the changes of the present moment, and all that are waiting in the batch.
void capture_flush(struct capture *capture);
// For a reader that finds many changes at once, each at a later time, after capture_flush().
void capture_hand_on(struct capture *capture, const struct sample *samples, size_t count);
bool capture_fail_too_long(struct error *error);

// Changes at one time are handed on together. `t_ns` must not go back.
static inline void capture_reach(struct capture *capture, uint64_t t_ns) {
    if (t_ns == capture->end_ns) {
        return;
    }
    if (capture->known != capture->sent_known || capture->batched + 1 >= capture->batch_size) {
        capture_flush(capture);
    } else if (capture->levels != capture->sent_levels) {
        capture->batch[capture->batched++] = (struct sample){capture->end_ns, capture->levels};
        capture->sent_levels = capture->levels;
    }
    capture->end_ns = t_ns;
}

// Sets the channels in `mask`. Those in `unknown` keep their level, and unwanted ones stay high.
static inline void capture_emit(struct capture *capture, uint64_t mask, uint64_t levels,
                                uint64_t unknown) {
    const uint64_t changed = (capture->levels ^ levels) & mask & ~unknown & capture->wanted;
    capture->merged_pulses +=
        (changed & capture->sent_known & (capture->levels ^ capture->sent_levels)) != 0;
    capture->levels ^= changed;
    capture->known = (capture->known | mask) & ~unknown;
}

#endif
