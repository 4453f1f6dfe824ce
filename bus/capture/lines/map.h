// Which channel of a capture is which bus line.
#ifndef BUS_CAPTURE_LINES_MAP_H
#define BUS_CAPTURE_LINES_MAP_H

#include "bus/wires.h"

enum { NO_CHANNEL = -1 };

struct line_map {
    int32_t channels[LINE_COUNT];
};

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
