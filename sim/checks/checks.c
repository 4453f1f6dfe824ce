#include "sim/checks/checks.h"

#include "sim/checks/addresses.h"
#include "sim/checks/electrical.h"
#include "sim/checks/i2c_timing.h"
#include "sim/checks/light.h"
#include "sim/checks/three_wire.h"

void checks_start(const struct checker *checker) {
    const struct board *board = checker->board;
    checks_restart_timing(checker, 0);
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        checker->state->i2c[number].addressed = NO_CHIP;
    }
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        checker_chip(checker, chip)->unscanned_led = NO_LED;
        check_after_power(checker, chip);
        check_ratings(checker, chip);
    }
}

void checks_report_timing(const struct checker *checker) {
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        check_i2c_report_timing(checker, &checker->board->buses[bus_index(BUS_I2C, number)], false);
    }
}

void checks_restart_timing(const struct checker *checker, uint64_t resolution_ns) {
    const struct board *board = checker->board;
    checker->state->resolution_ns = resolution_ns;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        struct chip_check *check = checker_chip(checker, chip);
        timing_init(&check->timing, &chip_model(chip)->device.timing, resolution_ns);
        check->clk_change_ns = check->clk_sample_ns = TIME_LONG_AGO;
        check->din_change_ns = check->strobe_change_ns = TIME_LONG_AGO;
    }
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        check_i2c_restart_timing(checker, &board->buses[bus_index(BUS_I2C, number)]);
    }
}

void checks_conclude(const struct checker *checker, uint64_t codes) {
    const struct board *board = checker->board;
    checks_report_timing(checker);
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        const struct bus *bus = &board->buses[__builtin_ctz(rest)];
        if (bus->kind == BUS_THREE_WIRE) {
            check_three_wire_conclude(checker, bus);
        } else if (codes & BIT64(FINDING_WRONG_ADDRESS)) {
            check_addresses(checker, bus);
        }
    }
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        check_light_conclude(checker, chip, codes);
        if (codes & BIT64(FINDING_OVER_POWER)) {
            check_heat_conclude(checker, chip);
        }
    }
}
