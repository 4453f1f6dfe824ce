// The command line. The library takes the same words.
#ifndef ETSIM_FRONTEND_SESSION_OPTIONS_H
#define ETSIM_FRONTEND_SESSION_OPTIONS_H

#include "sim/firmware/settings.h"
#include "sim/replay/replay.h"

#include <stdio.h>

enum exit_status { EXIT_PASSED = 0, EXIT_FAILED = 1, EXIT_REFUSED = 2 };

enum command {
    COMMAND_RUN = 1 << 0,
    COMMAND_VIEW = 1 << 1,
    COMMAND_REPLAY = 1 << 2,
    COMMAND_DECODE = 1 << 3,
    COMMAND_EXEC = 1 << 4,
    COMMAND_AVR = 1 << 5,
    COMMAND_CHIPS = 1 << 6,
    COMMAND_INIT = 1 << 7,
    COMMAND_LIBRARY = 1 << 8,
    COMMAND_ARM = 1 << 9,
};

enum output_kind {
    OUTPUT_VCD,
    OUTPUT_PNG,
    OUTPUT_GIF,
    OUTPUT_PLOT,
    OUTPUT_REPORT,
    OUTPUT_JUNIT,
    OUTPUT_SCENARIO,
    OUTPUT_COUNT
};

// The value of a choice counts from 1, in the order of its words; 0 is "not given".
enum { ENGINE_CHOICE_TICK = 2, BIT_ORDER_CHOICE_MSB = 2 };

struct words {
    size_t count;
    const char *items[BOARD_CHIPS_MAX];
};

struct options {
    enum command command;
    char **arguments; // the whole command line, ending with NULL
    char **operands;  // likewise
    size_t operand_count;
    bool help;

    struct words chips;
    const char *board;
    uint32_t engine;
    bool strict, readings;
    uint64_t allowed;

    const char *outputs[OUTPUT_COUNT];
    struct words leds;
    uint64_t from_ns, to_ns;
    uint64_t fps, width;
    bool view, loop, paused, show, animate, quiet;

    struct capture_options capture;
    struct words strobes;
    uint32_t address_bits, radix, bit_order;
    bool warm, cold, json;

    uint64_t jobs;
    const char *filter, *shard, *diff;
    bool corners, update, allow_exec;

    uint64_t for_ns;
    uint64_t bus, i2c_hz, three_wire_hz, hz, load_address;
    const char *mcu, *wires;
    struct settings settings;
    uint64_t gdb_port; // UINT64_MAX for none
};

// Moves the operands to the front of `words`, which ends with NULL.
bool options_parse(struct options *options, enum command command, char **words,
                   struct error *error);
void options_print(FILE *file, enum command command);
// The board of --chip or --board; it has no chips if neither was given.
bool options_read_board(const struct options *options, struct setup *setup, struct error *error);
// Refuses to write any output over this file.
bool options_spare_input(const struct options *options, const char *path, struct error *error);
// Standard output, unless a file is to be written there.
FILE *options_console(const struct options *options);

#endif
