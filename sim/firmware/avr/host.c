#include "sim/firmware/avr/host.h"

#include "sim/firmware/avr/debug.h"
#include "sim/firmware/avr/flash.h"
#include "sim/firmware/avr/machine.h"
#include "sim/firmware/avr/opcodes.h"
#include "sim/firmware/avr/peripherals.h"
#include "sim/firmware/avr/ports.h"
#include "sim/firmware/avr/power.h"
#include "sim/firmware/avr/serial.h"
#include "sim/firmware/avr/usi.h"
#include "sim/firmware/no_traffic.h"

#include <avr_adc.h>
#include <avr_eeprom.h>
#include <sim_cycle_timers.h>
#include <stdlib.h>
#include <string.h>

enum { SUPPLY_MV = 5000, ADC_TOP = 1023, DEFAULT_HZ = 16000000 };

struct host {
    struct machine machine;
    struct image image;
    struct avr_flash memory;
    struct serial serial;
};

bool avr_host_become(char **arguments, struct error *error) {
    (void)arguments;
    (void)error;
    return true;
}

static void stay_quiet(avr_t *avr, const int level, const char *format, va_list arguments) {
    (void)avr;
    (void)level;
    (void)format;
    (void)arguments;
}

// A sleep lasts until the next timer, so one stands where the run is to pause.
static avr_cycle_count_t on_pause_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)avr;
    (void)context;
    return when + 1;
}

// simavr resets its other modules after this one, so the work waits until it has done.
static void on_reset(avr_io_t *module) {
    struct machine *machine = (struct machine *)module;
    machine->was_reset = true;
    machine->pause_cycle = 0;
}

static void reset(struct machine *machine) {
    machine->was_reset = false;
    machine->calls.innermost = 0;
    power_reset(machine);
    peripherals_reset(machine);
    usi_reset(machine);
    ports_reset(machine);
}

static uint32_t stack_pointer(const avr_t *avr) {
    return (uint32_t)avr->data[R_SPH] << 8 | avr->data[R_SPL];
}

// simavr has no hook for calls, so they are told by the stack pointer and the instruction.
OUT_OF_LINE static void follow_calls(struct machine *machine, uint32_t pc, uint32_t sp) {
    const avr_t *avr = machine->avr;
    const uint32_t code = (uint32_t)avr->flash[pc + 1] << 8 | avr->flash[pc];
    const bool is_long_call = opcode_is_long_call(code);
    if (opcode_is_return(code)) {
        calls_resume(&machine->calls, sp + avr->address_size, avr->pc);
    } else if (is_long_call || opcode_is_indirect_call(code) || opcode_is_relative_call(code)) {
        calls_enter(&machine->calls, sp, pc + (is_long_call ? 4 : 2));
    }
    // An interrupt is taken in the same step as the instruction before it.
    if (avr->interrupts.running_ptr > machine->interrupts_running) {
        const uint8_t *top = &avr->data[stack_pointer(avr) + 1];
        uint32_t back = 0;
        for (uint32_t i = 0;
             i < avr->address_size && stack_pointer(avr) + avr->address_size <= avr->ramend; i++) {
            back = back << 8 | top[i];
        }
        if (opcode_is_return(code)) {
            calls_resume(&machine->calls, sp + avr->address_size, 2 * back);
        }
        calls_interrupt(&machine->calls, stack_pointer(avr) + avr->address_size, 2 * back);
    }
    machine->interrupts_running = avr->interrupts.running_ptr;
}

static inline int run_one(struct machine *machine) {
    avr_t *avr = machine->avr;
    const uint32_t pc = avr->pc;
    const uint32_t sp = stack_pointer(avr);
    const int state = avr_run(avr);
    if ((sp != stack_pointer(avr) || avr->interrupts.running_ptr != machine->interrupts_running) &&
        pc < avr->flashend) {
        follow_calls(machine, pc, sp);
    }
    return state;
}

static bool is_alive(int state) {
    return state == cpu_Running || state == cpu_Sleeping;
}

