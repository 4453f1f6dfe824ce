// Findings that no single chip can make, because they need the whole bus or the whole run. These
// functions reach all of the checks.
#ifndef ETSIM_SIM_CHECKS_CHECKS_H
#define ETSIM_SIM_CHECKS_CHECKS_H

#include "sim/checks/checker.h"

void checks_start(const struct checker *checker);
// Reports the breaches of I2C timing that are held back.
void checks_report_timing(const struct checker *checker);
// Forgets every edge so far. From now on, times are exact to `resolution_ns`.
void checks_restart_timing(const struct checker *checker, uint64_t resolution_ns);
// For chips that are up to date. Raises what is held back of the finding codes in `codes`.
void checks_conclude(const struct checker *checker, uint64_t codes);

#endif
