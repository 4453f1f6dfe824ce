#include "sim/firmware/cortex_m/host.h"

#include "sim/firmware/cortex_m/core/access.h"
#include "sim/firmware/cortex_m/mcu/debug.h"
#include "sim/firmware/cortex_m/mcu/faults.h"
#include "sim/firmware/cortex_m/mcu/lifetime.h"
#include "sim/firmware/cortex_m/mcu/load_image.h"
#include "sim/firmware/cortex_m/mcu/memory_map.h"
#include "sim/firmware/cortex_m/mcu/polling.h"
#include "sim/firmware/cortex_m/mcu/reset_loop.h"
#include "sim/firmware/cortex_m/mcu/semihosting.h"
#include "sim/firmware/cortex_m/mcu/stack.h"
#include "sim/firmware/cortex_m/stm32/catalogue.h"
#include "sim/firmware/no_traffic.h"

#include <stdlib.h>

// A fault's handler gets this long to say what it has to, or to recover.
enum { HANDLER_MS = 100 };

struct host {
    struct machine machine; // first, so that the debugger's functions can take the host for it
    struct firmware_site site;
    struct image image;
    struct semihosting semihosting;
    struct fault fault; // the first whose handler has not returned
    uint64_t fault_ns;  // TIME_NEVER for none
    bool said_crystal, failed;
    struct loop_trace accesses; // of the last step
    struct stack_limit stack;
    struct reset_loop resets;
    struct origins origins;
};

static uint64_t now_ns(const struct host *host) {
    return machine_ns(&host->machine, host->machine.core.cycles);
}

static enum run_state fail_by_fault(struct host *host, struct error *error) {
    struct machine *machine = &host->machine;
    struct text text = TEXT_IN(error->text);
    faults_say(machine, &host->fault, host->fault_ns, &text);
    if (machine->core.stop == STOP_FAULT && machine->core.fault.taken == EXCEPTION_NONE &&
        host->fault.taken != EXCEPTION_NONE) {
        faults_say(machine, &machine->core.fault, now_ns(host), &text);
    }
    text.length -= text.length > 0;
    text.data[text.length] = '\0';
    host->failed = true;
    return RUN_FAILED;
}

// Any fault but a HardFault is the firmware's own business, if its handler returns.
static bool is_lost(struct host *host) {
    const struct core *core = &host->machine.core;
    if (core->stop == STOP_FAULT &&
        (host->fault_ns == TIME_NEVER || host->fault.taken > EXCEPTION_HARD_FAULT)) {
        host->fault = core->fault;
        host->fault_ns = now_ns(host);
    }
    if (host->fault_ns == TIME_NEVER) {
        return false;
    }
    if (host->fault.taken > EXCEPTION_HARD_FAULT &&
        !((core->active | core->pending) & exception_bit(host->fault.taken))) {
        host->fault_ns = TIME_NEVER;
        return false;
    }
    const bool stops_here = core->stop == STOP_FAULT &&
                            (core->fault.taken == EXCEPTION_NONE ||
                             (host->site.is_debugged && core->fault.taken == EXCEPTION_HARD_FAULT));
    return stops_here || core->stop == STOP_RESET || host->machine.reset_due != RESET_NONE ||
           host->semihosting.exited || now_ns(host) >= host->fault_ns + HANDLER_MS * NS_PER_MS;
}

