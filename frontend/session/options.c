#include "frontend/session/options.h"

#include "bus/base/files.h"
#include "bus/protocols/controller.h"

#include <inttypes.h>
#include <string.h>

enum value_kind {
    VALUE_FLAG,
    VALUE_TEXT,
    VALUE_WORDS,
    VALUE_WHOLE,
    VALUE_HZ,
    VALUE_DURATION,
    VALUE_CHOICE,
    VALUE_FINDINGS,
    VALUE_SETTINGS
};

enum {
    PROCESSORS = COMMAND_ARM | COMMAND_AVR,
    HOSTS = COMMAND_EXEC | PROCESSORS | COMMAND_LIBRARY,
    RUNNERS = COMMAND_RUN | COMMAND_VIEW | COMMAND_REPLAY | HOSTS,
    READERS = COMMAND_VIEW | COMMAND_REPLAY | COMMAND_DECODE,
    SCENARIOS = COMMAND_RUN | COMMAND_VIEW,
};

struct option {
    const char *name;
    const char *value; // for a choice, the words with | between
    uint32_t commands;
    enum value_kind kind;
    size_t offset;
    const char *help;
    uint64_t least, most;
};

#define AT(field) offsetof(struct options, field)

// clang-format off
static const struct option table[] = {
    {"--chip", "TYPE[,key=value...]", READERS | HOSTS, VALUE_WORDS, AT(chips), "a chip on the board; repeat for more", 0, 0},
    {"--board", "FILE", READERS | HOSTS, VALUE_TEXT, AT(board), "the chips, from a board file", 0, 0},
    {"--scl", "NAME", READERS, VALUE_TEXT, AT(capture.channels[LINE_SCL]), "the capture's channel for SCL", 0, 0},
    {"--sda", "NAME", READERS, VALUE_TEXT, AT(capture.channels[LINE_SDA]), "the capture's channel for SDA", 0, 0},
    {"--stb", "NAME", READERS, VALUE_WORDS, AT(strobes), "the channel for STB; repeat for each ET1616", 0, 0},
    {"--clk", "NAME", READERS, VALUE_TEXT, AT(capture.channels[LINE_CLK]), "the capture's channel for CLK", 0, 0},
    {"--din", "NAME", READERS, VALUE_TEXT, AT(capture.channels[LINE_DIN]), "the capture's channel for DIN", 0, 0},
    {"--rate", "HZ", READERS, VALUE_HZ, AT(capture.rate_hz), "the sample rate, if the file lacks it", 1, 1000 * NS_PER_S},
    {"--min-pulse", "TIME", READERS, VALUE_DURATION, AT(capture.min_pulse_ns), "ignore shorter pulses (I2C 50ns, 3-wire 10ns)", 0, 0},
    {"--address-bits", "7|8", READERS, VALUE_CHOICE, AT(address_bits), "how a decoded table writes addresses", 0, 0},
    {"--radix", "hex|decimal|ascii", READERS, VALUE_CHOICE, AT(radix), "how a decoded table writes bytes", 0, 0},
    {"--bit-order", "lsb|msb", READERS, VALUE_CHOICE, AT(bit_order), "how an SPI analyzer was set (lsb)", 0, 0},
    {"--json", NULL, COMMAND_DECODE, VALUE_FLAG, AT(json), "one JSON object a message", 0, 0},
    {"--warm", NULL, COMMAND_VIEW | COMMAND_REPLAY, VALUE_FLAG, AT(warm), "start the chips awake, cleared and displaying", 0, 0},
    {"--cold", NULL, COMMAND_VIEW | COMMAND_REPLAY, VALUE_FLAG, AT(cold), "always start from power-on", 0, 0},
    {"--save-scenario", "FILE", COMMAND_REPLAY, VALUE_TEXT, AT(outputs[OUTPUT_SCENARIO]), "write the capture as a scenario that passes", 0, 0},
    {"--jobs", "N", COMMAND_RUN, VALUE_WHOLE, AT(jobs), "scenarios to run at once (one per core); also -j", 1, 256},
    {"--filter", "TEXT", COMMAND_RUN, VALUE_TEXT, AT(filter), "only paths or names that contain this; * matches any text", 0, 0},
    {"--shard", "K/N", COMMAND_RUN, VALUE_TEXT, AT(shard), "only the Kth of every N scenarios", 0, 0},
    {"--corners", NULL, COMMAND_RUN, VALUE_FLAG, AT(corners), "also run at the slowest and fastest oscillator", 0, 0},
    {"--update", NULL, COMMAND_RUN, VALUE_FLAG, AT(update), "write snapshots that are missing or differ", 0, 0},
    {"--diff", "FOLDER", COMMAND_RUN, VALUE_TEXT, AT(diff), "write a picture of each failure there", 0, 0},
    {"--allow-exec", NULL, SCENARIOS, VALUE_FLAG, AT(allow_exec), "let scenarios start programs", 0, 0},
    {"--quiet", NULL, COMMAND_RUN, VALUE_FLAG, AT(quiet), "list only what fails; also -q", 0, 0},
    {"--for", "TIME", HOSTS | COMMAND_VIEW, VALUE_DURATION, AT(for_ns), "stop after this much simulated time", 0, 0},
    {"--bus", "N", COMMAND_EXEC, VALUE_WHOLE, AT(bus), "the N of /dev/i2c-N (1)", 0, 255},
    {"--i2c-hz", "HZ", COMMAND_EXEC | COMMAND_LIBRARY, VALUE_HZ, AT(i2c_hz), "the I2C clock (100k)", 1, CONTROLLER_MAX_HZ},
    {"--three-wire-hz", "HZ", COMMAND_LIBRARY, VALUE_HZ, AT(three_wire_hz), "the 3-wire clock (500k)", 1, CONTROLLER_MAX_HZ},
    {"--mcu", "NAME", COMMAND_AVR, VALUE_TEXT, AT(mcu), "the processor (atmega328p)", 0, 0},
    {"--hz", "HZ", COMMAND_AVR, VALUE_HZ, AT(hz), "its clock (16M)", 1000, 100000000},
    {"--mcu", "NAME", COMMAND_ARM, VALUE_TEXT, AT(mcu), "the part, or a part description (found from the file)", 0, 0},
    {"--at", "ADDRESS", COMMAND_ARM | COMMAND_VIEW, VALUE_WHOLE, AT(load_address), "where a .bin file begins (found from its vectors)", 0, UINT32_MAX},
    {"--hz", "HZ", COMMAND_ARM, VALUE_HZ, AT(hz), "its crystal (8M, or what the PLL's set-up suggests)", 1000, 100000000},
    {"--mcu", "NAME", COMMAND_VIEW, VALUE_TEXT, AT(mcu), "for firmware: the part, as for arm or avr", 0, 0},
    {"--hz", "HZ", COMMAND_VIEW, VALUE_HZ, AT(hz), "for firmware: its crystal", 1000, 100000000},
    {"--set", "NAME=VALUE,...", PROCESSORS | COMMAND_VIEW, VALUE_SETTINGS, AT(settings), "PA0=0, adc:3=2048, i2c:0x68=ack or 0x40006404=1", 0, 0},
    {"--gdb", "PORT", PROCESSORS, VALUE_WHOLE, AT(gdb_port), "wait for gdb on this machine; 0 is any free port", 0, 65535},
    {"--wire", "LINE=PIN,...", HOSTS | COMMAND_VIEW, VALUE_TEXT, AT(wires), "pins for scl, sda, stb, clk, din, irq; scl2, stb2...", 0, 0},
    {"--engine", "fast|tick", RUNNERS, VALUE_CHOICE, AT(engine), "tick steps every oscillator cycle (fast)", 0, 0},
    {"--strict", NULL, RUNNERS, VALUE_FLAG, AT(strict), "warnings fail the run too", 0, 0},
    {"--readings", NULL, RUNNERS, VALUE_FLAG, AT(readings), "also try each other reading of the datasheets", 0, 0},
    {"--allow", "CODE", RUNNERS, VALUE_FINDINGS, AT(allowed), "a finding that does not fail the run; can be repeated", 0, 0},
    {"--report", "FILE", RUNNERS, VALUE_TEXT, AT(outputs[OUTPUT_REPORT]), "JSON Lines, one object per run; - for stdout", 0, 0},
    {"--junit", "FILE", RUNNERS, VALUE_TEXT, AT(outputs[OUTPUT_JUNIT]), "a JUnit test report", 0, 0},
    {"--vcd", "FILE", RUNNERS, VALUE_TEXT, AT(outputs[OUTPUT_VCD]), "a trace of the bus and every chip's pins", 0, 0},
    {"--png", "FILE", RUNNERS, VALUE_TEXT, AT(outputs[OUTPUT_PNG]), "the last picture, or the one at --to", 0, 0},
    {"--gif", "FILE", RUNNERS, VALUE_TEXT, AT(outputs[OUTPUT_GIF]), "an animation", 0, 0},
    {"--plot", "FILE", RUNNERS, VALUE_TEXT, AT(outputs[OUTPUT_PLOT]), "the current of each --led, as .svg or .png", 0, 0},
    {"--led", "[ID:]N,...", RUNNERS, VALUE_WORDS, AT(leds), "LEDs to plot, up to 8", 0, 0},
    {"--from", "TIME", RUNNERS, VALUE_DURATION, AT(from_ns), "where the VCD, GIF, plot and window begin", 0, 0},
    {"--to", "TIME", RUNNERS, VALUE_DURATION, AT(to_ns), "where the VCD, GIF and plot end", 0, 0},
    {"--fps", "N", RUNNERS, VALUE_WHOLE, AT(fps), "the GIF's frames per second (25)", 1, 50},
    {"--width", "PIXELS", RUNNERS, VALUE_WHOLE, AT(width), "of pictures (800; a GIF 480)", 64, 4096},
    {"--show", NULL, RUNNERS, VALUE_FLAG, AT(show), "draw the last picture in the terminal", 0, 0},
    {"--animate", NULL, RUNNERS, VALUE_FLAG, AT(animate), "play the run in the terminal afterwards", 0, 0},
    {"--view", NULL, RUNNERS, VALUE_FLAG, AT(view), "show the run in the window", 0, 0},
    {"--loop", NULL, RUNNERS, VALUE_FLAG, AT(loop), "the window restarts at the end", 0, 0},
    {"--paused", NULL, RUNNERS, VALUE_FLAG, AT(paused), "the window opens paused", 0, 0},
    {"--help", NULL, UINT32_MAX, VALUE_FLAG, AT(help), "this text; also -h", 0, 0},
};
// clang-format on

