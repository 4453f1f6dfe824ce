// What every check is given. A check reads the board, and writes only its own state and findings.
#ifndef ETSIM_SIM_CHECKS_CHECKER_H
#define ETSIM_SIM_CHECKS_CHECKER_H

#include "sim/board/state.h"

struct checker {
    const struct board *board;
    struct checks *state;
    struct findings *findings;
};

static inline struct chip_check *checker_chip(const struct checker *checker,
                                              const struct chip *chip) {
    return &checker->state->chips[chip->device.index];
}

// A finding about a chip, at the board's present time.
#define checker_report(checker, chip, code, rule, ...)                                             \
    chip_report_at(chip, (checker)->findings, (checker)->board->now_ns, code, rule, __VA_ARGS__)

// For a write that ended inside a byte.
void checker_report_stray_bits(const struct checker *checker, const struct chip *chip,
                               uint32_t bits, bool harmless);

#endif
