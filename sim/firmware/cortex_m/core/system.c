#include "sim/firmware/cortex_m/core/system.h"

#include "sim/firmware/cortex_m/core/mpu.h"
#include "sim/firmware/cortex_m/core/priorities.h"

#include <string.h>

// From SYSTEM_BASE.
enum {
    DWT_CTRL = 0x1000,
    DWT_CYCCNT = 0x1004,
    SYST_CSR = 0xE010,
    SYST_RVR = 0xE014,
    SYST_CVR = 0xE018,
    NVIC_ISER = 0xE100,
    NVIC_ICER = 0xE180,
    NVIC_ISPR = 0xE200,
    NVIC_ICPR = 0xE280,
    NVIC_IABR = 0xE300,
    NVIC_IPR = 0xE400,
    CPUID = 0xED00,
    ICSR = 0xED04,
    VTOR = 0xED08,
    AIRCR = 0xED0C,
    SCR = 0xED10,
    CCR = 0xED14,
    SHPR1 = 0xED18,
    SHCSR = 0xED24,
    CFSR = 0xED28,
    HFSR = 0xED2C,
    MMFAR = 0xED34,
    BFAR = 0xED38,
    CPACR = 0xED88,
    DEMCR = 0xEDFC,
    STIR = 0xEF00,
};

enum {
    IRQ_COUNT = EXCEPTION_COUNT - EXCEPTION_FIRST_IRQ,
    TICK_ENABLE = 1,
    TICK_INTERRUPTS = 2,
    TICK_CORE_CLOCK = 4,
    TICK_COUNTED = 1 << 16,
    TRACE_ENABLE = 1 << 24,
    RESET_KEY = 0x05FA,
};

// SysTick

// Its other clock is the core's divided by 8, as on every STM32.
static uint64_t tick_cycles(const struct systick *tick) {
    return tick->control & TICK_CORE_CLOCK ? 1 : 8;
}

static void start_tick(struct core *core, uint64_t from, uint32_t count) {
    struct systick *tick = &core->systick;
    const bool runs = (tick->control & TICK_ENABLE) && (count != 0 || tick->reload != 0);
    tick->held = count;
    tick->zero_until = count == 0 ? from + tick_cycles(tick) : 0;
    tick->due =
        runs ? from + (count != 0 ? count : tick->reload + 1) * tick_cycles(tick) : CYCLES_NEVER;
    core->limit = 0;
}

void system_tick(struct core *core) {
    while (core->systick.due <= core->cycles) {
        core->systick.control |= TICK_COUNTED;
        core->unsteady = true;
        if (core->systick.control & TICK_INTERRUPTS) {
            exceptions_pend(core, EXCEPTION_SYSTICK);
        }
        start_tick(core, core->systick.due, 0);
    }
}

static uint32_t tick_count(const struct core *core) {
    const struct systick *tick = &core->systick;
    if (tick->due == CYCLES_NEVER || core->cycles < tick->zero_until) {
        return tick->held;
    }
    return (uint32_t)((tick->due - core->cycles + tick_cycles(tick) - 1) / tick_cycles(tick));
}

static bool counts(const struct core *core) {
    return (core->demcr & TRACE_ENABLE) && (core->dwt_control & 1);
}

static uint32_t cycle_count(const struct core *core) {
    return core->cycle_count + (counts(core) ? (uint32_t)core->cycles : 0);
}

bool system_counts_cycles(const struct core *core, uint32_t address) {
    return address == SYSTEM_BASE + DWT_CYCCNT ||
           (address == SYSTEM_BASE + SYST_CVR && tick_cycles(&core->systick) == 1 &&
            core->cycles >= core->systick.zero_until);
}

// Registers

// The exception whose priority is this byte, or 0.
static uint32_t priority_place(uint32_t offset) {
    if (offset - NVIC_IPR < IRQ_COUNT) {
        return EXCEPTION_FIRST_IRQ + offset - NVIC_IPR;
    }
    return offset >= SHPR1 && offset < SHCSR ? EXCEPTION_MEMORY_FAULT + offset - SHPR1 : 0;
}

static bool is_irq_bits(uint32_t offset) {
    return offset >= NVIC_ISER && offset <= NVIC_IABR + 12 && offset % 0x80 < 16;
}

static uint32_t interrupt_status(const struct core *core) {
    return core->exception | (uint32_t)((core->active & (core->active - 1)) == 0) << 11 |
           (uint32_t)exceptions_first_pending(core) << 12 |
           (uint32_t)(core->pending >> EXCEPTION_FIRST_IRQ != 0) << 22 |
           (uint32_t)(core->pending >> EXCEPTION_SYSTICK & 1) << 26 |
           (uint32_t)(core->pending >> EXCEPTION_PENDSV & 1) << 28;
}

// The registers that do nothing when they are read.
static const uint32_t *plain_register(const struct core *core, uint32_t offset) {
    const struct {
        uint32_t offset;
        const uint32_t *value;
    } plain[] = {{SYST_RVR, &core->systick.reload},
                 {VTOR, &core->vtor},
                 {SCR, &core->scr},
                 {CCR, &core->ccr},
                 {SHCSR, &core->shcsr},
                 {CFSR, &core->cfsr},
                 {HFSR, &core->hfsr},
                 {MMFAR, &core->mmfar},
                 {BFAR, &core->bfar},
                 {CPACR, &core->cpacr},
                 {DEMCR, &core->demcr},
                 {DWT_CTRL, &core->dwt_control}};
    for (size_t i = 0; i < COUNT_OF(plain); i++) {
        if (plain[i].offset == offset) {
            return plain[i].value;
        }
    }
    return NULL;
}

