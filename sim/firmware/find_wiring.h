// Finds the wiring and the chips from what firmware does. It is run once with nothing attached, and
// its pins are read as a capture's channels. Firmware gives up on an I2C chip that does not answer,
// so it is then run again with every known address acknowledged.
#ifndef ETSIM_SIM_FIRMWARE_FIND_WIRING_H
#define ETSIM_SIM_FIRMWARE_FIND_WIRING_H

#include "sim/firmware/firmware.h"

struct probe_result {
    struct wiring wiring; // with the lines that were given
    bool found_lines;
    struct error crash; // why the firmware failed; empty if it did not
    size_t chip_count;
    struct short_text chips[BOARD_CHIPS_MAX];
};

// `board` has the chips that were named, if any. False if the firmware cannot be started.
bool probe_firmware(const struct firmware_spec *spec, const struct board_config *board,
                    uint64_t end_ns, struct probe_result *result, struct error *error);

#endif
