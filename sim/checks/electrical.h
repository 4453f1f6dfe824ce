// The datasheets' electrical limits. A check is not made if the board lacks the facts for it.
#ifndef ETSIM_SIM_CHECKS_ELECTRICAL_H
#define ETSIM_SIM_CHECKS_ELECTRICAL_H

#include "sim/checks/checker.h"

void check_ratings(const struct checker *checker, const struct chip *chip);
// A chip in `heat_checked` is run to each time that the first of these gives, and is then measured
// by the second. `taken` counts those since the chip was last up to date.
uint64_t check_heat_next_ns(const struct checker *checker, const struct chip *chip, uint32_t taken);
void check_heat(const struct checker *checker, const struct chip *chip, uint64_t t_ns,
                uint32_t taken);
void check_heat_conclude(const struct checker *checker, const struct chip *chip);

#endif
