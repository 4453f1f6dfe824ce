// Findings that no single chip can make: they need the whole bus, or the whole run.
#ifndef ETSIM_SIM_WATCH_H
#define ETSIM_SIM_WATCH_H

#include "chips/chip.h"

struct board;

enum { I2C_ADDRESS_COUNT = 128, WATCHED_CHIPS_MAX = 16 };

struct watch {
    // The chip that the present I2C message is for, NO_CHIP before its address, or ADDRESSED_OTHER.
    int32_t addressed;
    uint16_t read_address;
    uint128 called; // a bit for each address
    uint32_t unanswered_count[I2C_ADDRESS_COUNT];
    uint64_t unanswered_ns[I2C_ADDRESS_COUNT];

    bool strobe_moved;
    uint64_t idle_clocks; // of CLK, since a strobe last moved
    uint64_t idle_clocks_ns;

    // A bit for each chip.
    uint32_t reached; // by a byte, or its address
    uint32_t reached_in_capture;
    uint32_t said_never_lit;
    uint32_t said_unscanned;
    int32_t unscanned_led[WATCHED_CHIPS_MAX];
    uint64_t unscanned_ns[WATCHED_CHIPS_MAX];
};

enum address_mistake { MISTAKE_NONE, MISTAKE_EIGHT_BIT, MISTAKE_SEVEN_BIT, MISTAKE_STRAP };

// How firmware might have come to call `address` when it meant this chip.
enum address_mistake watch_address_mistake(const struct chip_model *model, enum address_strap strap,
                                           uint32_t address);

// The board calls these.
void watch_init(struct watch *watch);
void watch_i2c_address(struct board *board, uint32_t address, bool acknowledged);
void watch_i2c_timing(struct board *board);
void watch_i2c_boundary(struct board *board, enum i2c_edge edge);
void watch_i2c_target(struct board *board, struct chip *chip, enum i2c_target_event event);
void watch_three_wire(struct board *board, uint32_t before, uint32_t after);
void watch_write_end(struct board *board, struct chip *chip, uint32_t stray_bits);

#define ALL_FINDINGS (BIT64(FINDING_CODE_COUNT) - 1)
// Firmware that is still starting up has not lit anything yet, so that is held against it only at
// the end, or when asked for.
#define FINDINGS_SO_FAR (ALL_FINDINGS & ~(BIT64(FINDING_NEVER_LIT) | BIT64(FINDING_UNSCANNED_LED)))

// Brings the chips up to date, and raises what is held back of the finding codes in `codes`.
void watch_conclude(struct board *board, uint64_t codes);

#endif
