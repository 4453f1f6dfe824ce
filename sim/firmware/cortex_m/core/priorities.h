// Which exception comes first, and whether it may interrupt what is running.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_PRIORITIES_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_PRIORITIES_H

#include "sim/firmware/cortex_m/core/core.h"

enum { LOWEST_PRIORITY = 256 };

static inline enum exception lowest_exception(uint128 set) {
    return (enum exception)((uint64_t)set != 0 ? __builtin_ctzll((uint64_t)set)
                                               : 64 + __builtin_ctzll((uint64_t)(set >> 64)));
}

static inline int32_t exception_priority(const struct core *core, enum exception exception) {
    return exception <= EXCEPTION_HARD_FAULT ? (int32_t)exception - 4 : core->priorities[exception];
}

// Only the group part of a priority lets one handler interrupt another.
static inline int32_t priority_group_of(const struct core *core, int32_t priority) {
    return priority < 0 ? priority : priority & -(2 << core->priority_group);
}

static inline int32_t running_priority(const struct core *core, bool with_primask) {
    int32_t priority =
        core->basepri != 0 ? priority_group_of(core, core->basepri) : LOWEST_PRIORITY;
    if (core->faultmask) {
        priority = -1;
    } else if (core->primask && with_primask) {
        priority = 0;
    }
    for (uint128 rest = core->active; rest != 0; rest &= rest - 1) {
        const int32_t own =
            priority_group_of(core, exception_priority(core, lowest_exception(rest)));
        if (own < priority) {
            priority = own;
        }
    }
    return priority;
}

static inline bool exceptions_preempts(const struct core *core, enum exception exception,
                                       bool with_primask) {
    return priority_group_of(core, exception_priority(core, exception)) <
           running_priority(core, with_primask);
}

// The pending one that comes first, whether or not it may be taken now; or EXCEPTION_NONE.
static inline enum exception exceptions_first_pending(const struct core *core) {
    enum exception first = EXCEPTION_NONE;
    for (uint128 rest = core->pending & core->enabled; rest != 0; rest &= rest - 1) {
        if (first == EXCEPTION_NONE ||
            exception_priority(core, lowest_exception(rest)) < exception_priority(core, first)) {
            first = lowest_exception(rest);
        }
    }
    return first;
}

static inline void exceptions_pend(struct core *core, enum exception exception) {
    core->pending |= exception_bit(exception);
    core->limit = 0;
}

#endif