bool system_read(struct core *core, uint32_t address, uint32_t *value) {
    static const uint32_t identities[] = {[CORE_M0] = 0x410CC200,
                                          [CORE_M0_PLUS] = 0x410CC601,
                                          [CORE_M3] = 0x411FC231,
                                          [CORE_M4] = 0x410FC241,
                                          [CORE_M4F] = 0x410FC241};
    const uint32_t offset = address - SYSTEM_BASE;
    if (address < SYSTEM_BASE) {
        return false;
    }
    system_tick(core);
    if (offset == SYST_CVR) {
        *value = tick_count(core);
        core->unsteady |= !system_counts_cycles(core, address);
    } else if (offset == SYST_CSR) {
        *value = core->systick.control;
        core->systick.control &= ~(uint32_t)TICK_COUNTED;
    } else if (offset == DWT_CYCCNT && core_is_v7(core)) {
        *value = cycle_count(core);
    } else if (is_irq_bits(offset)) {
        const uint128 waiting = offset < NVIC_IABR ? core->pending : core->active;
        *value = (uint32_t)((offset < NVIC_ISPR ? core->enabled : waiting) >>
                            (EXCEPTION_FIRST_IRQ + 8 * (offset % 16)));
    } else if (priority_place(offset) != 0) {
        memcpy(value, &core->priorities[priority_place(offset)], sizeof *value);
    } else if (offset == CPUID || offset == ICSR) {
        *value = offset == CPUID ? identities[core->kind] : interrupt_status(core);
    } else if (offset == AIRCR) {
        *value = 0xFA050000 | core->priority_group << 8;
    } else if (plain_register(core, offset) != NULL) {
        *value = *plain_register(core, offset);
    } else {
        return mpu_read(core, offset, value);
    }
    return true;
}

static void write_irq_bits(struct core *core, uint32_t offset, uint32_t value) {
    const uint128 bits = (uint128)value << (EXCEPTION_FIRST_IRQ + 8 * (offset % 16));
    const uint32_t first = offset - offset % 16;
    core->enabled =
        (core->enabled | (first == NVIC_ISER ? bits : 0)) & ~(first == NVIC_ICER ? bits : 0);
    core->pending = (core->pending | (first == NVIC_ISPR ? bits : 0)) &
                    ~(first == NVIC_ICPR ? bits & ~(core->irq_lines & ~core->active) : 0);
}

static void write_tick(struct core *core, uint32_t offset, uint32_t value) {
    struct systick *tick = &core->systick;
    const uint32_t count = offset == SYST_CVR ? 0 : tick_count(core);
    if (offset == SYST_RVR) {
        tick->reload = value & 0xFFFFFF;
    } else {
        tick->control =
            offset == SYST_CVR ? tick->control & 7 : (tick->control & TICK_COUNTED) | (value & 7);
    }
    start_tick(core, core->cycles, count);
}

static void write_control(struct core *core, uint32_t offset, uint32_t value) {
    if (offset == ICSR) {
        core->pending |= (uint128)bit_of(value, 31) << EXCEPTION_NMI |
                         (uint128)bit_of(value, 28) << EXCEPTION_PENDSV |
                         (uint128)bit_of(value, 26) << EXCEPTION_SYSTICK;
        core->pending &= ~((uint128)bit_of(value, 27) << EXCEPTION_PENDSV |
                           (uint128)bit_of(value, 25) << EXCEPTION_SYSTICK);
    } else if (offset == AIRCR && value >> 16 == RESET_KEY) {
        core->priority_group = core_is_v7(core) ? bits_of(value, 10, 8) : 0;
        if (value & 5) {
            core->stop = STOP_RESET;
        }
    } else if (offset == STIR && value < IRQ_COUNT) {
        core->pending |= exception_bit(EXCEPTION_FIRST_IRQ + value);
    }
}

bool system_write(struct core *core, uint32_t address, uint32_t value, uint32_t mask) {
    const uint32_t offset = address - SYSTEM_BASE;
    uint32_t *plain = (uint32_t *)plain_register(core, offset);
    uint32_t count = cycle_count(core);
    system_tick(core);
    if (offset >= SYST_CSR && offset <= SYST_CVR) {
        write_tick(core, offset, value);
    } else if (is_irq_bits(offset)) {
        write_irq_bits(core, offset, value);
    } else if (priority_place(offset) != 0) {
        for (uint32_t i = 0; i < 4; i++) {
            uint8_t *priority = &core->priorities[priority_place(offset) + i];
            if (bit_of(mask, 8 * i)) {
                *priority = (uint8_t)(value >> 8 * i & system_priority_mask(core));
            }
        }
    } else if (offset == ICSR || offset == AIRCR || offset == STIR) {
        write_control(core, offset, value);
    } else if (offset == DWT_CYCCNT) {
        count = value;
    } else if (plain == NULL) {
        return mpu_write(core, offset, value);
    } else if (offset == CFSR || offset == HFSR) {
        *plain &= ~value;
    } else if (core_is_v7(core) || offset == SCR ||
               (offset == VTOR && core->kind == CORE_M0_PLUS)) {
        *plain = (*plain & ~mask) | (value & (offset == VTOR ? ~0x7FU : mask));
    }
    core->cycle_count = count - (counts(core) ? (uint32_t)core->cycles : 0);
    core->limit = 0;
    return true;
}
