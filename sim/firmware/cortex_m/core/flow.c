// Branches, hints and the special registers.
#include "sim/firmware/cortex_m/core/access.h"
#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/mpu.h"
#include "sim/firmware/cortex_m/core/op.h"
#include "sim/firmware/cortex_m/core/system.h"

enum special {
    SPECIAL_MSP = 8,
    SPECIAL_PSP,
    SPECIAL_PRIMASK = 16,
    SPECIAL_BASEPRI,
    SPECIAL_BASEPRI_MAX,
    SPECIAL_FAULTMASK,
    SPECIAL_CONTROL
};
enum { SEMIHOSTING = 0xAB, FIRST_PATIENCE = 8 };

static inline uint32_t jump_forwards(struct core *core, const struct op *op) {
    core->cycles += core->refill;
    return op->imm;
}

static inline uint32_t jump_backwards(struct core *core, struct op *op) {
    if (op->patience > 0) {
        op->patience--;
    } else {
        core->loop = op;
        core->limit = 0;
    }
    return jump_forwards(core, op);
}

// A branch is compiled once for each condition and direction.
#define EACH_CONDITION(X)                                                                          \
    X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14)
#define HANDLERS(condition)                                                                        \
    static uint32_t forwards_##condition(struct core *core, struct op *op, uint32_t next) {        \
        return condition_holds(core, condition) ? jump_forwards(core, op) : next;                  \
    }                                                                                              \
    static uint32_t backwards_##condition(struct core *core, struct op *op, uint32_t next) {       \
        return condition_holds(core, condition) ? jump_backwards(core, op) : next;                 \
    }
#define ROW(condition) {forwards_##condition, backwards_##condition},

EACH_CONDITION(HANDLERS)

static const struct { op_handler *forwards, *backwards; } branches[] = {EACH_CONDITION(ROW)};

void op_branch(struct op *op, uint32_t condition, uint32_t pc, uint32_t target) {
    op_use(op, target <= pc ? branches[condition].backwards : branches[condition].forwards,
           OP_PURE);
    op->imm = target;
    op->patience = FIRST_PATIENCE;
}

// `mode` is set for CBNZ.
uint32_t run_compare_branch(struct core *core, struct op *op, uint32_t next) {
    if ((core->r[op->rn] != 0) != op->mode) {
        return next;
    }
    core->cycles += core->refill;
    return op->imm;
}

uint32_t run_call(struct core *core, struct op *op, uint32_t next) {
    core->r[LR] = next | 1;
    calls_enter(&core->calls, core->r[SP] / 4, next);
    core->cycles += core->refill;
    return op->imm;
}

uint32_t flow_exchange(struct core *core, uint32_t target) {
    core->cycles += core->refill;
    if (target >= 0xF0000000 && core->exception != EXCEPTION_NONE) {
        return exceptions_return(core, target);
    }
    if (!(target & 1)) {
        core->not_thumb = true;
        core->limit = 0;
    }
    calls_jump(&core->calls, target & ~1U);
    return target & ~1U;
}

uint32_t run_exchange(struct core *core, struct op *op, uint32_t next) {
    (void)next;
    return flow_exchange(core, core->r[op->rm] + op->imm);
}

uint32_t run_call_register(struct core *core, struct op *op, uint32_t next) {
    const uint32_t target = flow_exchange(core, core->r[op->rm]);
    core->r[LR] = next | 1;
    calls_enter(&core->calls, core->r[SP] / 4, next);
    return target;
}

// MOV or ADD to the PC.
uint32_t run_jump(struct core *core, struct op *op, uint32_t next) {
    (void)next;
    const uint32_t target = (core->r[op->rm] + op->imm) & ~1U;
    core->cycles += core->refill;
    calls_jump(&core->calls, target);
    return target;
}

uint32_t run_if_then(struct core *core, struct op *op, uint32_t next) {
    core->it = (uint8_t)op->imm;
    return next;
}

static uint32_t run_nothing(struct core *core, struct op *op, uint32_t next) {
    (void)core;
    (void)op;
    return next;
}

static uint32_t run_wait(struct core *core, struct op *op, uint32_t next) {
    if (op->imm == HINT_SEV || (op->imm == HINT_WFE && core->event)) {
        core->event = op->imm == HINT_SEV;
        return next;
    }
    core->sleeping = true;
    core->awaits_event = op->imm == HINT_WFE;
    core_stop(core, core->scr & SCR_SLEEP_DEEPLY ? STOP_DEEP_SLEEP : STOP_NONE);
    return next;
}

