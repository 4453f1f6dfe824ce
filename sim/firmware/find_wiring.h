// Finds the wiring and the chips from what firmware does. It is run once with nothing attached, and
// its pins are read as a capture's channels. Firmware gives up on an I2C chip that does not answer,
// or waits for it, so it is then run again with every known address acknowledged.
#ifndef ETSIM_SIM_FIRMWARE_FIND_WIRING_H
#define ETSIM_SIM_FIRMWARE_FIND_WIRING_H

#include "sim/firmware/firmware.h"

struct found_wiring {
    struct wiring wiring; // with the lines that were given
    bool found_lines;
    struct wiring likely; // also has a 3-wire bus whose traffic fits no chip
    bool ran_out_of_room; // before it had found what it was looking for
    struct error crash;   // why the firmware failed; empty if it did not
    size_t chip_count;
    struct short_text chips[BOARD_CHIPS_MAX];
};

// `board` has the chips that were named, if any. False if the firmware cannot be started.
bool find_wiring(const struct firmware_spec *spec, const struct board_config *board,
                 uint64_t end_ns, struct found_wiring *found, struct error *error);

#endif
