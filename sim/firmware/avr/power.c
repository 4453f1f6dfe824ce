// The clock's prescaler, power reduction and the sleep modes, none of which simavr has.
#include "sim/firmware/avr/power.h"

#include "sim/firmware/avr/ports.h"

#include <avr_watchdog.h>
#include <sim_cycle_timers.h>

enum { CLKPCE = 0x80, CLKPS = 0x0F, CLKPS_MAX = 8, CHANGE_CYCLES = 4, PRADC = 0x01 };

static void move_origin(struct machine *machine, uint64_t t_ns) {
    machine->origin_ns = t_ns;
    machine->origin_cycle = machine->avr->cycle;
    machine->pause_cycle = 0;
    machine->changes_seen = UINT64_MAX;
}

// The watchdog has an oscillator of its own, but simavr counts it in the processor's cycles. Of its
// two timers, this is not the short one that ends a change of its settings.
static avr_cycle_timer_slot_t *watchdog_timer(const struct machine *machine) {
    const avr_io_t *watchdog = machine_module(machine, "watchdog");
    avr_cycle_timer_slot_t *last = NULL;
    for (avr_cycle_timer_slot_t *slot = machine->avr->cycle_timers.timer; slot != NULL;
         slot = slot->next) {
        if (watchdog != NULL && slot->param == watchdog) {
            last = slot;
        }
    }
    return last;
}

static void set_timer(avr_t *avr, const avr_cycle_timer_slot_t *slot, uint64_t cycles) {
    avr_cycle_timer_register(avr, cycles, slot->timer, slot->param);
}

static uint64_t cycles_left(const avr_t *avr, const avr_cycle_timer_slot_t *slot) {
    return slot->when - min_u64(slot->when, avr->cycle);
}

static void divide_clock(struct machine *machine, uint32_t shift) {
    avr_t *avr = machine->avr;
    const uint32_t before = avr->frequency;
    const avr_cycle_timer_slot_t *slot = watchdog_timer(machine);
    move_origin(machine, machine_now_ns(machine));
    avr->frequency = machine->hz >> shift;
    if (slot != NULL) {
        avr_watchdog_t *watchdog = slot->param;
        watchdog->cycle_count = watchdog->cycle_count * avr->frequency / before;
        set_timer(avr, slot, cycles_left(avr, slot) * avr->frequency / before);
    }
}

static void on_prescaler(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    struct machine *machine = context;
    if (value == CLKPCE) {
        machine->prescaler_open_until = avr->cycle + CHANGE_CYCLES + 1;
    } else if (avr->cycle < machine->prescaler_open_until && !(value & CLKPCE) &&
               (value & CLKPS) <= CLKPS_MAX) {
        machine->prescaler_open_until = 0;
        avr->data[address] = value & CLKPS;
        divide_clock(machine, value & CLKPS);
    }
}

static void on_power_reduction(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    struct machine *machine = context;
    const struct avr_power_reduction *power = &machine->part->power;
    if (value & ~avr->data[address] & ~(power->twi | power->spi | power->usi | PRADC)) {
        machine_raise(machine, FINDING_NOT_MODELLED, RULE_POWER,
                      "PRR switches off a timer or a USART. In etsim those keep working.");
    }
    avr->data[address] = value;
}

bool power_is_off(struct machine *machine, enum machine_rule peripheral) {
    const struct avr_power_reduction *power = &machine->part->power;
    const uint8_t masks[] = {
        [RULE_TWI] = power->twi, [RULE_SPI] = power->spi, [RULE_USI] = power->usi};
    const char *const names[] = {[RULE_TWI] = "TWI", [RULE_SPI] = "SPI", [RULE_USI] = "USI"};
    const bool is_off = machine->avr->data[power->address] & masks[peripheral];
    if (is_off) {
        char message[120];
        text_format(message, sizeof message,
                    "The %s was written while its clock was off, so the write was lost. "
                    "Clear PR%s in PRR first.",
                    names[peripheral], names[peripheral]);
        machine_raise(machine, FINDING_CLOCK_OFF, peripheral, message);
    }
    return is_off;
}

static void power_down(struct machine *machine) {
    machine->is_powered_down = true;
    machine->pause_cycle = 0;
}

// simavr calls this before it adds `cycles`. Its own would wait in real time.
static void on_sleep(avr_t *avr, avr_cycle_count_t cycles) {
    struct machine *machine = avr->custom.data;
    const struct avr_sleep_control *sleep = &machine->part->sleep;
    const uint8_t control = avr->data[sleep->address];
    if (sleep->address == 0) {
        machine_raise(
            machine, FINDING_NOT_MODELLED, RULE_SLEEP,
            "etsim does not know this processor's sleep modes, and treats each as idle mode.");
    } else if (!(control & sleep->enable)) {
        avr->cycle -= cycles + 1;
        avr->state = cpu_Running;
    } else if ((control & sleep->mode_middle) && !(control & sleep->mode_low)) {
        avr->cycle -= cycles + 1;
        power_down(machine);
    } else if (control & (sleep->mode_low | sleep->mode_high)) {
        machine_raise(machine, FINDING_NOT_MODELLED, RULE_SLEEP,
                      "etsim treats power-save, "
                      "extended standby and ADC noise reduction as idle mode: "
                      "every timer keeps running, and any interrupt ends the sleep.");
    }
}

void power_sleep_for_watchdog(struct machine *machine) {
    const avr_watchdog_t *watchdog = (const avr_watchdog_t *)machine_module(machine, "watchdog");
    if (watchdog_timer(machine) != NULL && avr_regbit_get(machine->avr, watchdog->wde)) {
        machine->avr->state = cpu_Sleeping;
        power_down(machine);
    }
}

void power_stay_down(struct machine *machine, uint64_t t_ns) {
    avr_t *avr = machine->avr;
    const avr_run_t run = avr->run;
    for (;;) {
        const uint64_t irq_ns = ports_follow_irq(machine);
        const uint64_t now_ns = machine_now_ns(machine);
        const avr_cycle_timer_slot_t *slot = watchdog_timer(machine);
        ports_raise_low_interrupts(machine);
        // The watchdog resets by changing what runs next.
        if (avr->run != run || (avr->sreg[S_I] && avr_has_pending_interrupts(avr))) {
            machine->is_powered_down = false;
            avr->state = cpu_Running;
            avr_service_interrupts(avr);
            return;
        }
        if (now_ns >= t_ns) {
            return;
        }
        const uint64_t left = slot != NULL ? cycles_left(avr, slot) : UINT64_MAX;
        const uint64_t until = machine_cycle_of(machine, min_u64(t_ns, irq_ns));
        const uint64_t cycles = min_u64(left, max_u64(until, avr->cycle + 1) - avr->cycle);
        move_origin(machine, now_ns + max_u64(1, time_of_index(cycles, avr->frequency)));
        if (slot != NULL) {
            set_timer(avr, slot, left - cycles);
            avr_cycle_timer_process(avr);
        }
    }
}

void power_reset(struct machine *machine) {
    machine->is_powered_down = false;
    machine->prescaler_open_until = 0;
    divide_clock(machine, 0);
}

void power_connect(struct machine *machine) {
    machine->avr->custom.data = machine;
    machine->avr->sleep = on_sleep;
    if (machine->part->clock_prescaler != 0) {
        machine_take_writes(machine, machine->part->clock_prescaler, on_prescaler);
    }
    if (machine->part->power.address != 0) {
        machine_take_writes(machine, machine->part->power.address, on_power_reduction);
    }
}
