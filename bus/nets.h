// The nets of a board, as bits of one word. Every net is pulled up, and is low while anything on it
// pulls it low.
//
// Buses of each kind are numbered from 0 here, and from 1 for users. The first nets are the
// lines of bus 0, with the strobes of all buses. Each further number adds an SCL, an SDA, a CLK
// and a DIN.
#ifndef ETSIM_BUS_NETS_H
#define ETSIM_BUS_NETS_H

#include "bus/lines.h"

enum {
    BUSES_MAX = 8, // of each kind
    NETS_A_BUS_NUMBER = LINE_STB,
    NET_COUNT = LINE_COUNT + (BUSES_MAX - 1) * NETS_A_BUS_NUMBER,
    CLOCK_AND_DATA_BITS = (1 << NETS_A_BUS_NUMBER) - 1,
    NO_NET = -1,
};

#define ALL_NETS (BIT64(NET_COUNT) - 1)

static inline uint32_t net_of(enum line line, uint32_t bus_number) {
    if (bus_number == 0 || line >= LINE_STB) {
        return line;
    }
    return LINE_COUNT + (bus_number - 1) * NETS_A_BUS_NUMBER + line;
}

static inline enum line net_line(uint32_t net) {
    return net < LINE_COUNT ? net : (net - LINE_COUNT) % NETS_A_BUS_NUMBER;
}

// These two convert a bit for each line of a bus to a bit for each net, and back.
static inline uint64_t nets_of_lines(uint32_t lines, uint32_t bus_number) {
    const uint64_t clocks_and_data = lines & CLOCK_AND_DATA_BITS;
    return (lines & STROBE_BITS) | clocks_and_data << net_of(LINE_SCL, bus_number);
}

static inline uint32_t lines_of_nets(uint64_t nets, uint32_t bus_number) {
    const uint64_t clocks_and_data = nets >> net_of(LINE_SCL, bus_number) & CLOCK_AND_DATA_BITS;
    return (uint32_t)((nets & STROBE_BITS) | clocks_and_data);
}

// "SCL", "SCL2", "STB2".
struct short_text net_name(uint32_t net);
// In any letter case, and with or without the 1 of "SCL1". NO_NET if there is none.
int32_t net_find(const char *name);

#endif
