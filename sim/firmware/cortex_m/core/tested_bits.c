#include "sim/firmware/cortex_m/core/tested_bits.h"

#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/core/step.h"

#include <string.h>

enum { INSTRUCTIONS_MAX = 6, LONGEST_INSTRUCTION = 4 };

// BMI, BPL, IT MI or IT PL.
static bool tests_sign(struct core *core, uint32_t address) {
    enum { BRANCH = 0xD0, IT = 0xBF };
    uint32_t code = 0;
    core_peek(core, address, 2, &code);
    return (code >> 8 & ~1U) == (BRANCH | CONDITION_MI) ||
           (code >> 8 == IT && (bits_of(code, 7, 4) & ~1U) == CONDITION_MI);
}

// Runs an instruction that prepares the mask. False if it is not one that is safe to run early.
static bool run_early(struct core *core, struct op *op) {
    const uint32_t size = op_load_size(op);
    const uint32_t address = core->r[op->rn] + core->r[op->rm] + op->imm;
    if (size != 0 &&
        (memory_holds(&core->ram, address, size) || memory_holds(&core->flash, address, size))) {
        return core_peek(core, address, size, &core->r[op->rd]);
    }
    if (op_is_alu(op)) {
        op->run(core, op, 0);
    }
    return op_is_alu(op);
}

static uint32_t look_ahead(struct core *core) {
    struct op scratch;
    uint32_t loaded = SINK;
    for (uint32_t i = 0;
         i < INSTRUCTIONS_MAX && memory_holds(&core->flash, core->r[PC], 2 * LONGEST_INSTRUCTION);
         i++) {
        struct op *op = step_decode(core, &scratch);
        core->r[PC] += op->size;
        if (i == 0) {
            loaded = op->rd;
        } else if (op->rn == loaded || op->rm == loaded) {
            return op_kept_bits(core, op, loaded, tests_sign(core, core->r[PC]));
        } else if (op->rd == loaded || !run_early(core, op)) {
            break;
        }
    }
    return 0;
}

uint32_t core_tested_bits(struct core *core) {
    uint8_t registers_and_flags[offsetof(struct core, ge)];
    memcpy(registers_and_flags, core, sizeof registers_and_flags);
    const uint32_t bits = core->it_before == 0 ? look_ahead(core) : 0;
    memcpy(core, registers_and_flags, sizeof registers_and_flags);
    return bits;
}