// Until `t_ns`, or until something needs a look between two instructions.
static void run_a_while(struct machine *machine, uint64_t t_ns, bool one_step) {
    avr_t *avr = machine->avr;
    const uint64_t end = machine_cycle_of(machine, t_ns);
    if (end != machine->pause_cycle) {
        machine->pause_cycle = end;
        ports_refresh(machine);
        avr_cycle_timer_register(avr, end - min_u64(end, avr->cycle), on_pause_due, machine);
    }
    if (machine->low_interrupts == 0 && !one_step) {
        while (is_alive(run_one(machine)) && avr->cycle < machine->pause_cycle) {
        }
        return;
    }
    do {
        ports_raise_low_interrupts(machine);
    } while (is_alive(run_one(machine)) && avr->cycle < machine->pause_cycle && !one_step);
}

static enum run_state run(struct machine *machine, uint64_t t_ns, bool one_step,
                          struct error *error) {
    avr_t *avr = machine->avr;
    for (bool first = true;
         one_step ? first : is_alive(avr->state) && avr->cycle < machine_cycle_of(machine, t_ns);
         first = false) {
        if (machine->is_powered_down) {
            power_stay_down(machine, t_ns);
        } else {
            run_a_while(machine, t_ns, one_step);
        }
        if (avr->state == cpu_Done) {
            power_sleep_for_watchdog(machine);
        }
        if (machine->was_reset) {
            reset(machine);
            board_report(machine->board,
                         (struct finding_key){FINDING_WATCHDOG_RESET, OF_FIRMWARE, 0, true},
                         machine_now_ns(machine), "The watchdog reset the processor.");
        }
    }
    const int state = avr->state;
    board_wait(machine->board, min_u64(t_ns, machine_now_ns(machine)));
    if (is_alive(state) || state == cpu_Done) {
        return state == cpu_Done ? RUN_ENDED : RUN_GOING;
    }
    error_set(error, "the firmware crashed at %s, at address 0x%X; is it built for the %s?",
              time_format(machine_now_ns(machine)).text, (uint32_t)avr->pc, avr->mmcu);
    return RUN_FAILED;
}

static enum run_state run_until(void *context, uint64_t t_ns, struct error *error) {
    return run(context, t_ns, false, error);
}

static enum run_state step(void *context, uint64_t t_ns, struct error *error) {
    return run(context, t_ns, true, error);
}

static void reset_for_debugger(void *context) {
    struct machine *machine = context;
    avr_reset(machine->avr);
    machine->is_powered_down = false;
    reset(machine);
}

// A reading is given as against the supply, which is also the usual reference.
static bool set(void *context, const struct setting *setting, struct error *error) {
    struct machine *machine = context;
    avr_irq_t *inputs = avr_io_getirq(machine->avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0);
    if (setting->kind == SETTING_REGISTER) {
        return fail(error, "registers can be set only on a Cortex-M");
    }
    if (setting->kind != SETTING_ADC) {
        return ports_set(machine, setting, error);
    }
    if (inputs == NULL || setting->value > ADC_TOP || setting->which > ADC_IRQ_ADC15) {
        return fail(error, "an AVR's ADC has at most 16 channels, which read 0 to 1023");
    }
    for (int64_t channel = 0; channel <= ADC_IRQ_ADC15; channel++) {
        if (setting->which == channel || setting->which == EVERY_CHANNEL) {
            avr_raise_irq(inputs + channel, (setting->value * SUPPLY_MV + ADC_TOP - 1) / ADC_TOP);
        }
    }
    return true;
}

static void conclude(void *context) {
    struct machine *machine = context;
    board_conclude(machine->board, ALL_FINDINGS);
    if (machine->avr->state != cpu_Crashed) {
        no_traffic_report(machine->board, &machine->pins);
    }
    origins_catch_up(&machine->origins);
    console_flush(&((struct host *)context)->serial.console);
}

static void close_host(void *context) {
    struct host *host = context;
    if (host->machine.avr != NULL) {
        avr_terminate(host->machine.avr);
        free(host->machine.avr);
    }
    origins_close(&host->machine.origins);
    image_close(&host->image);
    free(host);
}

