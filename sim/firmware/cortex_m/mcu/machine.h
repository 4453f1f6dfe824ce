// A microcontroller of any maker: the core, the peripherals around it, and their time. A peripheral
// changes only when it is accessed or when its event is due, which is what lets the core skip
// ahead between events.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_MACHINE_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_MACHINE_H

#include "sim/firmware/console.h"
#include "sim/firmware/cortex_m/core/run.h"
#include "sim/firmware/cortex_m/mcu/part.h"
#include "sim/firmware/origins.h"
#include "sim/firmware/pins.h"

enum { PERIPHERAL_WORDS = 64, STORED_MAX = 1 << 14, LOOKUP_SLOTS = 256, CORE_TOLERANCE_PCT = 25 };
enum { EXTERNAL_PAGES = 1024, EXTERNAL_PAGE_SIZE = 1 << 20, EXTERNAL_PAGES_KEPT = 64 };

// The `rule` of a not-modelled finding is a peripheral's index, or one of these.
enum {
    RULE_FIRST_ABSENT = UNITS_MAX + 1,
    RULE_STORED_FULL = 253,
    RULE_EXTERNAL_FULL,
    RULE_DEEP_SLEEP
};

// Peripherals that others need to find.
enum role {
    ROLE_NONE,
    ROLE_RCC,
    ROLE_FLASH,
    ROLE_SYSCFG,
    ROLE_EXTI,
    ROLE_DMAMUX,
    ROLE_DMA,
    ROLE_PORT,
    ROLE_COUNT
};
enum reset_cause { RESET_NONE, RESET_POWER, RESET_SOFTWARE, RESET_WATCHDOG, RESET_WINDOW_WATCHDOG };

struct machine;
struct peripheral;

// Any of the functions may be NULL, and the registers then just keep what is written.
struct peripheral_kind {
    const char *name;
    enum role role;
    uint32_t family;    // which of its maker's layouts it has
    bool has_own_clock; // on_due() is then also called whenever the core's clock changes
    bool outlasts_reset;
    bool is_watchdog;
    bool erases_to_zero;                    // ROLE_FLASH
    bool yields_to_settings;                // --set may still give its registers fixed values
    void (*reset)(struct peripheral *self); // all is zero before
    uint32_t (*read)(struct peripheral *self, uint32_t offset);
    // Bytes of `value` that were not written are the register's own.
    void (*write)(struct peripheral *self, uint32_t offset, uint32_t value);
    void (*on_due)(struct peripheral *self);
    // For registers that the part's description places: where in `registers` the one at this offset
    // is, or NO_REGISTER.
    int32_t (*find_register)(const struct unit *unit, uint32_t offset);

    // What the machine asks of the peripheral that has a role.

    void (*after_reset)(struct peripheral *self, enum reset_cause cause); // ROLE_RCC
    // ROLE_FLASH. False is a bus fault.
    bool (*program)(struct peripheral *self, uint32_t offset, uint32_t size, uint32_t value);
    bool (*maps_ram_at_zero)(const struct peripheral *self); // ROLE_SYSCFG
    void (*sense)(struct peripheral *self);                  // ROLE_EXTI: a pin may have changed
    void (*serve)(struct machine *machine);                  // ROLE_DMA: a peripheral wants it
    void (*refresh)(struct peripheral *self);                // ROLE_PORT: sets up all of its pins
};

struct peripheral {
    struct machine *machine;
    const struct unit *unit;
    const uint32_t *clock; // the register that has its enable bit, or NULL
    uint32_t irq_levels;
    int32_t pins[SIGNAL_COUNT];
    // What a reset clears.
    uint64_t due;
    uint32_t low_signals;
    bool wants_dma[2];
    uint32_t dma_offsets[2];
    struct call_path origin; // of the transfer that it is making
    uint32_t registers[PERIPHERAL_WORDS];
    _Alignas(8) uint8_t state[128]; // its kind's own struct
};

#define REGISTER(self, offset) ((self)->registers[(offset) / 4])

// A register that no peripheral models.
struct stored {
    uint32_t address; // 0 for a free slot
    uint32_t value;
    const struct register_rule *rule; // or NULL
    uint32_t ones;
    bool fixed; // by the user
};

// The register that the firmware last read, and has done nothing since but read.
struct poll {
    uint32_t address, exception;
    const struct peripheral *peripheral; // whose clock is off, or NULL
    uint64_t since_ns, last_ns, reads;
    struct call_path path;
};