void options_print(FILE *file, enum command command) {
    for (const struct option *option = table; option < table + COUNT_OF(table); option++) {
        char usage[64];
        text_format(usage, sizeof usage, "%s %s", option->name,
                    option->value != NULL ? option->value : "");
        if (option->commands & command) {
            fprintf(file, "  %-28s%s\n", usage, option->help);
        }
    }
}

// A choice counts from 1, so that 0 is "not given".
static bool read_choice(const struct option *option, const char *value, uint32_t *choice,
                        struct error *error) {
    *choice = 1;
    for (const char *word = option->value; *word != '\0'; ++*choice) {
        const size_t length = strcspn(word, "|");
        if (strlen(value) == length && text_after_prefix(word, value) != NULL) {
            return true;
        }
        word += length + (word[length] == '|');
    }
    return fail(error, "\"%s\" is not one of %s", value, option->value);
}

static bool read_finding(const char *value, uint64_t *codes, struct error *error) {
    const int32_t code = text_index(value, finding_names);
    struct text text = TEXT_IN(error->text);
    text_add(&text, "unknown finding \"%s\"; ", value);
    text_add_choices(&text, value, finding_names);
    if (code >= 0) {
        *codes |= BIT64(code);
    }
    return code >= 0;
}

static bool read_value(const struct option *option, const char *value, void *field,
                       struct error *error) {
    uint64_t *number = field;
    struct words *words = field;
    switch (option->kind) {
    case VALUE_FLAG:
        *(bool *)field = true;
        return value == NULL || fail(error, "it takes no value");
    case VALUE_TEXT:
        *(const char **)field = value;
        return true;
    case VALUE_WORDS:
        if (words->count == COUNT_OF(words->items)) {
            return fail(error, "it can be given at most %zu times", words->count);
        }
        words->items[words->count++] = value;
        return true;
    case VALUE_DURATION:
        return time_parse(value, number, error);
    case VALUE_CHOICE:
        return read_choice(option, value, field, error);
    case VALUE_SETTINGS:
        return settings_parse(field, value, error);
    case VALUE_FINDINGS:
        return read_finding(value, field, error);
    default:
        return ((option->kind == VALUE_HZ ? number_parse_hz(value, number)
                                          : number_parse_whole(value, 10, number)) &&
                *number >= option->least && *number <= option->most) ||
               fail(error, "\"%s\" is not a %s from %" PRIu64 " to %" PRIu64, value,
                    option->kind == VALUE_HZ ? "frequency, such as 400k," : "whole number",
                    option->least, option->most);
    }
}