static enum run_state after_stop(struct host *host, struct error *error) {
    struct machine *machine = &host->machine;
    if (machine->core.stop == STOP_SEMIHOSTING) {
        semihosting_serve(&host->semihosting, machine);
    }
    if (machine->core.stop == STOP_STACK_OVERFLOW) {
        stack_report_overflow(machine, &host->stack);
    }
    if (is_lost(host)) {
        return fail_by_fault(host, error);
    }
    if (machine->core.stop == STOP_RESET && reset_loop_note(&host->resets, machine)) {
        return RUN_ENDED;
    }
    if (machine->core.stop == STOP_RESET || machine->reset_due != RESET_NONE) {
        machine_reset(machine,
                      machine->reset_due != RESET_NONE ? machine->reset_due : RESET_SOFTWARE);
    } else if (machine->core.stop == STOP_DEEP_SLEEP) {
        machine_report(
            machine, FINDING_NOT_MODELLED, RULE_DEEP_SLEEP, false,
            "The firmware entered Stop or Standby mode. etsim treats that as Sleep mode: "
            "the clocks keep running, and any interrupt ends it.");
    }
    if (host->semihosting.exited && host->semihosting.status != 0) {
        error_set(error, "the firmware ended with exit status %u", host->semihosting.status);
        return RUN_FAILED;
    }
    return host->semihosting.exited ? RUN_ENDED : RUN_GOING;
}

static void bring_board_along(struct host *host, uint64_t t_ns) {
    struct machine *machine = &host->machine;
    board_wait(host->site.board, min_u64(t_ns, now_ns(host)));
    if (machine->crystal_guessed && !host->said_crystal &&
        machine->fastest_hz != machine->part.hz) {
        host->said_crystal = true;
        firmware_note(
            &host->site,
            "taking the crystal to be %s, which clocks the core at %s (--hz sets another frequency)",
            number_format_hz(machine->crystal_hz).text, number_format_hz(machine->fastest_hz).text);
    }
}

// A HardFault's handler may outlast `t_ns`, so that no run ends without telling of it.
static enum run_state run_until(void *context, uint64_t t_ns, struct error *error) {
    struct host *host = context;
    struct machine *machine = &host->machine;
    enum run_state state = RUN_GOING;
    while (state == RUN_GOING && (now_ns(host) < t_ns || host->fault_ns != TIME_NEVER)) {
        machine_run(machine, machine_cycle_at(machine, host->fault_ns != TIME_NEVER
                                                           ? now_ns(host) + 10 * NS_PER_US
                                                           : t_ns));
        state = after_stop(host, error);
    }
    bring_board_along(host, t_ns);
    return state;
}

static enum run_state step(void *context, uint64_t t_ns, struct error *error) {
    struct host *host = context;
    struct machine *machine = &host->machine;
    machine->core.steps = true;
    host->accesses.count = 0;
    machine->core.watched = &host->accesses;
    machine_run(machine, max_u64(machine->core.cycles + 1, machine_cycle_at(machine, t_ns)));
    machine->core.steps = false;
    machine->core.watched = NULL;
    machine->core.trace = NULL;
    const enum run_state state = after_stop(host, error);
    bring_board_along(host, t_ns);
    return state;
}

static void reset(void *context) {
    struct host *host = context;
    host->fault_ns = TIME_NEVER;
    host->failed = false;
    host->semihosting = (struct semihosting){0};
    machine_reset(&host->machine, RESET_SOFTWARE);
}

static bool was_accessed(void *context, uint32_t address, uint32_t size, bool writes) {
    const struct loop_trace *trace = &((const struct host *)context)->accesses;
    for (const struct access *access = trace->accesses; access < trace->accesses + trace->count;
         access++) {
        if ((access->kind == ACCESS_STORE) == writes &&
            access->address < (uint64_t)address + size &&
            address < (uint64_t)access->address + access->size) {
            return true;
        }
    }
    return false;
}

static bool set_register(struct machine *machine, const struct setting *setting,
                         struct error *error) {
    const uint32_t address = (uint32_t)setting->which;
    const struct peripheral *peripheral = memory_map_peripheral_at(machine, address);
    struct stored *stored = (peripheral == NULL || peripheral->unit->kind->yields_to_settings) &&
                                    memory_map_is_register(address) && address >> 12 != 0xE000E
                                ? memory_map_stored(machine, address)
                                : NULL;
    if (stored == NULL) {
        return fail(error, "0x%08X cannot be set: it is %s%s", address,
                    peripheral != NULL ? "a register that etsim models, of "
                                       : "not a peripheral's register",
                    peripheral != NULL ? peripheral->unit->name : "");
    }
    *stored = (struct stored){.address = address, .value = setting->value, .fixed = true};
    return true;
}