struct machine {
    struct part part;
    struct pins pins;
    struct origins *origins;
    struct console output;
    uint64_t crystal_hz; // 0 until it is given or guessed
    bool crystal_guessed;
    bool runs_on_crystal;
    uint16_t adc[ADC_CHANNELS];
    uint32_t vector_table;
    uint8_t *more_ram;
    bool has_external_bus;
    uint8_t *external[EXTERNAL_PAGES]; // each is made when it is first written
    uint32_t external_count;

    uint64_t hz, fastest_hz;
    uint64_t epoch_cycle, epoch_ns; // since which `hz` has held
    uint32_t dividers[ON_APB2 + 1];
    uint32_t wait_states; // as the firmware has set them
    uint64_t now;         // the cycle of the access or event in hand
    uint64_t next_due;
    uint64_t scheduled, dma_wanted, written; // a bit for each peripheral
    bool in_dma;
    uint32_t access_size;
    enum reset_cause reset_due;
    uint64_t changes_seen;
    uint8_t irq_sources[EXCEPTION_COUNT];
    struct poll poll;
    struct poll ended_poll; // the last one that lasted a while

    struct peripheral *by_role[ROLE_COUNT];
    struct peripheral *ports[PORTS_MAX];
    struct peripheral *lookup[LOOKUP_SLOTS];
    struct peripheral peripherals[UNITS_MAX + 1]; // the last watches the chips' IRQ line
    uint32_t stored_count;
    struct stored stored[STORED_MAX];
    struct core core;
};

// Runs to the cycle, or until the core stops or a reset is due.
void machine_run(struct machine *machine, uint64_t cycle);
// Lets the events happen that are due by the core's time.
void machine_catch_up(struct machine *machine);
void machine_set_hz(struct machine *machine, uint64_t hz);
uint64_t machine_ns(const struct machine *machine, uint64_t cycle);
uint64_t machine_cycle_at(const struct machine *machine, uint64_t t_ns);
// After pins changed. `origin` is NULL for the instruction in hand. The edges are timed
// to within `tolerance_pct`.
void machine_drive(struct machine *machine, const struct call_path *origin, uint8_t tolerance_pct);
// After anything that decides which peripheral has which pin.
void machine_refresh_ports(struct machine *machine);
// After something outside may have changed an input.
void machine_sense(struct machine *machine);
struct call_path machine_path(const struct machine *machine);

// A finding about the instruction in hand.
#define machine_report(machine, code, rule, lowered, ...)                                          \
    origins_report((machine)->origins,                                                             \
                   (struct finding_key){code, OF_FIRMWARE, (uint8_t)(rule), lowered},              \
                   machine_ns(machine, (machine)->now), machine_path(machine), __VA_ARGS__)

// For peripherals.

void peripheral_reset(struct peripheral *self);
// CYCLES_NEVER cancels it.
void peripheral_schedule(struct peripheral *self, uint64_t cycle);
// While a register is being read: its value changes with no event, but not before this cycle.
void peripheral_hold_value(struct peripheral *self, uint64_t until);
// `output` counts the unit's IRQs; beyond its last, the last is meant.
void peripheral_interrupt(struct peripheral *self, uint32_t output, bool level);
void peripheral_signal(struct peripheral *self, enum signal signal, bool level,
                       uint8_t tolerance_pct);
void peripheral_want_dma(struct peripheral *self, enum dma_way way, uint32_t offset, bool wants);
void peripheral_not_modelled(const struct peripheral *self, const char *what);

// After anything that may have made a peripheral want DMA.
static inline void machine_serve_dma(struct machine *machine) {
    if (machine->dma_wanted != 0 && !machine->in_dma && machine->by_role[ROLE_DMA] != NULL) {
        machine->by_role[ROLE_DMA]->unit->kind->serve(machine);
    }
}

static inline bool peripheral_is_clocked(const struct peripheral *self) {
    return self->clock == NULL || bit_of(*self->clock, self->unit->clock_bit);
}

static inline uint32_t peripheral_index(const struct peripheral *self) {
    return (uint32_t)(self - self->machine->peripherals);
}

// Core cycles in one of its bus's.
static inline uint32_t peripheral_divider(const struct peripheral *self) {
    return self->machine->dividers[self->unit->bus];
}

#endif
