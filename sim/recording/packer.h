// Deflates, in zlib's format: with ISA-L, which is several times as fast, or else with zlib.
#ifndef ETSIM_SIM_RECORDING_PACKER_H
#define ETSIM_SIM_RECORDING_PACKER_H

#include "bus/base/base.h"

struct piece {
    const void *bytes;
    size_t size;
};

struct packer;

// NULL when out of memory.
struct packer *packer_open(void);
void packer_close(struct packer *packer);
// The pieces as one stream. Returns its size; `room` must be enough.
size_t packer_pack(struct packer *packer, const struct piece *pieces, size_t count, uint8_t *to,
                   size_t room);

#endif
