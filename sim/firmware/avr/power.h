// The clock's prescaler, power reduction and the sleep modes.
#ifndef ETSIM_SIM_FIRMWARE_AVR_POWER_H
#define ETSIM_SIM_FIRMWARE_AVR_POWER_H

#include "sim/firmware/avr/machine.h"

void power_connect(struct machine *machine);
void power_reset(struct machine *machine);
// Whether a write to this peripheral is lost, which is then reported.
bool power_is_off(struct machine *machine, enum machine_rule peripheral);
// After a SLEEP with interrupts off, which simavr takes for the end; it is not, if
// the watchdog runs.
void power_sleep_for_watchdog(struct machine *machine);
// Stays powered down until something wakes it, but not past `t_ns`.
void power_stay_down(struct machine *machine, uint64_t t_ns);

#endif
