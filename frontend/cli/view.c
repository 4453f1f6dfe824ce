// `etsim view`, which is `run`, `replay`, `arm` or `avr` with the window, as the file suggests.
#include "bus/base/files.h"
#include "frontend/cli/commands.h"
#include "frontend/session/viewer.h"
#include "sim/firmware/hosts.h"

#include <string.h>

// JSON begins with a brace or a comment, and no capture format does.
static bool is_scenario(const char *path) {
    uint8_t start[256];
    const char *suffix = strrchr(path, '.');
    const size_t count = input_peek(ON_DISK, path, start, sizeof start);
    size_t at = 0;
    while (at < count && (start[at] <= ' ' || start[at] >= 0x80)) {
        at++;
    }
    return (at < count && (start[at] == '{' || start[at] == '/')) ||
           (suffix != NULL && text_equal_nocase(suffix, ".json"));
}

static enum exit_status show_start_page(const struct options *options, struct error *error) {
    struct process viewer;
    FILE *no_tape = os_temporary(error);
    const bool started = no_tape != NULL && viewer_start(&viewer, no_tape, options, error);
    if (started) {
        viewer_stop(&viewer, true);
    }
    if (no_tape != NULL) {
        fclose(no_tape);
    }
    return started ? EXIT_PASSED : EXIT_REFUSED;
}

static enum exit_status refuse(struct error *error, const char *path, const char *why) {
    error_set(error, "%s: %s", path, why);
    return EXIT_REFUSED;
}

enum exit_status command_view(const struct options *options, struct error *error) {
    const char *path = options->operands[0];
    if (path == NULL) {
        return show_start_page(options, error);
    }
    const enum processor processor = image_processor(ON_DISK, path);
    if (firmware_host_for(processor) != NULL) {
        struct options host = *options;
        host.command = processor == PROCESSOR_ARM ? COMMAND_ARM : COMMAND_AVR;
        return command_binary(&host, firmware_host_for(processor), error);
    }
    if (processor == PROCESSOR_OTHER) {
        return refuse(error, path,
                      "this firmware does not begin like a Cortex-M's or an AVR's; "
                      "if it is one, say which with etsim arm or etsim avr, and --view");
    }
    if (input_exists(ON_DISK, path) &&
        (options->mcu != NULL || options->hz != 0 || options->load_address != 0 ||
         options->wires != NULL || options->settings.count > 0 || options->for_ns != TIME_NEVER)) {
        return refuse(
            error, path,
            "this is not firmware, so it takes no --mcu, --hz, --at, --wire, --set or --for");
    }
    if (!is_scenario(path)) {
        return command_replay(options, error);
    }
    if (options->board != NULL || options->chips.count > 0) {
        error_set(error, "a scenario names its own chips, so it takes no --chip or --board");
        return EXIT_REFUSED;
    }
    return command_run(options, error);
}