static bool check_pin(const struct machine *machine, int32_t pin, struct error *error) {
    return pin == NO_PIN ||
           (pin >= FIRST_PORT_PIN &&
            machine->ports[(pin - FIRST_PORT_PIN) / PINS_PER_PORT] != NULL) ||
           fail(error, "the %s has no pin %s; name the port and bit, as in PA4", machine->part.name,
                wiring_pin_name(pin).text);
}

static bool set(void *context, const struct setting *setting, struct error *error) {
    struct machine *machine = context;
    if (setting->kind == SETTING_REGISTER) {
        return set_register(machine, setting, error);
    }
    if (setting->kind == SETTING_ADC) {
        for (int64_t channel = 0; channel < ADC_CHANNELS; channel++) {
            if (setting->which == channel || setting->which == EVERY_CHANNEL) {
                machine->adc[channel] = (uint16_t)setting->value;
            }
        }
        return true;
    }
    const bool ok =
        (setting->kind != SETTING_PIN || check_pin(machine, (int32_t)setting->which, error)) &&
        setting_apply_to_pins(setting, &machine->pins, error);
    machine_sense(machine);
    return ok;
}

static void conclude(void *context) {
    struct host *host = context;
    board_conclude(host->site.board, ALL_FINDINGS);
    if (!host->failed) {
        no_traffic_report(host->site.board, &host->machine.pins);
        polling_conclude(&host->machine);
        reset_loop_conclude(&host->resets, &host->machine);
    }
    origins_catch_up(&host->origins);
    console_flush(&host->machine.output);
}

static void close_host(void *context) {
    struct host *host = context;
    origins_close(&host->origins);
    machine_close(&host->machine);
    image_close(&host->image);
    free(host);
}

static bool build(struct host *host, const struct firmware_spec *spec, struct error *error) {
    struct machine *machine = &host->machine;

    pins_init(&machine->pins, host->site.board, (struct pin){.direction = PIN_INPUT});
    bool ok = part_load(&machine->part, &stm32_catalogue, spec->files, spec->mcu, error) &&
              machine_open(machine, error) &&
              image_open(&host->image, spec->files, spec->image, error) &&
              load_image(machine, &host->image, spec->load_address, error) &&
              wiring_parse(&machine->pins.wiring, spec->wires, error);
    for (size_t wire = 0; wire < WIRE_COUNT && ok; wire++) {
        ok = check_pin(machine, machine->pins.wiring.pins[wire], error);
    }
    return ok;
}

bool arm_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                    const struct firmware_site *site, struct error *error) {
    static const struct debug_target target = {
        debug_describe, debug_get_register, debug_set_register, PC, debug_read, debug_write, step,
        reset,          was_accessed};
    struct host *host = calloc(1, sizeof *host);
    if (host == NULL) {
        return fail(error, "out of memory");
    }
    struct machine *machine = &host->machine;
    host->site = *site;
    host->fault_ns = TIME_NEVER;
    if (!build(host, spec, error)) {
        close_host(host);
        return false;
    }
    origins_open(&host->origins, &host->image, site);
    machine->origins = &host->origins;
    machine->output.file = site->output;
    machine->crystal_hz = spec->hz;
    machine->core.skips = site->board->engine == ENGINE_FAST;
    machine_reset(machine, RESET_POWER);
    host->stack = stack_find_limit(&machine->part, &host->image, machine->core.r[SP]);
    machine->core.stack_floor = host->stack.floor;
    if (machine->vector_table != 0) {
        firmware_note(
            site, "the firmware begins at 0x%08X, so it is started there, as a boot loader would",
            machine->vector_table);
    }
    *firmware = (struct firmware){.run_until = run_until,
                                  .close = close_host,
                                  .context = host,
                                  .set = set,
                                  .conclude = conclude,
                                  .pins = &machine->pins,
                                  .debug_target = &target};
    return true;
}

const struct machine *arm_host_machine(const struct firmware *firmware) {
    return firmware->context;
}
