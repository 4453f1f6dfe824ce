/* What the watcher's files call in each other. */
#ifndef ETSIM_SIM_CHECKS_PARTS_H
#define ETSIM_SIM_CHECKS_PARTS_H

#include "sim/board/board.h"

#define report(board, chip, code, rule, ...)                                                       \
    chip_report_at(chip, &(board)->findings, (board)->now_ns, code, rule, __VA_ARGS__)

void watch_stray_bits(struct board *board, const struct chip *chip, uint32_t bits, bool harmless);
void watch_conclude_addresses(struct board *board);
void watch_conclude_three_wire(struct board *board);
// After a write.
void watch_light(struct board *board, struct chip *chip);
void watch_conclude_light(struct board *board, const struct chip *chip, uint64_t codes);
void watch_ratings(struct board *board, const struct chip *chip);
void watch_conclude_heat(struct board *board, const struct chip *chip);

#endif
