// The way into a handler and out again.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_EXCEPTIONS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_EXCEPTIONS_H

#include "sim/firmware/cortex_m/core/priorities.h"

static inline bool exceptions_privileged(const struct core *core) {
    return core->exception != EXCEPTION_NONE || !(core->control & CONTROL_UNPRIVILEGED);
}

// Between instructions: wakes the core, and enters a handler, if something pending may do that.
void exceptions_take(struct core *core);
// For a branch to EXC_RETURN. Gives the address to go on at.
uint32_t exceptions_return(struct core *core, uint32_t code);
// Pends the fault, or a HardFault for it, or locks up; and stops the core to say so.
void exceptions_fault(struct core *core, enum fault_cause cause, uint32_t detail);
void exceptions_call_supervisor(struct core *core);
void exceptions_choose_stack(struct core *core, bool process);

void core_set_irq(struct core *core, uint32_t irq, bool level);
uint32_t core_xpsr(const struct core *core);
void core_set_xpsr(struct core *core, uint32_t xpsr);

#endif