void op_hint(struct op *op, uint32_t hint) {
    const bool waits = hint >= HINT_WFE && hint <= HINT_SEV;
    op_use(op, waits ? run_wait : run_nothing, waits ? OP_OPAQUE : OP_PURE);
    op->imm = hint;
}

uint32_t run_svc(struct core *core, struct op *op, uint32_t next) {
    (void)op;
    exceptions_call_supervisor(core);
    return next;
}

uint32_t run_breakpoint(struct core *core, struct op *op, uint32_t next) {
    if (op->imm != SEMIHOSTING) {
        access_fault(core, FAULT_BREAKPOINT, op->imm);
    }
    core_stop(core, STOP_SEMIHOSTING);
    return next;
}

uint32_t run_undefined(struct core *core, struct op *op, uint32_t next) {
    (void)next;
    access_fault(core, FAULT_UNDEFINED, op->imm);
}

// CPSID and CPSIE.
uint32_t run_change_state(struct core *core, struct op *op, uint32_t next) {
    if (exceptions_privileged(core)) {
        if (bit_of(op->imm, 1)) {
            core->primask = bit_of(op->imm, 4);
        }
        if (bit_of(op->imm, 0) && core_is_v7(core)) {
            core->faultmask = bit_of(op->imm, 4);
        }
        if (core->pending != 0) {
            core->limit = 0;
        }
    }
    return next;
}

static uint32_t *stack_pointer(struct core *core, uint32_t special) {
    return (special == SPECIAL_PSP) == ((core->control & CONTROL_PROCESS_STACK) != 0)
               ? &core->r[SP]
               : &core->other_sp;
}

uint32_t run_read_special(struct core *core, struct op *op, uint32_t next) {
    const uint32_t special = op->imm & 0xFF;
    const uint32_t masks[] = {core->primask, core->basepri, core->basepri, core->faultmask};
    uint32_t value = 0;
    if (special < SPECIAL_MSP) {
        value = core_xpsr(core) & ((special & 1 ? 0x1FFU : 0) | (special & 4 ? 0 : 0xF80F0000));
    } else if (special == SPECIAL_CONTROL) {
        value = core->control;
    } else if (exceptions_privileged(core) && special <= SPECIAL_PSP) {
        value = *stack_pointer(core, special);
    } else if (exceptions_privileged(core) && special - SPECIAL_PRIMASK < COUNT_OF(masks)) {
        value = masks[special - SPECIAL_PRIMASK];
    }
    core->r[op->rd] = value;
    return next;
}

static void write_privileged(struct core *core, uint32_t special, uint32_t value) {
    const uint8_t priority = (uint8_t)value & system_priority_mask(core);
    if (special <= SPECIAL_PSP) {
        *stack_pointer(core, special) = value & ~3U;
    } else if (special == SPECIAL_PRIMASK) {
        core->primask = value & 1;
    } else if (special == SPECIAL_CONTROL) {
        const uint32_t kept = (core->kind != CORE_M0 ? CONTROL_UNPRIVILEGED : 0U) |
                              (core->kind == CORE_M4F ? CONTROL_FPU_USED : 0U);
        exceptions_choose_stack(core, core->exception == EXCEPTION_NONE &&
                                          (value & CONTROL_PROCESS_STACK));
        core->control = (uint8_t)((core->control & CONTROL_PROCESS_STACK) | (value & kept));
        mpu_refresh(core);
    } else if (core_is_v7(core) && special == SPECIAL_FAULTMASK) {
        core->faultmask = value & 1;
    } else if (core_is_v7(core) &&
               (special == SPECIAL_BASEPRI || (special == SPECIAL_BASEPRI_MAX && priority != 0 &&
                                               (priority < core->basepri || core->basepri == 0)))) {
        core->basepri = priority;
    }
    if (core->pending != 0) {
        core->limit = 0;
    }
}

uint32_t run_write_special(struct core *core, struct op *op, uint32_t next) {
    const uint32_t special = op->imm & 0xFF;
    if (special < 4) {
        const uint32_t mask =
            (bit_of(op->imm, 11) ? 0xF8000000 : 0) | (bit_of(op->imm, 10) ? 0xF0000U : 0);
        core_set_xpsr(core, (core_xpsr(core) & ~mask) | (core->r[op->rn] & mask));
    } else if (special >= SPECIAL_MSP && exceptions_privileged(core)) {
        write_privileged(core, special, core->r[op->rn]);
    }
    return next;
}
