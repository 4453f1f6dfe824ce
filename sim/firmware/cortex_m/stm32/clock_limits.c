#include "sim/firmware/cortex_m/stm32/clock_limits.h"

enum { MHZ = 1000000, RULE_WAIT_STATES = ON_APB2 + 1 };

// An oscillator that is trimmed to a crystal may be a little above its nominal frequency.
static bool exceeds(uint64_t hz, uint32_t limit_mhz) {
    return limit_mhz != 0 && hz > (uint64_t)limit_mhz * MHZ * 101 / 100;
}

static void report(struct machine *machine, uint32_t rule, struct call_path path,
                   const char *what) {
    char doubt[96] = "";
    if (machine->crystal_guessed && machine->runs_on_crystal) {
        text_format(doubt, sizeof doubt, " This assumes a crystal of %s; --hz sets another.",
                    number_format_hz(machine->crystal_hz).text);
    }
    origins_report(machine->origins,
                   (struct finding_key){FINDING_CLOCK_TOO_FAST, OF_FIRMWARE, rule, false},
                   machine_ns(machine, machine->now), path, "%s%s", what, doubt);
}

static void check_bus(struct machine *machine, enum peripheral_bus bus, struct call_path path) {
    static const char *const names[] = {"The core", "APB1", "APB2"};
    const uint64_t hz = machine->hz / machine->dividers[bus];
    char what[200];
    if (exceeds(hz, machine->part.max_mhz[bus])) {
        text_format(what, sizeof what, "%s runs at %s, and the limit of the %s is %u MHz. %s.",
                    names[bus], number_format_hz(hz).text, machine->part.name,
                    machine->part.max_mhz[bus],
                    bus == ON_AHB ? "Lower the PLL's frequency" : "Set its prescaler in RCC_CFGR");
        report(machine, bus, path, what);
    }
}

void clock_limits_check_core(struct machine *machine) {
    const struct part *part = &machine->part;
    uint32_t needed = 0;
    char what[200];
    while (needed < WAIT_STATES_MAX && part->flash_mhz[needed + 1] != 0 &&
           exceeds(machine->hz, part->flash_mhz[needed])) {
        needed++;
    }
    check_bus(machine, ON_AHB, machine_path(machine));
    if (!part->no_waits && machine->by_role[ROLE_FLASH] != NULL && machine->wait_states < needed) {
        text_format(what, sizeof what,
                    "At %s the flash needs %u wait state%s, and has %u, "
                    "so the core would read wrong instructions. "
                    "Set LATENCY in FLASH_ACR before raising the clock.",
                    number_format_hz(machine->hz).text, needed, needed == 1 ? "" : "s",
                    machine->wait_states);
        report(machine, RULE_WAIT_STATES, machine_path(machine), what);
    }
}

void clock_limits_check_buses(struct machine *machine, struct call_path origin) {
    if (!exceeds(machine->hz, machine->part.max_mhz[ON_AHB])) {
        check_bus(machine, ON_APB1, origin);
        check_bus(machine, ON_APB2, origin);
    }
}
