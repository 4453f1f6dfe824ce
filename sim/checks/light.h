// LEDs that firmware means to light, and that stay dark.
#ifndef ETSIM_SIM_CHECKS_LIGHT_H
#define ETSIM_SIM_CHECKS_LIGHT_H

#include "sim/checks/checker.h"

// Whether the chip has to be brought up to date for check_light().
bool check_light_needs_charge(const struct checker *checker, const struct chip *chip);
// At the end of each write.
void check_light(const struct checker *checker, const struct chip *chip);
// Before and after its power is switched.
void check_before_power(const struct checker *checker, const struct chip *chip);
void check_after_power(const struct checker *checker, const struct chip *chip);
// For the follower of a cascade, as time passes.
void check_stall(const struct checker *checker, const struct chip *chip);
void check_light_conclude(const struct checker *checker, const struct chip *chip, uint64_t codes);

#endif
