// Faults in the traffic and the timing on a 3-wire bus.
#ifndef ETSIM_SIM_CHECKS_THREE_WIRE_H
#define ETSIM_SIM_CHECKS_THREE_WIRE_H

#include "sim/checks/checker.h"

// Before the devices see it. `before` and `after` are the levels of the bus's lines.
void check_three_wire_edge(const struct checker *checker, const struct bus *bus, uint32_t before,
                           uint32_t after);
// After the chip has seen it. `events` are those of its target.
void check_three_wire_target(const struct checker *checker, const struct chip *chip,
                             uint32_t events);
void check_three_wire_conclude(const struct checker *checker, const struct bus *bus);

#endif
