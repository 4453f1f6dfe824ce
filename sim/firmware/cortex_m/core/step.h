// Fetching an instruction, and running it.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_STEP_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_STEP_H

#include "sim/firmware/cortex_m/core/op.h"

// Decodes the instruction at the PC: into its place if it is in the flash, or else into `scratch`.
struct op *step_decode(struct core *core, struct op *scratch);
uint32_t step_in_block(struct core *core, struct op *op);

static inline uint32_t step_run(struct core *core, struct op *op, uint32_t pc) {
    if (__builtin_expect(core->it != 0, false)) {
        return step_in_block(core, op);
    }
    core->cycles += op->cycles;
    // The host predicts this branch, so it need not wait for `size` to find the next instruction.
    if (__builtin_expect(op->size == 2, true)) {
        return op->run(core, op, pc + 2);
    }
    return op->run(core, op, pc + 4);
}

#endif
