// Faults in the traffic on an I2C bus.
#ifndef ETSIM_SIM_CHECKS_I2C_H
#define ETSIM_SIM_CHECKS_I2C_H

#include "sim/checks/checker.h"

// These three come after the bus's monitor has seen the edge, and before the devices do.
void check_i2c_address(const struct checker *checker, const struct bus *bus, bool acknowledged);
void check_i2c_read_bit(const struct checker *checker, const struct bus *bus);
void check_i2c_boundary(const struct checker *checker, const struct bus *bus);
// Before the chip acts on the event.
void check_i2c_target(const struct checker *checker, const struct bus *bus, const struct chip *chip,
                      enum i2c_target_event event, bool sda);
// The controller moved SDA under a high SCL, while a device held it low.
void check_i2c_held(const struct checker *checker, const struct bus *bus);

#endif
