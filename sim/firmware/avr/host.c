#include "sim/firmware/avr/host.h"

#include "sim/firmware/avr/flash.h"
#include "sim/firmware/avr/machine.h"

#include <avr_eeprom.h>
#include <avr_extint.h>
#include <avr_uart.h>
#include <sim_cycle_timers.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_HZ = 16000000, UARTS_MAX = 4, EXTERNAL_INTERRUPTS = 8 };

struct host {
    struct machine machine;
    struct image image;
    struct avr_flash memory;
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

// simavr's own would wait in real time.
static void sleep_at_once(avr_t *avr, avr_cycle_count_t cycles) {
    (void)avr;
    (void)cycles;
}

// A sleep lasts until the next timer, so one stands where the run is to pause.
static avr_cycle_count_t on_pause_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)avr;
    (void)context;
    return when + 1;
}

static void on_serial(avr_irq_t *signal, uint32_t byte, void *file) {
    (void)signal;
    if (byte >= ' ' ? byte != 0x7F : byte == '\n' || byte == '\t') {
        fputc((int)byte, file);
    } else if (byte != '\r') {
        fprintf(file, "\\x%02X", byte);
    }
    if (byte == '\n') {
        fflush(file);
    }
}

static void on_reset(avr_io_t *module) {
    peripherals_reset((struct machine *)module);
    ports_reset((struct machine *)module);
}

static enum firmware_state run_until(void *context, uint64_t t_ns, struct error *error) {
    struct machine *machine = context;
    avr_t *avr = machine->avr;
    const uint64_t end = machine_cycle_at(machine, t_ns);
    int state = avr->state;
    ports_refresh(machine);
    avr_cycle_timer_register(avr, end - min_u64(end, avr->cycle), on_pause_due, machine);
    while (avr->cycle < end && (state == cpu_Running || state == cpu_Sleeping)) {
        state = avr_run(avr);
    }
    board_drive(machine->board, min_u64(t_ns, machine_now_ns(machine)), 0, 0);
    if (state == cpu_Running || state == cpu_Sleeping || state == cpu_Done) {
        return state == cpu_Done ? FIRMWARE_ENDED : FIRMWARE_RUNNING;
    }
    error_set(error, "the firmware crashed at %s, at address 0x%X; is it built for the %s?",
              time_format(machine_now_ns(machine)).text, (uint32_t)avr->pc, avr->mmcu);
    return FIRMWARE_FAILED;
}

static void close_host(void *context) {
    struct host *host = context;
    if (host->machine.avr != NULL) {
        avr_terminate(host->machine.avr);
        free(host->machine.avr);
    }
    image_close(&host->image);
    free(host);
}

static void connect_serial(avr_t *avr, FILE *serial) {
    for (uint32_t name = '0'; name < '0' + UARTS_MAX; name++) {
        avr_irq_t *output = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ(name), UART_IRQ_OUTPUT);
        if (output != NULL) {
            avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS(name), &(uint32_t){0});
            avr_irq_register_notify(output, on_serial, serial);
        }
    }
}

static bool build(struct host *host, const struct firmware_spec *spec, struct error *error) {
    struct machine *machine = &host->machine;
    struct avr_flash *memory = &host->memory;
    if (!image_open(&host->image, spec->image, error) ||
        !avr_flash_load(memory, &host->image, error)) {
        return false;
    }
    char mcu[sizeof memory->mcu];
    text_format(mcu, sizeof mcu, "%s",
                spec->mcu != NULL        ? spec->mcu
                : memory->mcu[0] != '\0' ? memory->mcu
                                         : "atmega328p");
    for (char *at = mcu; *at != '\0'; at++) {
        *at |= 0x20;
    }
    avr_global_logger_set(stay_quiet);
    avr_t *avr = machine->avr = avr_make_mcu_by_name(mcu);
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
    avr->frequency = spec->hz != 0 ? (uint32_t)spec->hz : DEFAULT_HZ;
    avr->vcc = avr->avcc = avr->aref = 5000;
    avr->sleep = sleep_at_once;
    avr_loadcode(avr, memory->flash, (uint32_t)memory->flash_size, 0);
    if (memory->eeprom_size > 0) {
        avr_ioctl(avr, AVR_IOCTL_EEPROM_SET,
                  &(avr_eeprom_desc_t){memory->eeprom, 0, (uint32_t)memory->eeprom_size});
    }
    // Otherwise a low level on such a pin is polled in every cycle.
    for (uint32_t number = 0; number < EXTERNAL_INTERRUPTS; number++) {
        avr_extint_set_strict_lvl_trig(avr, (uint8_t)number, 0);
    }
    return ports_connect(machine, mcu, spec->wires, error);
}

bool avr_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                    const struct firmware_site *site, struct error *error) {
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
    connect_serial(machine->avr, site->output);
    peripherals_connect(machine);
    machine->module = (avr_io_t){.kind = "etsim", .reset = on_reset};
    avr_register_io(machine->avr, &machine->module);
    on_reset(&machine->module);
    *firmware = (struct firmware){run_until, close_host, host};
    return true;
}
