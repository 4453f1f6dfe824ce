// Which channel of a capture is which bus line, and the capture as changes of those lines.
#ifndef ETSIM_BUS_CAPTURE_LINES_H
#define ETSIM_BUS_CAPTURE_LINES_H

#include "bus/capture/capture.h"

enum { NO_CHANNEL = -1 };

struct line_map {
    int32_t channels[LINE_COUNT];
};

static inline bool lines_have(const struct line_map *map, enum bus_kind bus) {
    return map->channels[bus == BUS_I2C ? LINE_SCL : LINE_CLK] != NO_CHANNEL;
}

uint32_t lines_strobe_count(const struct line_map *map);

// Takes the options' channels, and finds the others from names and signals. A bus that the options
// give in full is all that is looked for, unless `needed` has a bit for the other bus_kind.
bool lines_find(struct capture *capture, uint32_t needed, struct line_map *map,
                struct error *error);
// The sink gets a bit for each line, and should ignore higher ones. Spikes are removed, and
// counted.
bool lines_read(struct capture *capture, const struct line_map *map, struct sample_sink sink,
                uint64_t *spikes, struct error *error);

#endif
