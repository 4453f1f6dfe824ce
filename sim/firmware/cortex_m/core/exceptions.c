#include "sim/firmware/cortex_m/core/exceptions.h"

#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/core/system.h"

#include <string.h>

enum {

    FRAME_WORDS = 8,
    FPU_FRAME_WORDS = 26,
    FRAME_PC = 6,
    FRAME_XPSR = 7,
    FRAME_FPSCR = 24,
    XPSR_PADDED = 1 << 9,
    RETURN_PROCESS_STACK = 4,
    RETURN_THREAD = 8,
    RETURN_NO_FPU = 16,
    HFSR_FORCED = 1 << 30,
    RETURN_CYCLES = 8,
};

static const uint8_t stacked[] = {0, 1, 2, 3, 12, LR, PC};

void exceptions_choose_stack(struct core *core, bool process) {
    if (process != ((core->control & CONTROL_PROCESS_STACK) != 0)) {
        const uint32_t sp = core->r[SP];
        core->r[SP] = core->other_sp;
        core->other_sp = sp;
        core->control ^= CONTROL_PROCESS_STACK;
    }
}

void exceptions_fault(struct core *core, enum fault_cause cause, uint32_t detail) {
    static const uint32_t status[FAULT_SVC + 1] = {
        [FAULT_FETCH] = BIT(8),           [FAULT_READ] = BIT(9) | BIT(15),
        [FAULT_WRITE] = BIT(9) | BIT(15), [FAULT_UNSTACKING] = BIT(11),
        [FAULT_STACKING] = BIT(12),       [FAULT_UNDEFINED] = BIT(16),
        [FAULT_NOT_THUMB] = BIT(17),      [FAULT_BAD_RETURN] = BIT(18),
        [FAULT_NO_FPU] = BIT(19),         [FAULT_UNALIGNED] = BIT(24),
        [FAULT_DIVISION] = BIT(25),       [FAULT_PROTECTED_DATA] = BIT(1) | BIT(7),
        [FAULT_PROTECTED_CODE] = BIT(0)};
    enum exception taken = cause <= FAULT_UNSTACKING ? EXCEPTION_BUS_FAULT : EXCEPTION_USAGE_FAULT;
    core->cfsr |= status[cause];
    if (cause == FAULT_PROTECTED_DATA || cause == FAULT_PROTECTED_CODE) {
        taken = EXCEPTION_MEMORY_FAULT;
    }
    if (cause == FAULT_PROTECTED_DATA) {
        core->mmfar = detail;
    }
    if (cause == FAULT_READ || cause == FAULT_WRITE) {
        core->bfar = detail;
    }
    if (status[cause] == 0 || !(core->shcsr & BIT(12 + taken)) ||
        !exceptions_preempts(core, taken, true)) {
        core->hfsr |= HFSR_FORCED;
        taken = exceptions_preempts(core, EXCEPTION_HARD_FAULT, true) ? EXCEPTION_HARD_FAULT
                                                                      : EXCEPTION_NONE;
    }
    core->fault = (struct fault){cause,       taken,  core->r[PC],
                                 core->r[SP], detail, calls_path(&core->calls, core->r[PC])};
    if (taken != EXCEPTION_NONE) {
        core->pending |= exception_bit(taken);
    }
    core_stop(core, STOP_FAULT);
}

void exceptions_call_supervisor(struct core *core) {
    if (exceptions_preempts(core, EXCEPTION_SVC, true)) {
        exceptions_pend(core, EXCEPTION_SVC);
    } else {
        exceptions_fault(core, FAULT_SVC, 0);
    }
}

// Where a plain frame at the stack pointer lies in the RAM, or NULL.
static uint8_t *frame_in_ram(const struct core *core, uint32_t words) {
    return words == FRAME_WORDS && memory_holds(&core->ram, core->r[SP], 4 * FRAME_WORDS)
               ? core->ram.bytes + (core->r[SP] - core->ram.base)
               : NULL;
}

