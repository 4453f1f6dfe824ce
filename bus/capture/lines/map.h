// Which channel of a capture is which bus line.
#ifndef ETSIM_BUS_CAPTURE_LINES_MAP_H
#define ETSIM_BUS_CAPTURE_LINES_MAP_H

#include "bus/lines.h"

enum { NO_CHANNEL = -1 };

enum strobe_fault {
    STROBE_SOUND,
    STROBE_INVERTED,
    STROBE_STUCK,
    STROBE_STUCK_FOR_A_CHIP, // and the bytes that go by are a chip's
};

struct line_map {
    int32_t channels[LINE_COUNT];

    // What was seen to be wrong as they were found.
    enum strobe_fault strobe_fault;
    bool spare_clocks; // most frames are one clock off
    uint64_t spike_ns; // pulses shorter than this break the messages; or 0
};

static inline struct line_map lines_none(void) {
    struct line_map map = {.strobe_fault = STROBE_SOUND};
    for (size_t line = 0; line < LINE_COUNT; line++) {
        map.channels[line] = NO_CHANNEL;
    }
    return map;
}

static inline uint64_t lines_channels(const struct line_map *map) {
    uint64_t channels = 0;
    for (size_t line = 0; line < LINE_COUNT; line++) {
        if (map->channels[line] != NO_CHANNEL) {
            channels |= BIT64(map->channels[line]);
        }
    }
    return channels;
}

static inline bool lines_have(const struct line_map *map, enum bus_kind bus) {
    return map->channels[bus == BUS_I2C ? LINE_SCL : LINE_CLK] != NO_CHANNEL;
}

static inline uint32_t lines_strobe_count(const struct line_map *map) {
    uint32_t count = 0;
    while (count < STROBES_MAX && map->channels[LINE_STB + count] != NO_CHANNEL) {
        count++;
    }
    return count;
}

#endif
