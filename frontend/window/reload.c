#include "frontend/window/reload.h"

#include "frontend/session/locate.h"
#include "frontend/session/viewer.h"
#include "sim/files.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

void reload_stop(struct reload *reload) {
    if (reload->process != 0) {
        kill(reload->process, SIGTERM);
        waitpid(reload->process, NULL, 0);
    }
    if (reload->tape != NULL) {
        fclose(reload->tape);
    }
    if (reload->complaints != NULL) {
        fclose(reload->complaints);
    }
    reload->process = 0;
    reload->tape = reload->complaints = NULL;
}

static void start(struct reload *reload, struct app *app, char **command) {
    char path[PATH_MAX];
    struct error error = {"This run cannot be made again from here."};
    reload_stop(reload);
    reload->of_drop = command != reload->command;
    if (command[0] == NULL || !locate_part("etsim", path) ||
        (reload->tape = files_temporary(&error)) == NULL ||
        (reload->complaints = files_temporary(&error)) == NULL) {
        app_toast(app, error.text);
        return;
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(reload->complaints), STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(reload->tape), VIEWER_TAPE_DESCRIPTOR);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    setenv(VIEWER_RELOAD_VARIABLE, "1", 1);
    if (posix_spawn(&reload->process, path, &actions, NULL, command, environ) != 0) {
        reload->process = 0;
    }
    posix_spawn_file_actions_destroy(&actions);
    app_toast(app, reload->process != 0 ? "Loading..." : "etsim could not be started");
}

void reload_start(struct reload *reload, struct app *app) {
    start(reload, app, reload->command);
}

void reload_drop(struct reload *reload, struct app *app, const char *path) {
    // Until it has loaded, the file on show keeps its own name.
    static char names[2][PATH_MAX];
    static char *commands[2][5] = {{"etsim", "view", "--", names[0], NULL},
                                   {"etsim", "view", "--", names[1], NULL}};
    const size_t free_one = reload->command == commands[0];
    text_format(names[free_one], PATH_MAX, "%s", path);
    reload->pending = commands[free_one];
    start(reload, app, reload->pending);
}

static uint64_t stamp_of(const struct reel *reel) {
    uint64_t stamp = 1;
    for (size_t i = 0; i < reel->source_count; i++) {
        struct stat status = {0};
        stat(reel->sources[i], &status);
        stamp ^= (uint64_t)status.st_mtim.tv_sec * NS_PER_S + (uint64_t)status.st_mtim.tv_nsec +
                 status.st_ino + (uint64_t)status.st_size;
        stamp = random_next(&stamp);
    }
    return stamp;
}

static void finish(struct reload *reload, struct app *app, int wait_status) {
    struct error error;
    struct reel *reel = WIFEXITED(wait_status) && WEXITSTATUS(wait_status) < EXIT_REFUSED
                            ? reel_open(fcntl(fileno(reload->tape), F_DUPFD_CLOEXEC, 0), &error)
                            : NULL;
    if (reel != NULL) {
        reel_read(reel, NS_PER_S / 4);
    }
    if (reel == NULL || !reel->begun) {
        char said[sizeof app->problem / 2] = "";
        const bool has_reason = pread(fileno(reload->complaints), said, sizeof said - 1, 0) > 0;
        text_format(app->problem, sizeof app->problem, "%sThe last good run is still shown.",
                    has_reason ? said : "It could not be loaded.\n");
        app->toast[0] = '\0';
        reel_close(reel);
        return;
    }
    if (reload->of_drop || (app->paused && app->t_ns == app->reel->end_ns)) {
        reload->command = reload->of_drop ? reload->pending : reload->command;
        app->t_ns = 0;
        app->paused = false;
    }
    reload->stamp =
        reload->of_drop || reel->source_count != app->reel->source_count ? 0 : reload->stamp;
    app->problem[0] = '\0';
    app_set_reel(app, reel);
    app_toast(app, "Loaded");
}

bool reload_poll(struct reload *reload, struct app *app) {
    int wait_status = 0;
    if (reload->process != 0 &&
        waitpid(reload->process, &wait_status, WNOHANG) == reload->process) {
        reload->process = 0;
        finish(reload, app, wait_status);
        reload_stop(reload);
        return true;
    }
    const uint64_t before = reload->stamp;
    reload->stamp = app->reel->ended && reload->command[0] != NULL ? stamp_of(app->reel) : 0;
    if (before != 0 && before != reload->stamp) {
        reload_start(reload, app);
    }
    return before != 0 && before != reload->stamp;
}
