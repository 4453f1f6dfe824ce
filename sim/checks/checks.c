#include "sim/checks/parts.h"

_Static_assert((int)WATCHED_CHIPS_MAX == (int)BOARD_CHIPS_MAX, "every chip is watched");

void watch_init(struct board *board) {
    board->watch.addressed = NO_CHIP;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        board->watch.chips[chip->index].unscanned_led = NO_LED;
        watch_power(board, chip);
        watch_ratings(board, chip);
    }
}

void watch_stray_bits(struct board *board, const struct chip *chip, uint32_t bits, bool harmless) {
    const bool is_i2c = chip_model(chip)->bus == BUS_I2C;
    findings_raise(
        &board->findings, (struct finding_key){FINDING_INCOMPLETE_BYTE, chip->index, 0, harmless},
        board->now_ns, 1, "%s after %u of a byte's 8 bits, so %s. %s.",
        is_i2c ? "A START or STOP came" : "STB rose", bits,
        is_i2c && bits == 7 ? "its own rising SCL was taken for the eighth"
                            : "that byte was dropped",
        harmless
            ? "Nothing had been sent yet, so this is harmless: the pins being set up, perhaps"
            : "Check the bit loop, and whether an interrupt or a reset cuts the transfer short");
}

void watch_write_end(struct board *board, struct chip *chip, uint32_t count, uint32_t stray_bits) {
    if (stray_bits > 0) {
        watch_stray_bits(board, chip, stray_bits, false);
    }
    if (chip_model(chip)->for_bus->end_write != NULL) {
        chip_model(chip)->for_bus->end_write(chip, count, stray_bits, &board->findings);
    }
    watch_light(board, chip);
}

void watch_conclude(struct board *board, uint64_t codes) {
    board_advance(board, board->now_ns);
    watch_i2c_timing(board, false);
    if (codes & BIT64(FINDING_WRONG_ADDRESS)) {
        watch_conclude_addresses(board);
    }
    watch_conclude_three_wire(board);
    for (struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        watch_conclude_light(board, chip, codes);
        if (codes & BIT64(FINDING_OVER_POWER)) {
            watch_conclude_heat(board, chip);
        }
        if (chip_model(chip)->for_bus->conclude != NULL) {
            chip_model(chip)->for_bus->conclude(chip, codes, &board->findings);
        }
    }
    findings_drop_lowered_twins(&board->findings);
}
