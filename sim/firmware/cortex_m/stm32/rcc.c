// Reset and clock control. Every oscillator is ready at once.
#include "sim/firmware/cortex_m/stm32/clock_limits.h"
#include "sim/firmware/cortex_m/stm32/clock_tree.h"
#include "sim/firmware/cortex_m/stm32/rcc_layout.h"

enum { FASTEST_HZ = 1000000000, FIRST_RESET_FLAG = 25, PIN_RESET_FLAG = 26, PY32_ICSCR = 0x04 };

static uint32_t bus_divider(uint32_t cfgr, uint32_t at) {
    return bit_of(cfgr, at + 2) ? 2U << bits_of(cfgr, at + 1, at) : 1;
}

// ST's own code sets the buses' prescalers just after it has raised the clock, so those are checked
// a millisecond later.
static void follow_clocks(struct peripheral *self) {
    static const uint8_t ahb_shifts[] = {1, 2, 3, 4, 6, 7, 8, 9};
    struct machine *machine = self->machine;
    const struct rcc_layout *layout = rcc_layout_of(self);
    const uint32_t switch_mask = low_bits(layout->switch_width);
    uint32_t *cfgr = &REGISTER(self, layout->cfgr);
    const uint64_t hz =
        clock_tree_system_hz(self) >>
        (bit_of(*cfgr, layout->ahb_at + 3U) ? ahb_shifts[*cfgr >> layout->ahb_at & 7] : 0);
    const uint32_t apb1 = bus_divider(*cfgr, layout->apb1_at);
    const uint32_t apb2 = bus_divider(*cfgr, layout->apb2_at);
    const bool changes = (hz != 0 && hz != machine->hz) || apb1 != machine->dividers[ON_APB1] ||
                         apb2 != machine->dividers[ON_APB2];
    machine->dividers[ON_APB1] = apb1;
    machine->dividers[ON_APB2] = apb2;
    if (hz != 0) {
        *cfgr = (*cfgr & ~(switch_mask << layout->switch_width)) | (*cfgr & switch_mask)
                                                                       << layout->switch_width;
        machine_set_hz(machine, min_u64(hz, FASTEST_HZ));
    }
    if (changes) {
        clock_limits_check_core(machine);
        self->origin = machine_path(machine);
        peripheral_schedule(self, machine->now + machine->hz / 1000);
    }
}

static void on_due(struct peripheral *self) {
    clock_limits_check_buses(self->machine, self->origin);
}

static void reset_or_connect(struct peripheral *self, uint32_t offset, uint32_t changed) {
    struct machine *machine = self->machine;
    bool reroutes = false;
    for (struct peripheral *other = machine->peripherals;
         other < machine->peripherals + machine->part.unit_count; other++) {
        const uint32_t enable = other->unit->clock_register - self->unit->base;
        const bool resets =
            offset >= 0x0C && enable == offset + rcc_layout_of(self)->reset_to_enable;
        if (bit_of(changed, other->unit->clock_bit) && (resets || enable == offset)) {
            reroutes = true;
            if (resets && other != self) {
                peripheral_reset(other);
            }
        }
    }
    if (reroutes) {
        machine_refresh_ports(machine);
    }
}

enum { F3_CFGR3 = 0x30, F3_TIMERS_ON_PLL = 0x0300AF00 };

static void write_rcc(struct peripheral *self, uint32_t offset, uint32_t value) {
    const struct rcc_layout *layout = rcc_layout_of(self);
    const uint32_t before = REGISTER(self, offset);
    const uint32_t status = low_bits(layout->switch_width) << layout->switch_width;
    if (peripheral_family(self) == FAMILY_F3 && offset == F3_CFGR3 && (value & F3_TIMERS_ON_PLL)) {
        peripheral_not_modelled(self, "a timer that runs at twice the clock of the PLL");
    }
    if (offset == layout->cfgr) {
        value = (value & ~status) | (before & status);
    } else if (offset == layout->csr) {
        value =
            (value & low_bits(23)) |
            (bit_of(value, layout->remove_flags_bit) ? 0 : before & ~low_bits(FIRST_RESET_FLAG));
    }
    for (const struct ready_flag *flag = layout->ready;
         flag < layout->ready + READY_FLAGS_MAX && flag->ready_bit != 0; flag++) {
        if (flag->offset == offset) {
            set_bits(&value, BIT(flag->ready_bit), bit_of(value, flag->enable_bit));
        }
    }
    REGISTER(self, offset) = value;
    follow_clocks(self);
    reset_or_connect(self, offset, before ^ value);
}

// The RCC outlasts a reset only so that it can keep the backup domain and the reset flags.
static void after_reset(struct peripheral *rcc, enum reset_cause cause) {
    static const uint8_t flag_bits[] = {[RESET_POWER] = 27,
                                        [RESET_SOFTWARE] = 28,
                                        [RESET_WATCHDOG] = 29,
                                        [RESET_WINDOW_WATCHDOG] = 30};
    const struct rcc_layout *layout = rcc_layout_of(rcc);
    const uint32_t bdcr = REGISTER(rcc, layout->bdcr);
    const uint32_t flags = REGISTER(rcc, layout->csr) & ~low_bits(FIRST_RESET_FLAG);
    peripheral_reset(rcc);
    for (size_t i = 0; i < COUNT_OF(layout->at_reset); i++) {
        REGISTER(rcc, layout->at_reset[i].offset) |= layout->at_reset[i].value;
    }
    if (peripheral_family(rcc) == FAMILY_PY32) {
        REGISTER(rcc, PY32_ICSCR) = clock_tree_py32_trim(rcc->machine->part.hz);
    }
    REGISTER(rcc, layout->bdcr) = bdcr;
    REGISTER(rcc, layout->csr) |= flags | BIT(PIN_RESET_FLAG) | BIT(flag_bits[cause]);
}

#define RCC_KIND(kind_name, kind_family)                                                           \
    {                                                                                              \
        .name = (kind_name), .role = ROLE_RCC, .family = (kind_family), .outlasts_reset = true,    \
        .write = write_rcc, .on_due = on_due, .after_reset = after_reset                           \
    }

const struct peripheral_kind rcc_f0 = RCC_KIND("rcc-f0", FAMILY_F0);
const struct peripheral_kind rcc_f1 = RCC_KIND("rcc-f1", FAMILY_F1);
const struct peripheral_kind rcc_f3 = RCC_KIND("rcc-f3", FAMILY_F3);
const struct peripheral_kind rcc_f4 = RCC_KIND("rcc-f4", FAMILY_F4);
const struct peripheral_kind rcc_g0 = RCC_KIND("rcc-g0", FAMILY_G0);
const struct peripheral_kind rcc_g4 = RCC_KIND("rcc-g4", FAMILY_G4);
const struct peripheral_kind rcc_l0 = RCC_KIND("rcc-l0", FAMILY_L0);
const struct peripheral_kind rcc_l4 = RCC_KIND("rcc-l4", FAMILY_L4);
const struct peripheral_kind rcc_py32 = RCC_KIND("rcc-py32", FAMILY_PY32);
