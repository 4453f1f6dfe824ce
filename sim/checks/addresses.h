// I2C addresses that nothing answered, and that were meant for a chip.
#ifndef ETSIM_SIM_CHECKS_ADDRESSES_H
#define ETSIM_SIM_CHECKS_ADDRESSES_H

#include "sim/checks/checker.h"

enum address_mistake { MISTAKE_NONE, MISTAKE_EIGHT_BIT, MISTAKE_SEVEN_BIT, MISTAKE_STRAP };

// How firmware might have come to call `address` when it meant this chip.
enum address_mistake address_mistake(const struct chip_model *model, enum address_strap strap,
                                     uint32_t address);
void check_addresses(const struct checker *checker, const struct bus *bus);

#endif
