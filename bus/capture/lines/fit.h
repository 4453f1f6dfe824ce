// How well some channels fit each bus. Evidence is counted in bits: each halves the odds that
// chance did it.
#ifndef ETSIM_BUS_CAPTURE_LINES_FIT_H
#define ETSIM_BUS_CAPTURE_LINES_FIT_H

#include "bus/capture/lines/edges.h"
#include "bus/capture/lines/map.h"

// With so few that move, a short message is not there by chance.
enum { FEW_CHANNELS = 4 };

// What a channel is like if it is a clock.
struct clock_shape {
    bool is_regular;    // most of its periods are like the one before
    uint64_t period_ns; // the median
    uint64_t spike_ns;  // a shorter pulse is none of its own
};

// What the fits are made from.
struct signals {
    struct edges edges;
    struct clock_shape shapes[CHANNELS_MAX];
    uint64_t least_ns[BUS_THREE_WIRE + 1]; // the shortest pulse that each bus takes
    uint32_t moving_count;                 // of the channels
    struct message_judge judge;
};

struct fit {
    struct line_map map;
    bool is_plausible;   // on the signals alone
    bool is_conceivable; // not to be taken, but enough to cast doubt on another
    bool is_for_a_chip, is_surely_for_a_chip;
    int32_t bits;
    uint64_t content; // the same for two fits that read the same messages
};

// Tallies the judge's verdicts.
struct verdicts {
    uint32_t own, foreign;
    uint64_t beginnings; // a bit for each way in which its own began, roughly

    uint64_t content;
};
void verdicts_add(struct verdicts *verdicts, const struct signals *signals,
                  const struct message *message);
// A signal that repeats can spell one command again and again, but hardly several.
static inline uint32_t verdicts_variety(const struct verdicts *verdicts) {
    return (uint32_t)__builtin_popcountll(verdicts->beginnings);
}
// Adds their evidence to a fit.
void verdicts_apply(const struct verdicts *verdicts, struct fit *fit);

struct clock_shape fit_clock(const struct channel_edges *channel, uint64_t least_ns);
struct fit fit_i2c(const struct signals *signals, uint32_t clock, uint32_t data);

// Offers each way in which `clock` can be a 3-wire bus's, with its data among `data` and its
// strobes among `strobes`. Those in `favoured` are offered as strobes however they look.
struct three_wire_search {
    uint32_t clock;
    uint64_t data, strobes, favoured;
    uint64_t named_otherwise;
    void (*offer)(void *context, const struct fit *fit);
    void *context;
};
// False when out of memory.
bool fit_three_wire(const struct signals *signals, const struct three_wire_search *search);

#endif
