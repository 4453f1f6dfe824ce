// What simavr does not know of each processor. Addresses are in data space, and 0 is none.
#ifndef ETSIM_SIM_FIRMWARE_AVR_PARTS_H
#define ETSIM_SIM_FIRMWARE_AVR_PARTS_H

#include "bus/base/base.h"

struct avr_sleep_control {
    uint8_t address, enable;
    uint8_t mode_low, mode_middle, mode_high; // SM0, SM1 and SM2
};

struct avr_power_reduction {
    uint8_t address, twi, spi, usi;
};

struct avr_usi {
    char port; // 0 if there is no USI
    uint8_t port_address, input, output, clock;
    uint8_t start_vector;
};

struct avr_part {
    const char *prefix, *numbers;
    const char *wires; // where the TWI and SPI, or the USI's two wires, come out
    bool is_uno;       // its pins have numbers
    struct avr_sleep_control sleep;
    uint8_t clock_prescaler;
    struct avr_power_reduction power;
    struct avr_usi usi;
};

// One of which nothing is known, if it is not listed.
const struct avr_part *avr_part_of(const char *mcu);

#endif
