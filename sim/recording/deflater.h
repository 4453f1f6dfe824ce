// Deflates, in zlib's format: with ISA-L, which is several times as fast, or else with zlib.
#ifndef ETSIM_SIM_RECORDING_DEFLATER_H
#define ETSIM_SIM_RECORDING_DEFLATER_H

#include "bus/base/base.h"

struct piece {
    const void *bytes;
    size_t size;
};

struct deflater;

// NULL when out of memory.
struct deflater *deflater_open(void);
void deflater_close(struct deflater *deflater);
// The pieces as one stream. Returns its size; `room` must be enough.
size_t deflater_pack(struct deflater *deflater, const struct piece *pieces, size_t count,
                     uint8_t *to, size_t room);

#endif
