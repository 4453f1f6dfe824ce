#include "sim/firmware/cortex_m/core/loops.h"

#include "sim/firmware/cortex_m/core/access.h"
#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/mpu.h"
#include "sim/firmware/cortex_m/core/step.h"

enum {
    TURN_STEPS_MAX = 512, // enough for a main loop that calls several functions
    TURNS_TRACED = 3,     // the first may still meet what an interrupt left on the stack
    // Tracing costs about as much as running this many turns.
    TURNS_WORTH_SKIPPING = 16,
    BACKOFF_MAX = 11,
};

struct traced_step {
    const struct op *op;
    uint32_t n, m, a, d;
};

struct turn {
    uint32_t r[PC], xpsr; // before it
    uint64_t cycles;
    size_t count;
    struct traced_step steps[TURN_STEPS_MAX];
    struct loop_trace memory;
};

// False if it does not come round soon, or does something that cannot be reasoned about.
static bool trace_turn(struct core *core, const struct op *branch, struct turn *turn) {
    const uint32_t head = core->r[PC];
    memcpy(turn->r, core->r, sizeof turn->r);
    turn->xpsr = core_xpsr(core);
    turn->cycles = core->cycles;
    turn->count = turn->memory.count = 0;
    core->trace = &turn->memory;
    do {
        const uint32_t pc = core->r[PC];
        struct op *op =
            memory_holds(&core->flash, pc, 2) ? &core->ops[(pc - core->flash.base) / 2] : NULL;
        if (op == NULL || op->nature == OP_OPAQUE || turn->count == TURN_STEPS_MAX ||
            core->cycles >= core->limit || core->unsteady) {
            return false;
        }
        struct traced_step *step = &turn->steps[turn->count++];
        const uint16_t patience = op->patience;
        *step = (struct traced_step){op, core->r[op->rn], core->r[op->rm], core->r[op->ra], 0};
        op->patience = 1;
        core->r[PC] = step_run(core, op, pc);
        op->patience = patience;
        step->d = core->r[op->rd];
    } while (core->r[PC] != head || turn->steps[turn->count - 1].op != branch);
    turn->cycles = core->cycles - turn->cycles;
    return !core->unsteady;
}

// How many turns after the first a value stays on one side of 0, and within an aligned
// block of 2^bits.
static uint64_t turns_within(uint32_t first, uint32_t second, uint32_t bits) {
    const int64_t slope = (int32_t)(second - first);
    const int64_t place = first & low_bits(bits);
    if (slope == 0 || first == 0) {
        return slope == 0 ? UINT64_MAX : 0;
    }
    return (uint64_t)(slope > 0 ? (low_bits(bits) - place) / slope
                                : (place - (first == place)) / -slope);
}

static uint64_t turns_alike(const struct traced_step *first, const struct traced_step *second) {
    const struct op *op = first->op;
    if (op != second->op) {
        return 0;
    }
    if (op->nature == OP_EXTEND) {
        return turns_within(first->m, second->m, op->shift - 1U);
    }
    if (op->nature == OP_LINEAR) {
        const uint64_t of_operands =
            min_u64(turns_within(first->n, second->n, 31), turns_within(first->m, second->m, 31));
        return op->sets != SETS_NEVER ? min_u64(of_operands, turns_within(first->d, second->d, 31))
               : op->rd == SINK       ? of_operands
                                      : UINT64_MAX;
    }
    if (first->n != second->n || first->m != second->m || first->a != second->a) {
        return 0;
    }
    return op->nature == OP_NARROW ? turns_within(first->d, second->d, op->shift - 1U) : UINT64_MAX;
}

static uint32_t ram_value(struct core *core, const struct access *access) {
    uint32_t value = 0;
    core_peek(core, access->address, access->size, &value);
    return value;
}

static bool is_first_store(const struct loop_trace *trace, const struct access *access) {
    for (const struct access *other = trace->accesses; other < access; other++) {
        if (other->kind == ACCESS_STORE && other->address == access->address) {
            return false;
        }
    }
    return access->kind == ACCESS_STORE;
}

static bool memory_is_alike(struct core *core, const struct loop_trace *first,
                            const struct loop_trace *second) {
    bool alike = first->count == second->count;
    for (size_t i = 0; i < first->count && alike; i++) {
        const struct access *a = &first->accesses[i];
        const struct access *b = &second->accesses[i];
        alike = a->kind == b->kind && a->address == b->address &&
                (a->kind != ACCESS_STEADY || a->value == b->value) &&
                (!is_first_store(first, a) || b->value - a->value == ram_value(core, b) - b->value);
        // Part of a counter does not grow evenly.
        for (const struct access *other = first->accesses;
             other < first->accesses + first->count && a->kind == ACCESS_STORE; other++) {
            alike &= other->address / 4 != a->address / 4 || (other->size == a->size) ||
                     other->address >= a->address + a->size ||
                     a->address >= other->address + other->size;
        }
    }
    return alike;
}

static uint64_t turns_to_skip(struct core *core, const struct turn *first,
                              const struct turn *second) {
    bool alike = first->count == second->count && first->cycles == second->cycles &&
                 first->xpsr == second->xpsr && second->xpsr == core_xpsr(core);
    for (size_t i = 0; i < PC; i++) {
        alike &= second->r[i] - first->r[i] == core->r[i] - second->r[i];
    }
    if (!alike || core->cycles >= core->limit ||
        !memory_is_alike(core, &first->memory, &second->memory)) {
        return 0;
    }
    uint64_t turns = 1 + (core->limit - core->cycles - 1) / second->cycles;
    for (size_t i = 0; i < first->count; i++) {
        turns = min_u64(turns, turns_alike(&first->steps[i], &second->steps[i]));
    }
    return turns - (turns > 0);
}

static void skip(struct core *core, const struct turn *last, uint64_t turns) {
    for (size_t i = 0; i < PC; i++) {
        core->r[i] += (core->r[i] - last->r[i]) * (uint32_t)turns;
    }
    for (const struct access *access = last->memory.accesses;
         access < last->memory.accesses + last->memory.count; access++) {
        if (is_first_store(&last->memory, access)) {
            const uint32_t value = ram_value(core, access);
            core_poke(core, access->address, access->size,
                      value + (value - access->value) * (uint32_t)turns);
        }
    }
    core->cycles += last->cycles * turns;
}

// A loop that is not worth it is looked at half as often each time; `shift` counts that.
void loops_skip(struct core *core, struct op *branch) {
    struct turn turns[TURNS_TRACED];
    uint64_t skipped = 0;
    core->direct_ram = 0;
    core->unsteady = false;
    for (size_t i = 0; i < TURNS_TRACED && skipped == 0 && trace_turn(core, branch, &turns[i]);
         i++) {
        skipped = i > 0 ? turns_to_skip(core, &turns[i - 1], &turns[i]) : 0;
        if (skipped > 0) {
            skip(core, &turns[i], skipped);
        }
    }
    core->trace = NULL;
    core->direct_ram = mpu_direct_ram(core);
    branch->shift =
        skipped >= TURNS_WORTH_SKIPPING ? 1 : (uint8_t)min_u64(branch->shift + 1U, BACKOFF_MAX);
    branch->patience = (uint16_t)BIT(branch->shift);
}
