// The Linux kernel's i2c trace events, as ftrace, trace-cmd and perf print them.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_CSV_KERNEL_TRACE_H
#define ETSIM_BUS_CAPTURE_FORMATS_CSV_KERNEL_TRACE_H

#include "bus/capture/formats/csv/events.h"

// The kernel prints no more of a message than this.
enum { TRACE_BYTES_MAX = 64, TRACE_MESSAGES_MAX = 42 };

struct traced_message {
    uint8_t address;
    bool read;
    uint32_t count;
    uint8_t bytes[TRACE_BYTES_MAX];
};

// A transfer's messages come first, and its result after them.
struct kernel_trace {
    uint64_t adapter;
    int128 time_ps;
    size_t count;
    struct traced_message messages[TRACE_MESSAGES_MAX];
};

bool kernel_trace_is_line(const char *line);
// Chooses the adapter.
bool kernel_trace_open(struct kernel_trace *trace, const struct capture *capture,
                       struct table *table, struct error *error);
bool kernel_trace_take(struct kernel_trace *trace, const char *line, decoded_taker *take,
                       void *context, struct error *error);
// Gives a transfer whose result was not traced.
bool kernel_trace_finish(struct kernel_trace *trace, decoded_taker *take, void *context,
                         struct error *error);

#endif
