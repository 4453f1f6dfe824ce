// The first edges of each channel, in memory, so that they can be read in many ways.
#ifndef ETSIM_BUS_CAPTURE_LINES_EDGES_H
#define ETSIM_BUS_CAPTURE_LINES_EDGES_H

#include "bus/capture/capture.h"

enum { EDGES_KEPT = 4096 };

#define EACH_CHANNEL(name, set)                                                                    \
    for (uint64_t name##_rest = (set), name = 0;                                                   \
         name##_rest != 0 && ((name) = (uint64_t)__builtin_ctzll(name##_rest), true);              \
         name##_rest &= name##_rest - 1)

struct channel_edges {
    bool first_level;
    uint32_t count;
    uint64_t until_ns; // nothing is known of it from then on
    uint64_t times_ns[EDGES_KEPT];
};

struct edges {
    uint64_t channels;
    uint64_t full; // those that had more edges than are kept
    struct channel_edges of[CHANNELS_MAX];
};

// Keeps what `channels` did from `from_ns` on. With `briefly`, it stops when the first of them is
// full. `is_enough` is asked when live input cannot wait. False if the file is damaged; what came
// before the damage is kept.
struct edges_request {
    uint64_t channels;
    uint64_t from_ns;
    bool briefly;
    bool (*is_enough)(void *context);
    void *context;
};
bool edges_record(struct edges *edges, struct capture *capture, const struct edges_request *request,
                  struct error *error);

// Steps through one channel, passing over pulses shorter than `least_ns`.
struct edge_cursor {
    const uint64_t *at, *end;
    uint64_t least_ns;
    uint64_t next_ns; // TIME_NEVER after the last
    bool level;       // before that edge
};

static inline void cursor_settle(struct edge_cursor *cursor) {
    while (cursor->end - cursor->at > 1 && cursor->at[1] - cursor->at[0] < cursor->least_ns) {
        cursor->at += 2;
    }
    cursor->next_ns = cursor->at < cursor->end ? *cursor->at : TIME_NEVER;
}

static inline struct edge_cursor cursor_on(const struct channel_edges *channel, uint64_t least_ns) {
    struct edge_cursor cursor = {channel->times_ns, channel->times_ns + channel->count, least_ns, 0,
                                 channel->first_level};
    cursor_settle(&cursor);
    return cursor;
}

static inline void cursor_step(struct edge_cursor *cursor) {
    cursor->at++;
    cursor->level = !cursor->level;
    cursor_settle(cursor);
}

// Steps to the level at `t_ns`, with an edge at that very time taken. Returns how many
// edges that was.
static inline uint32_t cursor_reach(struct edge_cursor *cursor, uint64_t t_ns) {
    uint32_t count = 0;
    for (; cursor->next_ns <= t_ns && cursor->next_ns != TIME_NEVER; count++) {
        cursor_step(cursor);
    }
    return count;
}

#endif
