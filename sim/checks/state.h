// What the checks remember. It lies in the board, so that a snapshot has it, and only the checks
// write it.
#ifndef ETSIM_SIM_CHECKS_STATE_H
#define ETSIM_SIM_CHECKS_STATE_H

#include "sim/board/config.h"

// Power is averaged over a second, which moves on in this many steps.
enum { HEAT_STEPS = 4 };

struct heat_mark {
    uint128 led_charge, own_charge;
};

struct chip_check {
    struct timing timing;
    uint64_t clk_change_ns, clk_sample_ns, din_change_ns, strobe_change_ns; // on the 3-wire bus
    uint64_t addressed_ns;                                                  // the last time

    bool awake;
    uint64_t fresh_ns; // when it last got power, woke or was shut down
    uint128 fresh_charge;
    uint64_t look_ns;
    uint128 look_charge;
    uint32_t dark_looks;
    int32_t unscanned_led;
    uint64_t unscanned_ns;
    uint64_t stall_ns;
    bool said_never_lit, said_unscanned, said_stall;

    uint64_t heat_step;
    struct heat_mark heat_marks[HEAT_STEPS];
};

enum { ADDRESSED_OTHER = -2 };

struct i2c_check {
    // An interval that is at least this long is within the limits of every chip on the bus.
    uint64_t strictest_ns[TIMING_I2C_RULE_COUNT];
    uint64_t scl_rise_ns, scl_fall_ns, sda_change_ns, start_ns, stop_ns;
    bool has_breaches;

    // The chip that the present message is for, NO_CHIP before its address, or ADDRESSED_OTHER.
    int32_t addressed;
    uint16_t read_address;
    uint8_t driven_read_bits; // of the byte being read, those that the controller pulled low
    bool read_is_held;
    bool was_empty; // the last message
    uint128 called; // a bit for each address
    uint32_t unanswered_count[I2C_ADDRESS_COUNT];
    uint64_t unanswered_ns[I2C_ADDRESS_COUNT];
};

struct three_wire_check {
    bool strobe_moved;
    uint64_t idle_clocks; // of CLK, since a strobe last moved
    uint64_t idle_clocks_ns;
};

struct checks {
    // A bit for each chip.
    uint32_t reached; // by a byte, or its address
    uint32_t reached_in_capture;
    uint32_t heat_checked;

    uint64_t resolution_ns; // of a capture; otherwise 0
    struct i2c_check i2c[BUSES_MAX];
    struct three_wire_check three_wire[BUSES_MAX];
    struct chip_check chips[BOARD_CHIPS_MAX];
};

#endif
