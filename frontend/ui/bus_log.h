// The messages on a tape. They are decoded when they are asked for, from one key to the next.
#ifndef ETSIM_FRONTEND_UI_BUS_LOG_H
#define ETSIM_FRONTEND_UI_BUS_LOG_H

#include "bus/protocols/decoder.h"
#include "sim/recording/playback.h"

enum { LOGGED_BYTES = 128, LOG_PAGES = 4 };

struct logged_message {
    struct message message; // its pointers are set as it is handed out
    uint32_t pointer;       // of its chip, before it
    uint32_t origin;        // a place, or 0
    uint64_t key_offset;    // with the next, where it is
    size_t index;
    uint8_t data[LOGGED_BYTES];
};

struct log_page {
    uint64_t key_offset, end_offset;
    bool is_closed;
    uint64_t used; // when, by the log's count
    size_t count, room;
    struct logged_message *messages;
};

// It needs only its playback at first.
struct bus_log {
    const struct playback *playback;
    uint64_t uses;
    struct log_page pages[LOG_PAGES];
    struct playhead head;
};

void bus_log_close(struct bus_log *log);
// The first that ends after this time; or, in direction -1, the last that has ended by it.
bool bus_log_find(struct bus_log *log, uint64_t t_ns, int64_t direction,
                  struct logged_message *message);
// Replaces a message with its neighbour, in direction 1 or -1, if it has one.
bool bus_log_step(struct bus_log *log, int64_t direction, struct logged_message *message);

#endif
