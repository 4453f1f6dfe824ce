// Starts firmware on whichever host runs its kind.
#ifndef ETSIM_FRONTEND_CLI_HOSTS_H
#define ETSIM_FRONTEND_CLI_HOSTS_H

#include "frontend/session/session.h"
#include "sim/firmware/firmware.h"
#include "sim/scenario/scenario.h"

// `output` is where the firmware's own text goes. With `real_time`, it runs by the wall clock.
bool hosts_start(struct firmware *firmware, const struct firmware_spec *spec,
                 struct session *session, uint32_t i2c_hz, FILE *output, bool real_time,
                 struct error *error);

#endif
