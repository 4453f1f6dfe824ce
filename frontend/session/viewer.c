#include "frontend/session/viewer.h"

#include "bus/base/os.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define ALTERNATIVES                                                                               \
    "Without a window, use --png FILE, --gif FILE, --show or --animate with etsim run or etsim "   \
    "replay"

enum { ARGUMENTS_MAX = 256 };

// etsim-view FROM_NS FLAGS [COMMAND...], where the command makes the run again.
static bool spawn(struct process *viewer, char *path, FILE *tape, const struct options *options) {
    char from[24];
    char flags[8];
    char *arguments[ARGUMENTS_MAX] = {path, from, flags};
    text_format(from, sizeof from, "%" PRIu64, options->from_ns);
    text_format(flags, sizeof flags, "-%s%s", options->loop ? "l" : "", options->paused ? "p" : "");
    const bool repeatable = (options->command & (COMMAND_VIEW | COMMAND_RUN | COMMAND_REPLAY)) &&
                            strcmp(options->operands[0], "-") != 0;
    for (size_t i = 0; repeatable && options->arguments[i] != NULL && i + 4 < ARGUMENTS_MAX; i++) {
        arguments[3 + i] = options->arguments[i];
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
    if (os_read(viewer->lifeline, answer, sizeof answer - 1) > 0 && answer[0] == '\0') {
        return true;
    }
    os_finish(viewer, false);
    return fail(error, "cannot open the window: %s. " ALTERNATIVES,
                answer[0] != '\0' ? answer : "it did not start");
}

bool viewer_was_closed(const struct process *viewer, int32_t timeout_ms) {
    return viewer->id != 0 && os_await_input(viewer->lifeline, timeout_ms);
}
