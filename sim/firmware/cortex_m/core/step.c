#include "sim/firmware/cortex_m/core/step.h"

#include "sim/firmware/cortex_m/core/access.h"
#include "sim/firmware/cortex_m/core/mpu.h"

static uint32_t fetch(struct core *core, uint32_t address) {
    uint32_t half = 0;
    if (mpu_is_on(core) && !mpu_allows(core, address, MPU_EXECUTE)) {
        access_fault(core, FAULT_PROTECTED_CODE, address);
    }
    if (address >= 0x40000000 || !core_peek(core, address, 2, &half)) {
        access_fault(core, FAULT_FETCH, address);
    }
    return half;
}

struct op *step_decode(struct core *core, struct op *scratch) {
    const uint32_t pc = core->r[PC];
    const bool in_flash = memory_holds(&core->flash, pc, 2);
    struct op *op = in_flash ? &core->ops[(pc - core->flash.base) / 2] : scratch;
    if (in_flash && op->run != NULL) {
        return op;
    }
    const uint32_t first = fetch(core, pc);
    const bool wide = first >= 0xE800;
    const uint32_t code = wide ? first << 16 | fetch(core, pc + 2) : first;
    *op = (struct op){.imm = code,
                      .rd = SINK,
                      .rn = ZERO,
                      .rm = ZERO,
                      .ra = ZERO,
                      .size = wide ? 4 : 2,
                      .cycles = 1};
    (wide ? wide_decode : narrow_decode)(core, op, code, pc);
    if (op->run == NULL) {
        op_use(op, run_undefined, OP_OPAQUE);
        op->imm = code;
    }
    if (!in_flash) {
        op->patience = UINT16_MAX;
    } else if (core->waits.line_size != 0 && (pc + op->size) % core->waits.line_size < op->size) {
        op->cycles += (uint8_t)(core->waits.next_line + (wide ? core->waits.dense_line : 0));
    }
    return op;
}

uint32_t step_in_block(struct core *core, struct op *op) {
    const uint8_t it = core->it;
    uint32_t next = core->r[PC] + op->size;
    core->it = (uint8_t)((it & 7) == 0 ? 0 : (it & 0xE0) | (it << 1 & 0x1F));
    if (!condition_holds(core, it >> 4)) {
        core->cycles++;
        return next;
    }
    core->it_before = it;
    core->setting = SETS_ALWAYS;
    core->cycles += op->cycles;
    next = op->run(core, op, next);
    core->it_before = 0;
    core->setting = SETS_ALWAYS | SETS_OUTSIDE_IT;
    return next;
}
