// Channels as the strobes of one clock.
#ifndef ETSIM_BUS_CAPTURE_LINES_STROBES_H
#define ETSIM_BUS_CAPTURE_LINES_STROBES_H

#include "bus/capture/lines/fit.h"

enum {
    WHOLE_BITS = 3, // a count of clocks is whole bytes by chance once in eight
    RISES_MAX = EDGES_KEPT / 2 + 1,
    STROBE_WAYS = 2 * CHANNELS_MAX
};

// The rises of the clock from `first` up to `end`.
struct frame {
    uint16_t first, end;
};

struct strobe {
    uint32_t channel;
    bool is_inverted;
    uint32_t whole, ragged, broken, empty, hugging; // frames
    uint32_t cutting; // frames that begin without any pause in the clock
    uint32_t clocks;  // in whole and ragged frames
    uint64_t slack_ns;
    uint32_t frame_count;
    struct frame frames[RISES_MAX];
};

// One clock, and each way in which a channel frames it.
struct work {
    const struct signals *signals;
    const struct three_wire_search *search;
    uint64_t least_ns, period_ns;
    uint32_t rise_count;
    uint64_t rises_ns[RISES_MAX];
    uint64_t falls_ns[RISES_MAX];           // before each
    const struct strobe *owners[RISES_MAX]; // of each clock
    size_t strobe_count;
    struct strobe strobes[STROBE_WAYS];
};

void strobe_read(const struct work *work, struct strobe *strobe, uint32_t channel, bool is_inverted,
                 uint64_t least_ns);
int32_t strobe_bits(const struct strobe *strobe);
bool strobe_frames_bytes(const struct strobe *strobe);
int strobe_by_merit(const void *a, const void *b);
void strobe_claim(struct work *work, const struct strobe *strobe);
uint32_t strobe_own_frames(const struct work *work, const struct strobe *strobe,
                           const struct strobe *first);

#endif
