// The calls that firmware is inside, followed as it makes them, so that no debug
// information is needed.
// Each is kept at the place of the stack pointer that it was made with. So every task of an RTOS
// has its own, for nothing.
#ifndef ETSIM_SIM_FIRMWARE_CALLS_H
#define ETSIM_SIM_FIRMWARE_CALLS_H

#include "bus/base/base.h"

enum { CALL_SLOTS = 1 << 16, CALL_PATH_DEPTH = 12 };

struct call {
    uint32_t back;  // the address to return to
    uint32_t outer; // a higher slot, or 0
};

struct calls {
    uint32_t innermost; // a slot, or 0
    struct call slots[CALL_SLOTS];
};

// An address within each instruction, innermost first. A 0 ends it early.
struct call_path {
    uint32_t addresses[CALL_PATH_DEPTH];
};

// `depth` is the stack pointer, in the units that the processor pushes.
static inline void calls_enter(struct calls *calls, uint32_t depth, uint32_t back) {
    const uint32_t slot = depth % CALL_SLOTS;
    uint32_t outer = calls->innermost;
    while (outer != 0 && outer <= slot) {
        outer = calls->slots[outer].outer;
    }
    calls->slots[slot] = (struct call){back, outer};
    calls->innermost = slot;
}

// For every jump that may be a return.
static inline void calls_jump(struct calls *calls, uint32_t target) {
    const struct call *call = &calls->slots[calls->innermost];
    if (call->back == target) {
        calls->innermost = call->outer;
    }
}

// A handler has no callers.
static inline void calls_interrupt(struct calls *calls, uint32_t depth, uint32_t back) {
    calls_enter(calls, depth, back);
    calls->innermost = 0;
}

static inline void calls_resume(struct calls *calls, uint32_t depth, uint32_t target) {
    const struct call *call = &calls->slots[depth % CALL_SLOTS];
    calls->innermost = call->back == target ? call->outer : 0;
}

static inline struct call_path calls_path(const struct calls *calls, uint32_t pc) {
    struct call_path path = {{pc | 1}};
    uint32_t slot = calls->innermost;
    for (size_t i = 1; i < CALL_PATH_DEPTH && slot != 0; i++, slot = calls->slots[slot].outer) {
        path.addresses[i] = calls->slots[slot].back - 1;
    }
    return path;
}

#endif
