// The independent watchdog and the window watchdog.
#include "sim/firmware/cortex_m/stm32/clock_tree.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum {
    KR = 0x00,
    PR = 0x04,
    RLR = 0x08,
    WINR = 0x10,
    KEY_OPEN = 0x5555,
    KEY_FEED = 0xAAAA,
    KEY_START = 0xCCCC
};
enum { CR = 0x00, CFR = 0x04, SR = 0x08, WDGA = 0x80, ALIVE = 0x40, EWI = 1 << 9 };

struct watchdog {
    bool running, open;
    uint64_t due_ns; // of the independent one
    uint64_t fed;    // the cycle at which the other was
};

static void bite(const struct peripheral *self, enum reset_cause cause, const char *why) {
    machine_report(self->machine, FINDING_WATCHDOG_RESET, cause, false,
                   "%s reset the processor: %s.", self->unit->name, why);
    self->machine->reset_due = cause;
    core_stop_by(&self->machine->core, 0);
}

static void on_independent_due(struct peripheral *self) {
    const struct watchdog *dog = (const struct watchdog *)self->state;
    const uint64_t due = machine_cycle_at(self->machine, dog->due_ns);
    if (due > self->machine->now) {
        peripheral_schedule(self, due);
    } else {
        bite(self, RESET_WATCHDOG, "it was not refreshed in time");
    }
}

static void write_independent(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct watchdog *dog = (struct watchdog *)self->state;

    if (offset == KR) {
        dog->open = value == KEY_OPEN;
        dog->running |= value == KEY_START;
    } else if (dog->open && (offset == PR || offset == RLR || offset == WINR)) {
        REGISTER(self, offset) = value & (offset == PR ? 7 : 0xFFF);
    }
    if (dog->running &&
        (offset == WINR || (offset == KR && (value == KEY_FEED || value == KEY_START)))) {
        const uint64_t lsi_hz = clock_tree_lsi_hz(self->machine);
        dog->due_ns =
            machine_ns(self->machine, self->machine->now) +
            ((REGISTER(self, RLR) + 1) << (2 + min_u64(6, REGISTER(self, PR)))) * NS_PER_S / lsi_hz;
        on_independent_due(self);
    }
}

static void reset_independent(struct peripheral *self) {
    REGISTER(self, RLR) = REGISTER(self, WINR) = 0xFFF;
}

// A G0 has its prescaler in other bits.
static uint64_t count_cycles(const struct peripheral *self) {
    return (uint64_t)4096 * peripheral_divider(self)
           << (bits_of(REGISTER(self, CFR), 8, 7) | bits_of(REGISTER(self, CFR), 13, 11));
}

static uint32_t window_count(const struct peripheral *self) {
    return (REGISTER(self, CR) -
            (uint32_t)((self->machine->now - ((const struct watchdog *)self->state)->fed) /
                       count_cycles(self))) &
           0x7F;
}

static void on_window_due(struct peripheral *self) {
    const uint32_t count = window_count(self);
    REGISTER(self, SR) |= count == ALIVE;
    peripheral_interrupt(self, 0, REGISTER(self, SR) && (REGISTER(self, CFR) & EWI));
    if (count < ALIVE) {
        bite(self, RESET_WINDOW_WATCHDOG, "it was not refreshed in time");
    } else {
        peripheral_schedule(self,
                            self->machine->now + max_u64(1, count - ALIVE) * count_cycles(self));
    }
}

static uint32_t read_window(struct peripheral *self, uint32_t offset) {
    self->machine->core.unsteady = true;
    return offset == CR ? (REGISTER(self, CR) & WDGA) | window_count(self) : REGISTER(self, offset);
}

static void write_window(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct watchdog *dog = (struct watchdog *)self->state;
    const bool was_on = REGISTER(self, CR) & WDGA;
    if (offset == CR && was_on && window_count(self) > (REGISTER(self, CFR) & 0x7F)) {
        bite(self, RESET_WINDOW_WATCHDOG, "it was refreshed before its window");
    }
    const uint32_t count = offset == CR ? value & 0xFF
                           : was_on     ? window_count(self)
                                        : REGISTER(self, CR);
    REGISTER(self, offset) = offset == SR ? REGISTER(self, SR) & value : value;
    REGISTER(self, CR) = count | (was_on ? WDGA : 0);
    dog->fed = self->machine->now;
    if (offset == SR) {
        peripheral_interrupt(self, 0, false);
    } else if (REGISTER(self, CR) & WDGA) {
        on_window_due(self);
    }
}

static void reset_window(struct peripheral *self) {
    REGISTER(self, CR) = REGISTER(self, CFR) = 0x7F;
    ((struct watchdog *)self->state)->fed = self->machine->now;
}

const struct peripheral_kind iwdg = {.name = "iwdg",
                                     .is_watchdog = true,
                                     .has_own_clock = true,
                                     .reset = reset_independent,
                                     .write = write_independent,
                                     .on_due = on_independent_due};
const struct peripheral_kind wwdg = {.name = "wwdg",
                                     .is_watchdog = true,
                                     .reset = reset_window,
                                     .read = read_window,
                                     .write = write_window,
                                     .on_due = on_window_due};