static const struct option *find_option(enum command command, const char *name,
                                        struct error *error) {
    const char *names[COUNT_OF(table) + 1] = {NULL};
    size_t count = 0;
    bool is_anothers = false;
    for (const struct option *option = table; option < table + COUNT_OF(table); option++) {
        if (strcmp(option->name, name) == 0 && (option->commands & command)) {
            return option;
        }
        is_anothers |= strcmp(option->name, name) == 0;
        if (option->commands & command) {
            names[count++] = option->name;
        }
    }
    if (is_anothers) {
        error_set(error, "this command does not take %s; see --help", name);
        return NULL;
    }
    const char *closest = text_closest(name, names);
    error_set(error, "unknown option %s; %s%s%s", name,
              closest != NULL ? "did you mean " : "see --help", closest != NULL ? closest : "",
              closest != NULL ? "?" : "");
    return NULL;
}

// Takes one option, and its value, from `*at` on.
static bool take_option(struct options *options, char ***at, struct error *error) {
    static const char *const short_names[][2] = {
        {"-j", "--jobs"}, {"-h", "--help"}, {"-q", "--quiet"}};
    const char *word = *(*at)++;
    const char *value = strchr(word, '=') != NULL ? strchr(word, '=') + 1 : NULL;
    char name[64];
    text_format(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    for (size_t i = 0; i < COUNT_OF(short_names); i++) {
        if (strncmp(word, short_names[i][0], 2) == 0) {
            text_format(name, sizeof name, "%s", short_names[i][1]);
            value = word[2] != '\0' ? word + 2 : NULL;
        }
    }
    const struct option *option = find_option(options->command, name, error);
    if (option == NULL) {
        return false;
    }
    if (option->kind != VALUE_FLAG && value == NULL) {
        if (**at == NULL || strncmp(**at, "--", 2) == 0) {
            return fail(error, "%s needs a value: %s %s", name, name, option->value);
        }
        value = *(*at)++;
    }
    if (!read_value(option, value, (char *)options + option->offset, error)) {
        error_prefix(error, "%s", name);
        return false;
    }
    return true;
}

static bool check_together(const struct options *options, struct error *error) {
    for (size_t i = 0; i < OUTPUT_COUNT; i++) {
        for (size_t other = 0; other < i && options->outputs[i] != NULL; other++) {
            const char *path = options->outputs[other];
            if (path != NULL && strcmp(path, "/dev/null") != 0 &&
                files_are_same(path, options->outputs[i])) {
                return fail(error, "two outputs are to be written to %s", path);
            }
        }
    }
    if ((options->outputs[OUTPUT_PLOT] != NULL) != (options->leds.count > 0)) {
        return fail(error, "--plot and --led go together, as in --plot breath.svg --led 0,6");
    }
    if ((options->warm && options->cold) || (options->board != NULL && options->chips.count > 0)) {
        return fail(error, "give either %s, not both",
                    options->warm && options->cold ? "--warm or --cold" : "--board or --chip");
    }
    return options->from_ns < options->to_ns || options->from_ns == 0 ||
           fail(error, "--from must be before --to");
}

bool options_parse(struct options *options, enum command command, char **words,
                   struct error *error) {
    *options = (struct options){.command = command,
                                .operands = words,
                                .to_ns = TIME_NEVER,
                                .for_ns = TIME_NEVER,
                                .gdb_port = UINT64_MAX,
                                .fps = 25,
                                .bus = 1,
                                .i2c_hz = I2C_DEFAULT_HZ,
                                .three_wire_hz = THREE_WIRE_DEFAULT_HZ,
                                .capture.min_pulse_ns = MIN_PULSE_DEFAULT,
                                .view = command == COMMAND_VIEW};
    bool only_operands = false;
    for (char **at = words; *at != NULL;) {
        if (only_operands || (*at)[0] != '-' || (*at)[1] == '\0') {
            words[options->operand_count++] = *at++;
            // What follows a program's name is the program's.
            only_operands |= command == COMMAND_EXEC;
        } else if (strcmp(*at, "--") == 0) {
            only_operands = true;
            at++;
        } else if (!take_option(options, &at, error)) {
            return false;
        }
    }
    words[options->operand_count] = NULL;
    memcpy(&options->capture.channels[LINE_STB], options->strobes.items,
           sizeof options->strobes.items);
    options->capture.address_bits = options->address_bits != 0 ? options->address_bits + 6 : 0;
    options->capture.radix = options->radix;
    options->capture.msb_first = options->bit_order == BIT_ORDER_CHOICE_MSB;
    return options->help || check_together(options, error);
}

bool options_read_board(const struct options *options, struct setup *setup, struct error *error) {
    setup->board.chip_count = 0;
    if (options->board != NULL) {
        return options_spare_input(options, options->board, error) &&
               setup_load(setup, ON_DISK, options->board, error);
    }
    return options->chips.count == 0 ||
           setup_from_words(setup, options->chips.items, options->chips.count, error);
}

bool options_spare_input(const struct options *options, const char *path, struct error *error) {
    for (size_t i = 0; i < OUTPUT_COUNT; i++) {
        if (options->outputs[i] != NULL && strcmp(options->outputs[i], "-") != 0 &&
            files_are_same(options->outputs[i], path)) {
            return fail(
                error, "%s is an input, and is not overwritten; choose another name for the output",
                options->outputs[i]);
        }
    }
    return true;
}

FILE *options_console(const struct options *options) {
    for (size_t i = 0; i < OUTPUT_COUNT; i++) {
        if (options->outputs[i] != NULL && (strcmp(options->outputs[i], "-") == 0 ||
                                            strcmp(options->outputs[i], "/dev/stdout") == 0)) {
            return stderr;
        }
    }
    return stdout;
}
