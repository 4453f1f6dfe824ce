#include "frontend/session/viewer.h"

#include "bus/base/os.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define ALTERNATIVES                                                                               \
    "Without a window, use --png FILE, --gif FILE, --show or --animate with etsim run or etsim "   \
    "replay"

enum { ARGUMENTS_MAX = 256 };

static bool can_repeat(const struct options *options) {
    return (options->command &
            (COMMAND_VIEW | COMMAND_RUN | COMMAND_REPLAY | COMMAND_ARM | COMMAND_AVR)) &&
           options->operand_count > 0 && strcmp(options->operands[0], "-") != 0 &&
           options->gdb_port == UINT64_MAX;
}

// etsim-view --handed FROM_NS FLAGS PART [COMMAND...], where the command makes the run again.
static bool spawn(struct process *viewer, char *path, FILE *tape, const struct options *options) {
    enum { BEFORE_COMMAND = 5 };
    char from[24];
    char flags[8];
    const bool has_part = options->mcu != NULL && options->command != COMMAND_AVR;
    char *arguments[ARGUMENTS_MAX] = {path, VIEWER_HANDED, from, flags,
                                      has_part ? (char *)options->mcu : ""};
    text_format(from, sizeof from, "%" PRIu64, options->from_ns);
    text_format(flags, sizeof flags, "-%s%s%s", options->loop ? "l" : "",
                options->paused ? "p" : "",
                options->command == COMMAND_VIEW && options->operand_count == 0 ? "s" : "");
    for (size_t i = 0; can_repeat(options) && options->arguments[i] != NULL &&
                       BEFORE_COMMAND + i + 1 < ARGUMENTS_MAX;
         i++) {
        arguments[BEFORE_COMMAND + i] = options->arguments[i];
    }
    return os_start(viewer,
                    &(struct process_plan){.path = path, .arguments = arguments, .handed = tape});
}

bool viewer_start(struct process *viewer, FILE *tape, const struct options *options,
                  struct error *error) {
    char path[PATH_SIZE];
    if (!os_locate("etsim-view", path)) {
        return fail(error, "the window, etsim-view, is not installed; it needs SDL2 "
                           "(libsdl2-dev) and a build without HEADLESS=1. " ALTERNATIVES);
    }
    if (!spawn(viewer, path, tape, options)) {
        return fail(error, "cannot start %s: %s", path, strerror(errno));
    }
    // A zero byte says that it is open; any other text, why not.
    char answer[256] = "";
    if (os_read(viewer->lifeline, answer, 1) > 0 && answer[0] == '\0') {
        return true;
    }
    os_read(viewer->lifeline, answer + 1, sizeof answer - 2);
    os_finish(viewer, false);
    return fail(error, "cannot open the window: %s. " ALTERNATIVES,
                answer[0] != '\0' ? answer : "it did not start");
}

void viewer_greet(struct process *viewer) {
    viewer->lifeline = os_handed(HANDED_LIFELINE);
    if (viewer->lifeline != NULL) {
        fputc('\0', viewer->lifeline);
        fflush(viewer->lifeline);
    }
}

bool viewer_was_closed(const struct process *viewer, int32_t timeout_ms) {
    return viewer->lifeline != NULL && os_await_input(viewer->lifeline, timeout_ms);
}

void viewer_stop(struct process *viewer, bool linger) {
    if (viewer->id != 0 && (linger || viewer_was_closed(viewer, 0))) {
        fflush(NULL);
        for (char byte = 0;
             viewer_was_closed(viewer, OS_FOR_EVER) && os_read(viewer->lifeline, &byte, 1) > 0;) {
        }
    }
    os_finish(viewer, false);
}
