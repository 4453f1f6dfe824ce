// What all ports share, and the port whose registers a part description names.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PORT_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PORT_H

#include "sim/firmware/cortex_m/mcu/machine.h"

enum { PORT_ALL_PINS = 0xFFFF };

extern const struct peripheral_kind named_port;

static inline int32_t port_pin(const struct peripheral *port, uint32_t bit) {
    return PIN_OF_PORT('A' + (int32_t)port->unit->port, (int32_t)bit);
}

// The levels of its pins, as its input register shows them.
uint32_t port_levels(const struct peripheral *port);

#endif
