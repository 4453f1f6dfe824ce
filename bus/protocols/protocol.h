// What is true of every bus of one kind.
#ifndef ETSIM_BUS_PROTOCOLS_PROTOCOL_H
#define ETSIM_BUS_PROTOCOLS_PROTOCOL_H

#include "bus/lines.h"

struct protocol {
    const char *name;
    enum line clock, data;
    bool has_strobe;           // each chip has a line that selects it, and no address
    uint32_t answer_delay_ns;  // from the falling clock to a device's next bit on the data line
    const char *capture_flags; // the options that name its channels in a capture
};

extern const struct protocol protocols[BUS_KIND_COUNT];

#endif
