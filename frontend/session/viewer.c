#include "frontend/session/viewer.h"

#include "frontend/session/locate.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <spawn.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define ALTERNATIVES                                                                               \
    "Without a window, use --png FILE, --gif FILE, --show or --animate with etsim run or etsim "   \
    "replay"

enum { ARGUMENTS_MAX = 256 };

// etsim-view FROM_NS FLAGS [COMMAND...], where the command makes the run again.
static int spawn(pid_t *process, char *path, int tape, int lifeline,
                 const struct options *options) {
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
    const int handed[] = {fcntl(tape, F_DUPFD_CLOEXEC, 10), fcntl(lifeline, F_DUPFD_CLOEXEC, 10)};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, handed[0], VIEWER_TAPE_DESCRIPTOR);
    posix_spawn_file_actions_adddup2(&actions, handed[1], VIEWER_LIFELINE_DESCRIPTOR);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    const int result = posix_spawn(process, path, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(handed[0]);
    close(handed[1]);
    return result;
}

bool viewer_start(struct viewer *viewer, int tape, const struct options *options,
                  struct error *error) {
    char path[PATH_MAX];
    int ends[2];
    if (!locate_part("etsim-view", path)) {
        return fail(error, "the window, etsim-view, is not installed; it needs SDL2 (libsdl2-dev) "
                           "and a build without HEADLESS=1. " ALTERNATIVES);
    }
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return fail(error, "cannot start the window: %s", strerror(errno));
    }
    const int result = spawn(&viewer->process, path, tape, ends[1], options);
    close(ends[1]);
    if (result != 0) {
        close(ends[0]);
        viewer->process = 0;
        return fail(error, "cannot start %s: %s", path, strerror(result));
    }
    viewer->lifeline = ends[0];
    // A zero byte says that it is open; any other text, why not.
    char answer[256] = "";
    if (read(viewer->lifeline, answer, sizeof answer - 1) > 0 && answer[0] == '\0') {
        return true;
    }
    viewer_stop(viewer);
    return fail(error, "cannot open the window: %s. " ALTERNATIVES,
                answer[0] != '\0' ? answer : "it did not start");
}

bool viewer_was_closed(const struct viewer *viewer, int timeout_ms) {
    struct pollfd lifeline = {.fd = viewer->lifeline, .events = POLLIN};
    return viewer->process != 0 && poll(&lifeline, 1, timeout_ms) > 0;
}

void viewer_stop(struct viewer *viewer) {
    if (viewer->process != 0) {
        close(viewer->lifeline);
        waitpid(viewer->process, NULL, 0);
    }
    viewer->process = 0;
}