// The name on a chip has letters for its revision, voltage and package, as in ATmega16A-PU. They
// are taken off until simavr knows it.
static avr_t *make_by_printed_name(char *mcu) {
    char shorter[64];
    text_format(shorter, sizeof shorter, "%.*s", (int)strcspn(mcu, "- "), mcu);
    avr_t *avr = avr_make_mcu_by_name(shorter);
    for (size_t length = strlen(shorter);
         avr == NULL && length > 0 && !is_digit(shorter[length - 1]);) {
        shorter[--length] = '\0';
        avr = avr_make_mcu_by_name(shorter);
    }
    if (avr != NULL) {
        memcpy(mcu, shorter, strlen(shorter) + 1);
    }
    return avr;
}

static bool build(struct host *host, const struct firmware_spec *spec, struct error *error) {
    struct machine *machine = &host->machine;
    struct avr_flash *memory = &host->memory;
    if (!image_open(&host->image, spec->files, spec->image, error)) {
        return false;
    }
    if (!avr_flash_load(memory, &host->image, error)) {
        image_add_processor(&host->image, PROCESSOR_AVR, error);
        return false;
    }
    char *mcu = machine->mcu;
    text_format(mcu, sizeof machine->mcu, "%s",
                spec->mcu != NULL        ? spec->mcu
                : memory->mcu[0] != '\0' ? memory->mcu
                                         : "atmega328p");
    for (char *at = mcu; *at != '\0'; at++) {
        *at |= 0x20;
    }
    avr_global_logger_set(stay_quiet);
    avr_t *avr = machine->avr = make_by_printed_name(mcu);
    if (avr == NULL || avr_init(avr) != 0) {
        return fail(error,
                    "simavr has no processor \"%s\"; give one such as atmega328p, "
                    "atmega2560 or attiny85 with --mcu",
                    mcu);
    }
    if (memory->flash_size > avr->flashend + 1U) {
        return fail(error, "%s: its %zu bytes do not fit the flash of the %s; see --mcu",
                    spec->image, memory->flash_size, mcu);
    }
    machine->hz = avr->frequency = spec->hz != 0 ? (uint32_t)spec->hz : DEFAULT_HZ;
    avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
    machine->part = avr_part_of(mcu);
    avr_loadcode(avr, memory->flash, (uint32_t)memory->flash_size, 0);
    if (memory->eeprom_size > 0) {
        avr_ioctl(avr, AVR_IOCTL_EEPROM_SET,
                  &(avr_eeprom_desc_t){memory->eeprom, 0, (uint32_t)memory->eeprom_size});
    }
    return ports_connect(machine, spec->wires, error);
}

bool avr_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                    const struct firmware_site *site, struct error *error) {
    static const struct debug_target target = {
        NULL,         debug_avr_get_register, debug_avr_set_register,
        DEBUG_AVR_PC, debug_avr_read,         debug_avr_write,
        step,         reset_for_debugger,     NULL};
    struct host *host = calloc(1, sizeof *host);
    if (host == NULL) {
        return fail(error, "out of memory");
    }
    struct machine *machine = &host->machine;
    machine->board = site->board;
    if (!build(host, spec, error)) {
        close_host(host);
        return false;
    }
    if (spec->hz == 0 || (spec->mcu == NULL && host->memory.mcu[0] == '\0')) {
        firmware_note(site, "taking --mcu %s --hz %u", machine->mcu, machine->hz);
    }
    machine->is_probe = site->is_probe;
    origins_open(&machine->origins, &host->image, site);
    serial_connect(&host->serial, machine->avr, site->output);
    peripherals_connect(machine);
    power_connect(machine);
    usi_connect(machine);
    machine->module = (avr_io_t){.kind = "etsim", .reset = on_reset};
    avr_register_io(machine->avr, &machine->module);
    reset(machine);
    *firmware = (struct firmware){.run_until = run_until,
                                  .close = close_host,
                                  .context = host,
                                  .set = set,
                                  .conclude = conclude,
                                  .pins = &machine->pins,
                                  .debug_target = &target};
    return true;
}
