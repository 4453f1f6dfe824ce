#include "bus/base/os.h"
#include "frontend/cli/commands.h"
#include "frontend/pictures/terminal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const struct entry {
    const char *name;
    const char *operands;
    enum command command;
    size_t least, most; // operands
    enum exit_status (*run)(const struct options *options, struct error *error);
    const char *summary;
    const char *example;
} entries[] = {
    {"run", "PATH...", COMMAND_RUN, 1, SIZE_MAX, command_run,
     "Run scenarios: files, or folders searched recursively",
     "etsim run tests/ --junit results.xml"},
    {"view", "[FILE]", COMMAND_VIEW, 0, 1, command_view,
     "Show a scenario, a capture or firmware in the window; with no file, the demos",
     "etsim view first.json"},
    {"replay", "CAPTURE", COMMAND_REPLAY, 1, 1, command_replay,
     "Drive the chips from a capture; print findings and the last picture",
     "etsim replay board.sr --png last.png"},
    {"decode", "CAPTURE", COMMAND_DECODE, 1, 1, command_decode,
     "List the bus messages in a capture", "etsim decode board.sr --chip et6142"},
    {"exec", "-- PROGRAM ARG...", COMMAND_EXEC, 1, SIZE_MAX, command_exec,
     "Run a Linux program whose I2C, SPI and GPIO devices are on the simulated board",
     "etsim exec --chip et6142 -- i2cdetect -y 1"},
    {"arm", "FIRMWARE", COMMAND_ARM, 1, 1, command_arm,
     "Run Cortex-M firmware (ELF, HEX, S-records, UF2, DfuSe or .bin)",
     "etsim arm firmware.hex --mcu stm32f103c8 --view"},
    {"avr", "FIRMWARE", COMMAND_AVR, 1, 1, command_avr, "Run AVR firmware (.elf or .hex)",
     "etsim avr clock.elf --chip et1616 --wire stb=PB2,clk=PB1,din=PB0 --for 2s"},
    {"chips", "[TYPE]", COMMAND_CHIPS, 0, 1, command_chips,
     "List the chips, or one chip's options, addresses and registers", "etsim chips et6296y"},
    {"init", "TYPE [FILE]", COMMAND_INIT, 1, 2, command_init,
     "Write a working first scenario, to TYPE.json unless FILE is given",
     "etsim init et6142 first.json"},
};

static void print_overview(FILE *file) {
    fputs("Usage: etsim COMMAND [OPTION...]\n"
          "\n"
          "Emulates the Etek ET6142, ET6143, ET6037, ET6296Y and ET1616 LED drivers.\n"
          "\n"
          "Commands:\n",
          file);
    for (size_t i = 0; i < COUNT_OF(entries); i++) {
        fprintf(file, "  %-9s%s\n", entries[i].name, entries[i].summary);
    }
    fputs("\n"
          "etsim COMMAND --help lists a command's options; "
          "etsim --version gives the version.\n"
          "Exit status: 0 passed; 1 an expectation failed or an error was found; "
          "2 bad usage or input.\n"
          "\n"
          "Example:\n"
          "  etsim init et6142 first.json && etsim run first.json --show\n",
          file);
}

static const struct entry *find_entry(const char *name, struct error *error) {
    const char *names[COUNT_OF(entries) + 1] = {NULL};
    for (size_t i = 0; i < COUNT_OF(entries); i++) {
        names[i] = entries[i].name;
        if (strcmp(name, names[i]) == 0) {
            return &entries[i];
        }
    }
    struct text text = TEXT_IN(error->text);
    text_add(&text, "unknown command \"%s\"; ", name);
    text_add_choices(&text, name, names);
    return NULL;
}

// `words` is a copy of the arguments, which parsing reorders.
static enum exit_status run_command(char **arguments, char **words, struct error *error) {
    const bool asks_help = strcmp(arguments[1], "help") == 0;
    const struct entry *entry = find_entry(arguments[1 + asks_help], error);
    struct options options;
    if (entry == NULL || !options_parse(&options, entry->command, words + 2, error)) {
        return EXIT_REFUSED;
    }
    if (options.help || asks_help) {
        printf("Usage: etsim %s [OPTION...] %s\n\n%s.\n\nOptions:\n", entry->name, entry->operands,
               entry->summary);
        options_print(stdout, entry->command);
        printf("\nExample:\n  %s\n", entry->example);
        return EXIT_PASSED;
    }
    options.operands = os_expand_wildcards(options.operands);
    for (options.operand_count = 0; options.operands[options.operand_count] != NULL;) {
        options.operand_count++;
    }
    if (options.operand_count < entry->least || options.operand_count > entry->most) {
        error_set(error, "usage: etsim %s [OPTION...] %s\nFor example: %s", entry->name,
                  entry->operands, entry->example);
        if (options.operand_count > entry->most) {
            error_prefix(error, "the argument \"%s\" is one too many",
                         options.operands[entry->most]);
        }
        return EXIT_REFUSED;
    }
    options.arguments = arguments;
    return entry->run(&options, error);
}

int main(int count, char **arguments) {
    struct error error = {""};
    enum exit_status status = EXIT_PASSED;
    os_begin(&count, &arguments);
    char **words = calloc((size_t)count + 1, sizeof *words);
    if (count < 2 || words == NULL) {
        print_overview(stderr);
        status = EXIT_REFUSED;
    } else if (strcmp(arguments[1], "--version") == 0) {
        puts("etsim " ETSIM_VERSION);
    } else if (strcmp(arguments[1], "--help") == 0 || strcmp(arguments[1], "-h") == 0 ||
               (count == 2 && strcmp(arguments[1], "help") == 0)) {
        print_overview(stdout);
    } else {
        status =
            run_command(arguments, memcpy(words, arguments, (size_t)count * sizeof *words), &error);
    }
    if (status != EXIT_REFUSED && (fflush(stdout) != 0 || ferror(stdout))) {
        status = EXIT_REFUSED;
        error_set(&error, "cannot write standard output: %s",
                  strerror(errno != 0 ? errno : ENOSPC));
    }
    if (status == EXIT_REFUSED && error.text[0] != '\0') {
        terminal_complain(error.text);
    }
    free(words);
    return (int)status;
}
