#include "frontend/window/reload.h"

#include "bus/base/files.h"
#include "bus/base/os.h"
#include "frontend/session/viewer.h"

#include <stdlib.h>

void reload_stop(struct reload *reload) {
    os_finish(&reload->process, true);
    if (reload->tape != NULL) {
        fclose(reload->tape);
    }
    if (reload->complaints != NULL) {
        fclose(reload->complaints);
    }
    reload->tape = reload->complaints = NULL;
}

static void start(struct reload *reload, struct app *app, char **command) {
    char path[PATH_SIZE];
    struct error error = {"This run cannot be made again from here."};
    reload_stop(reload);
    reload->of_drop = command != reload->command;
    if (command[0] == NULL || !os_locate("etsim", path) ||
        (reload->tape = os_temporary(&error)) == NULL ||
        (reload->complaints = os_temporary(&error)) == NULL) {
        app_toast(app, error.text);
        return;
    }
    const struct process_plan plan = {path, command, reload->tape, reload->complaints,
                                      RELOAD_VARIABLE};
    app_toast(app, os_start(&reload->process, &plan) ? "Loading..." : "etsim could not be started");
}

void reload_start(struct reload *reload, struct app *app) {
    start(reload, app, reload->command);
}

void reload_drop(struct reload *reload, struct app *app, const char *path) {
    // Until it has loaded, the file on show keeps its own name.
    static char names[2][PATH_SIZE];
    static char *commands[2][5] = {{"etsim", "view", "--", names[0], NULL},
                                   {"etsim", "view", "--", names[1], NULL}};
    const size_t free_one = reload->command == commands[0];
    text_format(names[free_one], PATH_SIZE, "%s", path);
    reload->pending = commands[free_one];
    start(reload, app, reload->pending);
}

static uint64_t stamp_of(const struct reel *reel) {
    uint64_t stamp = 1;
    for (size_t i = 0; i < reel->source_count; i++) {
        const struct file_facts facts = os_facts(reel->sources[i]);
        stamp ^= facts.changed_ns + (uint64_t)facts.identity + facts.size;
        stamp = random_next(&stamp);
    }
    return stamp;
}

static void finish(struct reload *reload, struct app *app, int32_t status) {
    struct error error;
    FILE *tape = status >= 0 && status < EXIT_REFUSED ? os_share(reload->tape) : NULL;
    struct reel *reel = tape != NULL ? reel_open(tape, &error) : NULL;
    if (reel != NULL) {
        reel_read(reel, 0);
    }
    if (reel == NULL || !reel->begun) {
        char said[sizeof app->problem / 2] = "";
        const bool has_reason = os_read_at(reload->complaints, 0, said, sizeof said - 1) > 0;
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
    if (reload->process.id != 0 && os_await_input(reload->process.lifeline, 0)) {
        finish(reload, app, os_finish(&reload->process, false));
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
