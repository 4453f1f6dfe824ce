// Stands in for other devices on an I2C bus: it acknowledges every byte, and sends zeros.
// Its input's key is an address, and the value is 1 to answer that address or 0 not to.
#ifndef ETSIM_CHIPS_OTHER_STAND_IN_H
#define ETSIM_CHIPS_OTHER_STAND_IN_H

#include "chips/device.h"

extern const struct device_model stand_in_model;

#endif
