// The Check suites, and what they share.
#ifndef ETSIM_TESTS_UNIT_SUITES_H
#define ETSIM_TESTS_UNIT_SUITES_H

#include "bus/protocols/i2c/controller.h"
#include "bus/protocols/three_wire/controller.h"
#include "sim/scenario/setup.h"

#include <check.h>

void add_text_tests(TCase *tests);
void add_bus_tests(TCase *tests);
void add_chip_tests(TCase *tests);
void add_engine_tests(TCase *tests);
void add_library_tests(TCase *tests);
void add_tape_tests(TCase *tests);
void add_input_tests(TCase *tests);

// From words such as "et6142". The second may be NULL.
void make_board(struct board *board, const char *first, const char *second);
// To one chip, at 400 kHz.
void send_bytes(struct board *board, uint32_t chip, const uint8_t *bytes, size_t count);

#define SEND(board, chip, ...)                                                                     \
    send_bytes(board, chip, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

#endif
