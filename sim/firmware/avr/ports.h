// Connects the port pins to the nets, in both directions.
#ifndef ETSIM_SIM_FIRMWARE_AVR_PORTS_H
#define ETSIM_SIM_FIRMWARE_AVR_PORTS_H

#include "sim/firmware/avr/machine.h"

bool ports_connect(struct machine *machine, const char *wires, struct error *error);
// For a pin, or a device on the I2C bus.
bool ports_set(struct machine *machine, const struct setting *setting, struct error *error);
void ports_reset(struct machine *machine);
// Brings the lines into step with the pins, and the pins with the lines.
void ports_refresh(struct machine *machine);
// A peripheral takes a pin from its port, or gives it back. The TWI sets the direction too; the SPI
// leaves it to DDR.
void ports_take(struct machine *machine, int32_t pin, bool taken, bool level);
// After something that decides what the pin does has changed.
void ports_follow(struct machine *machine, int32_t pin);
// Looks at the IRQ wire. Returns when it may next change, or TIME_NEVER.
uint64_t ports_follow_irq(struct machine *machine);
// Requests each enabled interrupt whose pin is low, if it is set to that level.
void ports_raise_low_interrupts(struct machine *machine);

#endif
