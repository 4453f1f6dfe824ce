#include "sim/firmware/cortex_m/core/run.h"

#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/loops.h"
#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/core/mpu.h"
#include "sim/firmware/cortex_m/core/step.h"
#include "sim/firmware/cortex_m/core/system.h"

#include <stdlib.h>
#include <string.h>

bool core_open(struct core *core) {
    core->ops = calloc(core->flash.size / 2, sizeof *core->ops);
    return core->ops != NULL;
}

void core_close(struct core *core) {
    free(core->ops);
}

// Memory that was never run from is left untouched, and so costs nothing.
void core_forget_code(struct core *core, uint32_t offset, uint32_t size) {
    for (uint32_t i = offset / 2 - (offset >= 2); i < (offset + size + 1) / 2; i++) {
        if (core->ops[i].run != NULL) {
            core->ops[i].run = NULL;
            core->ops[i].nature = OP_OPAQUE;
        }
    }
}

void core_set_waits(struct core *core, struct flash_waits waits) {
    if (waits.next_line != core->waits.next_line || waits.dense_line != core->waits.dense_line) {
        core_forget_code(core, 0, core->flash.size);
    }
    core->waits = waits;
    core->refill = (core->kind == CORE_M0 ? 2U : 1U) + waits.jump;
}

void core_reset(struct core *core, uint32_t vector_table) {
    memset(core, 0, offsetof(struct core, kind));
    core_set_waits(core, (struct flash_waits){0});
    core->vtor = vector_table;
    core_peek(core, vector_table, 4, &core->r[SP]);
    core_peek(core, vector_table + 4, 4, &core->r[PC]);
    core->not_thumb = !(core->r[PC] & 1);
    core->r[PC] &= ~1U;
    core->r[SP] &= ~3U;
    core->r[LR] = UINT32_MAX;
    core->nonzero = 1;
    core->enabled = exception_bit(EXCEPTION_FIRST_IRQ) - 1;
    core->ccr = CCR_ALIGN_STACK | (core_is_v7(core) ? 0 : CCR_TRAP_UNALIGNED);
    core->systick.due = CYCLES_NEVER;
    core->calls.innermost = 0;
    mpu_refresh(core);
    core->limit = 0;
}

OUT_OF_LINE static void run_instructions(struct core *core) {
    struct op *const ops = core->ops;
    const uint32_t base = core->flash.base;
    const uint32_t size = core->flash.size;
    struct op scratch;
    uint32_t pc = core->r[PC];
    do {
        const uint32_t offset = pc - base;
        const bool known = offset < size && ops[offset / 2].run != NULL;
        pc = core->r[PC] = step_run(
            core, __builtin_expect(known, true) ? &ops[offset / 2] : step_decode(core, &scratch),
            pc);
    } while (core->cycles < core->limit);
}

OUT_OF_LINE static void run_stretch(struct core *core) {
    struct op *const loop = core->loop;
    core->loop = NULL;
    if (core->systick.due <= core->cycles) {
        system_tick(core);
    }
    const uint32_t exception = core->exception;
    if (core->pending != 0) {
        exceptions_take(core);
    }
    core->limit = min_u64(core->deadline, core->systick.due);
    if (core->exception != exception || core->stop != STOP_NONE) {
        return;
    }
    if (core->not_thumb) {
        exceptions_fault(core, FAULT_NOT_THUMB, core->r[PC]);
    } else if (core->sleeping) {
        core->cycles = core->limit;
    } else if (loop == NULL || core->steps) {
        if (core->steps) {
            core->limit = 0;
        }
        run_instructions(core);
    } else if (core->skips) {
        loops_skip(core, loop);
    } else {
        loop->patience = UINT16_MAX;
    }
}

void core_run(struct core *core, uint64_t deadline) {
    core->deadline = deadline;
    core->stop = STOP_NONE;
    core->held.until = 0;
    // A fault comes back here, from the middle of its instruction.
    (void)setjmp(core->escape);
    core->trace = core->watched;
    core->direct_ram = mpu_direct_ram(core);
    core->it_before = 0;
    core->setting = SETS_ALWAYS | SETS_OUTSIDE_IT;
    while (core->cycles < core->deadline && core->stop == STOP_NONE) {
        run_stretch(core);
        if (core->steps) {
            core->deadline = 0;
        }
    }
}
