// A Cortex-M core, from the ARMv6-M and ARMv7-M architecture manuals, with its NVIC and SysTick. It
// knows nothing of the part around it.
//
// Not modelled: the debug units but for the cycle counter and ITM port 0, imprecise
// faults, and the FPU's exception flags. Registers of the FPU are stacked at once, not lazily.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_CORE_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_CORE_H

#include "sim/firmware/calls.h"

#include <setjmp.h>

#define CYCLES_NEVER UINT64_MAX

enum core_kind { CORE_M0, CORE_M0_PLUS, CORE_M3, CORE_M4, CORE_M4F };

// ZERO always reads 0 and SINK is never read, so MOV is an ORR and CMP a SUB.
enum { SP = 13, LR, PC, ZERO, SINK, REGISTER_SLOTS };

enum exception {
    EXCEPTION_NONE,
    EXCEPTION_NMI = 2,
    EXCEPTION_HARD_FAULT,
    EXCEPTION_MEMORY_FAULT,
    EXCEPTION_BUS_FAULT,
    EXCEPTION_USAGE_FAULT,
    EXCEPTION_SVC = 11,
    EXCEPTION_PENDSV = 14,
    EXCEPTION_SYSTICK,
    EXCEPTION_FIRST_IRQ,
    EXCEPTION_COUNT = 128
};

enum fault_cause {
    FAULT_FETCH,
    FAULT_READ,
    FAULT_WRITE,
    FAULT_STACKING,
    FAULT_UNSTACKING,
    FAULT_PROTECTED_DATA,
    FAULT_PROTECTED_CODE,
    FAULT_UNDEFINED,
    FAULT_NOT_THUMB,
    FAULT_BAD_RETURN,
    FAULT_NO_FPU,
    FAULT_UNALIGNED,
    FAULT_DIVISION,
    FAULT_BREAKPOINT,
    FAULT_SVC,
};

struct fault {
    enum fault_cause cause;
    enum exception taken; // EXCEPTION_NONE if the core locked up
    uint32_t pc, sp;
    uint32_t detail; // an address, or the instruction
    struct call_path path;
};

// Why core_run() came back early.
enum core_stop {
    STOP_NONE,
    STOP_FAULT,
    STOP_SEMIHOSTING,
    STOP_RESET,
    STOP_DEEP_SLEEP,
    STOP_STACK_OVERFLOW
};

struct memory {
    uint8_t *bytes;
    uint32_t base, size;
};

// Everything but the main RAM, the flash and the core's own registers. False is a bus fault.
struct core_bus {
    bool (*read)(void *context, uint32_t address, uint32_t size, uint32_t *value);
    bool (*write)(void *context, uint32_t address, uint32_t size, uint32_t value);
    void *context;
};

// Wait states of the flash, for each kind of access.
struct flash_waits {
    uint8_t jump, next_line, data;
    uint8_t dense_line; // a line that ends in a 32-bit instruction runs faster than it is fetched
    uint8_t line_size;
};

struct systick {
    uint32_t control, reload;
    uint32_t held;       // the count, while it is stopped
    uint64_t due;        // when the count next reaches 0
    uint64_t zero_until; // it stays there for one of its clocks
};

// The last word that was read from the bus, if reading it again gives the same until some cycle.
// Any other access to the bus ends that.
struct held_read {
    uint64_t until; // or 0
    uint32_t address, value;
    uint32_t cycles; // that the bus adds
};

enum { MPU_REGIONS = 8 };

struct mpu {
    uint32_t control, selected;
    uint32_t bases[MPU_REGIONS], attributes[MPU_REGIONS];
    bool guards_ram; // some access to the main RAM may be refused
};

enum { CONTROL_UNPRIVILEGED = 1, CONTROL_PROCESS_STACK = 2, CONTROL_FPU_USED = 4 };

struct op;
struct loop_trace;

struct core {
    // What a reset clears.
    uint32_t r[REGISTER_SLOTS]; // r[PC] is the address of the present instruction
    uint32_t negative, nonzero; // N is the top bit of the one, and Z is set if the other is 0
    bool carry, overflow, saturated;
    uint8_t ge, it, it_before;
    uint8_t setting; // which instructions set flags now; see struct op
    bool not_thumb, sleeping, awaits_event, event, exclusive;
    bool primask, faultmask;
    uint8_t basepri, control;
    uint32_t other_sp;
    uint32_t exception;
    uint32_t s[32], fpscr;
    uint128 enabled, pending, active, irq_lines; // a bit for each exception
    uint8_t priorities[EXCEPTION_COUNT];
    uint32_t vtor, priority_group, scr, ccr, shcsr, cfsr, hfsr, bfar, mmfar, cpacr;
    struct mpu mpu;
    struct systick systick;
    uint32_t demcr, dwt_control, cycle_count; // while it runs, the count less `cycles`
    struct op *loop;                          // a branch that is due to be looked at

    // What lasts. The part sets those down to `bus`.
    enum core_kind kind;
    struct memory flash, ram;
    bool has_mpu;
    uint32_t stack_floor; // the main stack must not grow below this
    bool skips;           // ahead through loops that only wait
    bool steps;           // core_run() comes back after one instruction, or the entry to a handler
    struct core_bus bus;
    struct op *ops; // one for each halfword of the flash
    struct flash_waits waits;
    uint32_t refill; // the cycles that a taken branch adds
    uint32_t
        direct_ram; // how much of the RAM is accessed directly: none while accesses are traced or guarded
    struct held_read held;
    struct loop_trace *trace;
    struct loop_trace *watched; // a debugger's, for the accesses of one step; or NULL
    bool unsteady;              // something was read whose value changes between events
    uint64_t cycles;
    uint64_t deadline; // of core_run()
    uint64_t limit;    // of the stretch in which nothing but instructions need be looked at
    enum core_stop stop;
    struct fault fault;
    jmp_buf escape;
    struct calls calls;
};

static inline void core_stop_by(struct core *core, uint64_t cycle) {
    core->deadline = min_u64(core->deadline, cycle);
    core->limit = min_u64(core->limit, cycle);
}

static inline void core_stop(struct core *core, enum core_stop stop) {
    core->stop = stop;
    core->limit = 0;
}

// Stops the core when the main stack grows past its floor. A switch to another stack is no growth.
static inline void core_lower_stack(struct core *core, uint32_t sp) {
    if (sp < core->stack_floor && core->r[SP] >= core->stack_floor &&
        !(core->control & CONTROL_PROCESS_STACK)) {
        core_stop(core, STOP_STACK_OVERFLOW);
    }
    core->r[SP] = sp;
}

static inline bool core_is_v7(const struct core *core) {
    return core->kind >= CORE_M3;
}

static inline uint128 exception_bit(uint32_t exception) {
    return (uint128)1 << exception;
}

static inline uint32_t bits_of(uint32_t word, uint32_t high, uint32_t low) {
    return word >> low & (UINT32_MAX >> (31 - high + low));
}

static inline bool bit_of(uint32_t word, uint32_t bit) {
    return word >> bit & 1;
}

static inline uint32_t low_bits(uint32_t count) {
    return (uint32_t)(BIT64(count) - 1);
}

static inline int32_t sign_extend(uint32_t value, uint32_t width) {
    return (int32_t)(value << (32 - width)) >> (32 - width);
}

#endif
