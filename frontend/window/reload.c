#include "frontend/window/reload.h"

#include "bus/base/files.h"
#include "bus/base/os.h"
#include "frontend/session/viewer.h"

#include <stdlib.h>

static void stop(struct reload *reload) {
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
    stop(reload);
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

void reload_open(struct reload *reload, struct app *app, const char *path, const char *part) {
    // Until it has loaded, the file on show keeps its own command.
    static struct command {
        char path[PATH_SIZE], option[PATH_SIZE];
        char *words[6];
    } commands[2];
    struct command *command = &commands[reload->command == commands[0].words];
    char **word = command->words;
    text_format(command->path, PATH_SIZE, "%s", path);
    text_format(command->option, PATH_SIZE, "--mcu=%s", part != NULL ? part : "");
    *word++ = "etsim";
    *word++ = "view";
    if (part != NULL) {
        *word++ = command->option;
    }
    *word++ = "--";
    *word++ = command->path;
    *word = NULL;
    reload->pending = command->words;
    start(reload, app, reload->pending);
}

// A pipe changes all the time.
static uint64_t stamp_of(const struct reel *reel) {
    uint64_t stamp = 1;
    for (size_t i = 0; i < reel->source_count; i++) {
        const struct file_facts facts = os_facts(reel->sources[i]);
        stamp ^=
            facts.kind != FILE_OTHER ? facts.changed_ns + (uint64_t)facts.identity + facts.size : 0;
        stamp = random_next(&stamp);
    }
    return stamp;
}

static void say_why_not(const struct reload *reload, struct app *app) {
    char said[sizeof app->problem / 2] = "";
    const bool has_reason = os_read_at(reload->complaints, 0, said, sizeof said - 1) > 0;
    text_format(app->problem, sizeof app->problem, "%s%s",
                has_reason ? said : "It could not be loaded.\n",
                app->reel != NULL && !app->chooses ? "The last good run is still shown." : "");
}

static void replace_run(struct reload *reload, struct app *app, struct reel *reel) {
    if (reload->of_drop || reel->info.is_live || (app->paused && app->t_ns == app->reel->end_ns)) {
        app->t_ns = 0;
        app->paused = false;
    }
    if (reload->of_drop) {
        reload->command = reload->pending;
        reload->watched_count = 0;
        app->chooses = false;
    }
    if (reload->first != NULL) {
        fputc('\0', reload->first);
        fflush(reload->first);
        reload->first = NULL;
    }
    os_finish(&reload->live, true);
    reload->live = reload->process;
    reload->process = (struct process){0};
    app->problem[0] = '\0';
    app_set_reel(app, reel);
    app_toast(app, "Loaded");
}

// A live run sends a byte when it is under way; any other is shown when it has ended.
static void take_run(struct reload *reload, struct app *app) {
    char byte = 0;
    const int32_t status = os_read(reload->process.lifeline, &byte, 1) > 0
                               ? EXIT_PASSED
                               : os_finish(&reload->process, false);
    FILE *tape = status >= 0 && status < EXIT_REFUSED ? os_share(reload->tape) : NULL;
    struct reel *reel = tape != NULL ? reel_open(tape, &(struct error){""}) : NULL;
    if (reel != NULL) {
        reel_read(reel, 0);
    }
    app->toast[0] = '\0';
    if (reel != NULL && reel->begun) {
        replace_run(reload, app, reel);
    } else {
        say_why_not(reload, app);
        reel_close(reel);
    }
    stop(reload);
}

bool reload_poll(struct reload *reload, struct app *app) {
    if (reload->process.id != 0 && os_await_input(reload->process.lifeline, 0)) {
        take_run(reload, app);
        return true;
    }
    if (app->reel == NULL || reload->command[0] == NULL) {
        return false;
    }
    const uint64_t stamp = stamp_of(app->reel);
    // A file that is still being written is left until it has stood still.
    const bool has_settled = stamp == reload->seen_stamp;
    reload->seen_stamp = stamp;
    if (reload->watched_count != app->reel->source_count) {
        reload->watched_count = app->reel->source_count;
        reload->loaded_stamp = stamp;
    }
    if (!has_settled || stamp == reload->loaded_stamp) {
        return false;
    }
    reload->loaded_stamp = stamp;
    reload_start(reload, app);
    return true;
}

void reload_close(struct reload *reload) {
    stop(reload);
    os_finish(&reload->live, true);
}
