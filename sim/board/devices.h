// How the board passes time and bytes to its devices, and takes their answers.
#ifndef ETSIM_SIM_BOARD_DEVICES_H
#define ETSIM_SIM_BOARD_DEVICES_H

#include "sim/checks/checker.h"

// All that a check is given: it can read the board, and write only its own state and findings.
#define CHECKER(board) (&(const struct checker){board, &(board)->checks, &(board)->findings})

static inline struct device *board_device(struct board *board, uint32_t index) {
    return index < BOARD_CHIPS_MAX ? &board->chips[index].device
                                   : &board->others[index - BOARD_CHIPS_MAX];
}

// NULL for a device that gives no light.
static inline struct chip *device_as_chip(struct device *device) {
    return device->index < BOARD_CHIPS_MAX ? chip_of(device) : NULL;
}

// Brings a device up to the board's time.
void devices_catch_up(struct board *board, struct device *device);
// After anything that may have started or stopped SYNCLK.
void devices_review_stalls(struct board *board);
void devices_write(struct board *board, struct device *device, uint32_t index, uint8_t byte);
void devices_end_write(struct board *board, struct device *device, uint32_t count,
                       uint32_t stray_bits);
uint8_t devices_read(struct board *board, struct device *device);

// Sets the time at which the bus will show what its devices now pull.
void devices_schedule_pull(struct board *board, struct bus *bus);

// After a device has seen an edge or an input.
static inline void devices_note_pull(struct board *board, struct bus *bus,
                                     const struct device *device) {
    if (device_pulls(device) != device->pulled_lines) {
        devices_schedule_pull(board, bus);
    }
}

// Takes what the devices on a bus pull into `board->pulled`.
void devices_settle_pull(struct board *board, struct bus *bus);

#endif
