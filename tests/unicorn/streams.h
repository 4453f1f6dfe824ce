// Seeded streams of random instructions, from the encodings in the architecture manuals.
#ifndef ETSIM_UNICORN_STREAMS_H
#define ETSIM_UNICORN_STREAMS_H

#include "sim/firmware/cortex_m/core/core.h"
#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/core/run.h"

enum { NOT_USED = 0xFF };

// The registers that must point into the RAM, or be small, when an instruction runs.
struct needs {
    uint8_t base, index;
};

uint32_t streams_value(uint64_t *seed);
// Fills `size` bytes, and ends with a BKPT. `needs` has an entry for each halfword.
void streams_write(enum core_kind kind, uint64_t *seed, uint8_t *code, size_t size,
                   struct needs *needs);

#endif
