// Formats that store channels apart from each other: reads them side by side, in order of time.
#ifndef ETSIM_BUS_CAPTURE_INPUT_TRACKS_H
#define ETSIM_BUS_CAPTURE_INPUT_TRACKS_H

#include "bus/capture/input/analog.h"
#include "bus/capture/input/archive.h"

// One or more channels in one run of bytes.
struct track {
    struct binary binary;
    // Moves to the next change. False at the end, with `t_ns` there, or when `binary.failed`.
    bool (*next)(struct track *track);
    // May be NULL. Finds up to SAMPLES_AT_ONCE further changes, each at a time of its own, with the
    // other channels high. After it returns 0, `next` goes on.
    size_t (*next_many)(struct track *track, struct sample *samples);
    uint64_t mask; // its channels
    uint64_t t_ns;
    uint64_t levels;
    uint64_t unknown;

    // For `next`.
    uint64_t rate_hz;
    uint64_t sample;
    uint64_t sample_limit;
    bool begun;
    union {
        uint32_t sample_size;
        struct threshold threshold;
        struct {
            uint32_t version;
            uint64_t chunks, items;
            double origin_s, end_s;
        } saleae;
    };
};

// Sets a track up for the channel, or for it and later ones, by its `mask`.
typedef bool track_opener(struct capture *capture, uint32_t channel, struct track *track,
                          struct error *error);

bool tracks_read(struct capture *capture, track_opener *open_track, struct error *error);
// Sets `t_ns` from a sample number.
bool track_reach(struct track *track, uint64_t sample);

#endif
