// Findings that no single chip can make: they need the whole bus, or the whole run.
#ifndef ETSIM_SIM_CHECKS_CHECKS_H
#define ETSIM_SIM_CHECKS_CHECKS_H

#include "chips/led/chip.h"

struct board;

enum { I2C_ADDRESS_COUNT = 128, WATCHED_CHIPS_MAX = 16 };

// Power is averaged over a second, which moves on in this many steps.
enum { HEAT_STEPS = 4 };

struct heat_mark {
    uint128 led_charge, own_charge;
};

struct chip_watch {
    bool awake, running;
    uint64_t stopped_ns;
    uint64_t fresh_ns; // when it last got power, woke or was shut down
    uint128 fresh_charge;
    uint64_t look_ns;
    uint128 look_charge;
    uint32_t dark_looks;
    int32_t unscanned_led;
    uint64_t unscanned_ns;
    uint64_t stall_ns;
    uint64_t addressed_ns; // the last time
    bool said_never_lit, said_unscanned, said_stall;
    uint64_t heat_step;
    struct heat_mark heat_marks[HEAT_STEPS];
};

struct watch {
    // The chip that the present I2C message is for, NO_CHIP before its address, or ADDRESSED_OTHER.
    int32_t addressed;
    uint16_t read_address;
    uint8_t
        driven_read_bits; // of the byte that a chip is sending, those that the controller pulled low
    bool read_is_held;
    bool was_empty; // the last message
    uint128 called; // a bit for each address
    uint32_t unanswered_count[I2C_ADDRESS_COUNT];
    uint64_t unanswered_ns[I2C_ADDRESS_COUNT];

    bool strobe_moved;
    bool other_is_selected; // firmware is clocking another device
    uint64_t idle_clocks;   // of CLK, since a strobe last moved
    uint64_t idle_clocks_ns;

    // A bit for each chip.
    uint32_t reached; // by a byte, or its address
    uint32_t reached_in_capture;
    uint32_t heat_watched;
    struct chip_watch chips[WATCHED_CHIPS_MAX];
};

enum address_mistake { MISTAKE_NONE, MISTAKE_EIGHT_BIT, MISTAKE_SEVEN_BIT, MISTAKE_STRAP };

// How firmware might have come to call `address` when it meant this chip.
enum address_mistake watch_address_mistake(const struct chip_model *model, enum address_strap strap,
                                           uint32_t address);

// The board calls these.
void watch_init(struct board *board);
void watch_i2c_address(struct board *board, uint32_t address, bool acknowledged);
void watch_i2c_timing(struct board *board, bool harmless);
// Before the chips see it.
void watch_i2c_boundary(struct board *board, enum i2c_edge edge);
void watch_i2c_target(struct board *board, struct chip *chip, enum i2c_target_event event);
// The controller moved SDA under a high SCL, while a chip held it low.
void watch_i2c_held(struct board *board);
// `events` are those of the chip's target.
void watch_three_wire_chip(struct board *board, struct chip *chip, uint32_t events);
void watch_three_wire(struct board *board, uint32_t before, uint32_t after);
void watch_write_end(struct board *board, struct chip *chip, uint32_t count, uint32_t stray_bits);
// Before it goes; and after it has gone or come.
void watch_power_loss(struct board *board, const struct chip *chip);
void watch_power(struct board *board, const struct chip *chip);
// For a follower, as time passes.
void watch_stall(struct board *board, const struct chip *chip);
// Before a chip in `heat_watched` is brought up to date.
void watch_heat(struct board *board, struct chip *chip);

#define ALL_FINDINGS (BIT64(FINDING_CODE_COUNT) - 1)
// Firmware that is still starting up has not lit anything yet, so that is held against it only at
// the end, or when asked for.
#define FINDINGS_SO_FAR                                                                            \
    (ALL_FINDINGS & ~(BIT64(FINDING_NEVER_LIT) | BIT64(FINDING_UNSCANNED_LED) |                    \
                      BIT64(FINDING_PROGRAM_NOT_PLAYED) | BIT64(FINDING_EFFECT_NEVER_ENDS) |       \
                      BIT64(FINDING_OVER_POWER) | BIT64(FINDING_STALLED_SCAN)))

// Brings the chips up to date, and raises what is held back of the finding codes in `codes`.
void watch_conclude(struct board *board, uint64_t codes);

#endif
