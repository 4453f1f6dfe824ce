// Starts firmware on whichever host runs its kind.
#ifndef ETSIM_CLI_HOSTS_H
#define ETSIM_CLI_HOSTS_H

#include "frontend/session/session.h"
#include "sim/firmware/firmware.h"

enum { WIRES_SIZE = 512, DEFAULT_RUN_S = 10 };

// Finds the chips, if `setup` has none, and the pins that `spec` does not give, and says which.
// `spec` may then point to `wires`.
// If the firmware crashes meanwhile, `crash` says how; otherwise it is empty or left alone.
bool hosts_find_wiring(struct firmware_spec *spec, struct setup *setup, uint64_t end_ns,
                       char wires[WIRES_SIZE], struct firmware_listener listener,
                       struct error *crash, struct error *error);
// `output` is where the firmware's own text goes. With `real_time`, it runs by the wall clock.
bool hosts_start(struct firmware *firmware, const struct firmware_spec *spec,
                 struct session *session, uint32_t i2c_hz, FILE *output, bool real_time,
                 struct firmware_listener listener, struct error *error);
// Concludes it, and closes it.
void hosts_stop(const struct firmware *firmware);

#endif