static bool push_frame(struct core *core) {
    const uint32_t words = core->control & CONTROL_FPU_USED ? FPU_FRAME_WORDS : FRAME_WORDS;
    const bool padded = (core->r[SP] & 4) && ((core->ccr & CCR_ALIGN_STACK) || words > FRAME_WORDS);
    uint32_t frame[FPU_FRAME_WORDS] = {[FRAME_FPSCR] = core->fpscr};
    for (size_t i = 0; i < COUNT_OF(stacked); i++) {
        frame[i] = core->r[stacked[i]];
    }
    frame[FRAME_XPSR] = core_xpsr(core) | (padded ? XPSR_PADDED : 0);
    for (size_t i = FRAME_WORDS; i < FRAME_FPSCR && words > FRAME_WORDS; i++) {
        frame[i] = core->s[i - FRAME_WORDS];
    }
    core_lower_stack(core, core->r[SP] - 4 * (words + padded));
    uint8_t *const in_ram = frame_in_ram(core, words);
    if (in_ram != NULL) {
        memcpy(in_ram, frame, FRAME_WORDS * sizeof *frame);
        return true;
    }
    bool ok = true;
    for (uint32_t i = 0; i < words; i++) {
        ok &= core_poke(core, core->r[SP] + 4 * i, 4, frame[i]);
    }
    return ok;
}

static void enter(struct core *core, enum exception exception) {
    static const uint8_t latencies[] = {
        [CORE_M0] = 16, [CORE_M0_PLUS] = 15, [CORE_M3] = 12, [CORE_M4] = 12, [CORE_M4F] = 12};
    uint32_t vector = 0;
    if (!push_frame(core) && exception != EXCEPTION_HARD_FAULT &&
        exception != EXCEPTION_BUS_FAULT) {
        exceptions_fault(core, FAULT_STACKING, core->r[SP]);
        if (core->fault.taken != EXCEPTION_NONE) {
            exception = core->fault.taken;
        }
    }
    calls_interrupt(&core->calls, core->r[SP] / 4, core->r[PC]);
    core->r[LR] = 0xFFFFFFE1U | (core->control & CONTROL_FPU_USED ? 0U : RETURN_NO_FPU) |
                  (core->exception == EXCEPTION_NONE ? RETURN_THREAD : 0U) |
                  (core->control & CONTROL_PROCESS_STACK ? RETURN_PROCESS_STACK : 0U);
    exceptions_choose_stack(core, false);
    core_peek(core, core->vtor + 4 * exception, 4, &vector);
    core->control &= (uint8_t)~CONTROL_FPU_USED;
    core->exception = exception;
    core->pending &= ~exception_bit(exception);
    core->active |= exception_bit(exception);
    core->r[PC] = vector & ~1U;
    core->not_thumb = !(vector & 1);
    core->it = 0;
    core->exclusive = false;
    core->event = true;
    core->cycles += (uint64_t)latencies[core->kind] + core->waits.data + core->waits.jump;
}

void exceptions_take(struct core *core) {
    const enum exception first = exceptions_first_pending(core);
    if (core->awaits_event && (core->scr & SCR_EVENT_ON_PENDING) && core->pending != 0) {
        core->sleeping = core->awaits_event = false;
    }
    if (first == EXCEPTION_NONE || !exceptions_preempts(core, first, core->awaits_event)) {
        return;
    }
    core->sleeping = core->awaits_event = false;
    if (!core->primask || exceptions_preempts(core, first, true)) {
        enter(core, first);
    }
}

