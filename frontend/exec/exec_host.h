// Runs a Linux program whose /dev/i2c-N is the board's bus.
#ifndef ETSIM_FRONTEND_EXEC_EXEC_HOST_H
#define ETSIM_FRONTEND_EXEC_EXEC_HOST_H

#include "frontend/session/session.h"
#include "sim/firmware.h"
#include "sim/scenario/scenario.h"

bool exec_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                     struct session *session, uint32_t i2c_hz, FILE *output, bool real_time,
                     struct error *error);

#endif