static bool pop_frame(struct core *core, uint32_t words) {
    uint32_t frame[FPU_FRAME_WORDS] = {0};
    const uint8_t *const in_ram = frame_in_ram(core, words);
    if (in_ram != NULL) {
        memcpy(frame, in_ram, FRAME_WORDS * sizeof *frame);
    }
    for (uint32_t i = 0; i < words && in_ram == NULL; i++) {
        if (!core_peek(core, core->r[SP] + 4 * i, 4, &frame[i])) {
            return false;
        }
    }
    for (size_t i = 0; i < COUNT_OF(stacked); i++) {
        core->r[stacked[i]] = frame[i];
    }
    for (size_t i = FRAME_WORDS; i < FRAME_FPSCR && words > FRAME_WORDS; i++) {
        core->s[i - FRAME_WORDS] = frame[i];
    }
    if (words > FRAME_WORDS) {
        core->fpscr = frame[FRAME_FPSCR];
    }
    core->r[PC] &= ~1U;
    calls_resume(&core->calls, core->r[SP] / 4, core->r[PC]);
    core->r[SP] += 4 * (words + ((frame[FRAME_XPSR] & XPSR_PADDED) != 0));
    core_set_xpsr(core, frame[FRAME_XPSR]);
    core->exception = frame[FRAME_XPSR] % EXCEPTION_COUNT;
    return true;
}

uint32_t exceptions_return(struct core *core, uint32_t code) {
    const uint32_t way = code | (core->kind == CORE_M4F ? RETURN_NO_FPU : 0);
    const uint128 own = exception_bit(core->exception);
    if (way != 0xFFFFFFF1 && way != 0xFFFFFFF9 && way != 0xFFFFFFFD) {
        exceptions_fault(core, FAULT_BAD_RETURN, code);
        return core->r[PC];
    }
    core->active &= ~own;
    core->pending |= core->irq_lines & own;
    core->faultmask &= core->exception == EXCEPTION_NMI;
    exceptions_choose_stack(core, code & RETURN_PROCESS_STACK);
    if (!pop_frame(core, code & RETURN_NO_FPU ? FRAME_WORDS : FPU_FRAME_WORDS)) {
        exceptions_fault(core, FAULT_UNSTACKING, core->r[SP]);
    } else if ((core->exception == EXCEPTION_NONE) != ((code & RETURN_THREAD) != 0)) {
        exceptions_fault(core, FAULT_BAD_RETURN, code);
    }
    core->control = (uint8_t)((core->control & ~CONTROL_FPU_USED) |
                              (code & RETURN_NO_FPU ? 0 : CONTROL_FPU_USED));
    core->sleeping = core->exception == EXCEPTION_NONE && (core->scr & SCR_SLEEP_ON_EXIT);
    core->exclusive = false;
    core->event = true;
    core->cycles += RETURN_CYCLES;
    core->limit = 0;
    return core->r[PC];
}

void core_set_irq(struct core *core, uint32_t irq, bool level) {
    const uint128 bit = exception_bit(EXCEPTION_FIRST_IRQ + irq);
    if (level && !(core->irq_lines & bit)) {
        exceptions_pend(core, EXCEPTION_FIRST_IRQ + irq);
    }
    core->irq_lines = level ? core->irq_lines | bit : core->irq_lines & ~bit;
}

uint32_t core_xpsr(const struct core *core) {
    return (core->negative & BIT(31)) | (uint32_t)(core->nonzero == 0) << 30 |
           (uint32_t)core->carry << 29 | (uint32_t)core->overflow << 28 |
           (uint32_t)core->saturated << 27 | (core->it & 3U) << 25 |
           (uint32_t)!core->not_thumb << 24 | (uint32_t)core->ge << 16 | (core->it & 0xFCU) << 8 |
           core->exception;
}

void core_set_xpsr(struct core *core, uint32_t xpsr) {
    core->negative = xpsr;
    core->nonzero = !bit_of(xpsr, 30);
    core->carry = bit_of(xpsr, 29);
    core->overflow = bit_of(xpsr, 28);
    core->saturated = bit_of(xpsr, 27) && core_is_v7(core);
    core->not_thumb = !bit_of(xpsr, 24);
    core->ge = core->kind >= CORE_M4 ? (uint8_t)bits_of(xpsr, 19, 16) : 0;
    core->it = core_is_v7(core) ? (uint8_t)(bits_of(xpsr, 15, 10) << 2 | bits_of(xpsr, 26, 25)) : 0;
}
