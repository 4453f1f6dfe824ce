#include "frontend/sdl/reload.h"

#include "bus/base/files.h"
#include "bus/base/os.h"
#include "frontend/session/viewer.h"
#include "frontend/ui/playing.h"

#include <stdlib.h>

static void close_if_open(FILE *file) {
    if (file != NULL) {
        fclose(file);
    }
}

static void stop(struct reload *reload) {
    os_finish(&reload->process, true);
    close_if_open(reload->tape);
    close_if_open(reload->complaints);
    reload->tape = NULL;
    reload->complaints = NULL;
}

static void start(struct reload *reload, char **command) {
    char path[PATH_SIZE];
    struct error error = {"The window cannot repeat this run."};
    stop(reload);
    reload->of_drop = command != reload->command;
    if (command[0] == NULL || !os_locate("etsim", path) ||
        (reload->tape = os_temporary(&error)) == NULL ||
        (reload->complaints = os_temporary(&error)) == NULL) {
        ui_toast(reload->ui, error.text);
        return;
    }
    const struct process_plan plan = {path, command, reload->tape, reload->complaints,
                                      RELOAD_VARIABLE};
    ui_toast(reload->ui,
             os_start(&reload->process, &plan) ? "Loading..." : "etsim could not be started");
}

void reload_start(struct reload *reload) {
    start(reload, reload->command);
}

void reload_open(struct reload *reload, const char *path, const char *part) {
    // Until it has loaded, the file that is shown keeps its own command.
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
    start(reload, reload->pending);
}

// A pipe changes all the time.
static uint64_t stamp_of(const struct recording *recording) {
    uint64_t stamp = 1;
    for (size_t i = 0; i < recording->source_count; i++) {
        const struct file_facts facts = os_facts(recording->sources[i]);
        if (facts.kind != FILE_OTHER) {
            stamp ^= facts.changed_ns + (uint64_t)facts.identity + facts.size;
        }
        stamp = random_next(&stamp);
    }
    return stamp;
}

static void say_why_not(const struct reload *reload) {
    char said[sizeof reload->ui->problem / 2] = "";
    const bool has_reason = os_read_at(reload->complaints, 0, said, sizeof said - 1) > 0;
    text_format(reload->ui->problem, sizeof reload->ui->problem, "%s%s",
                has_reason ? said : "It could not be loaded.\n",
                reload->ui->recording != NULL && !reload->ui->shows_start_page
                    ? "The last good run is still shown."
                    : "");
}

static struct recording *read_tape(FILE *tape) {
    struct recording *recording = tape != NULL ? recording_open(files_as_storage(tape)) : NULL;
    if (recording != NULL) {
        recording_read(recording);
    }
    if (recording != NULL && recording->begun) {
        return recording;
    }
    recording_close(recording);
    return NULL;
}

static void show(struct reload *reload, FILE *tape, struct recording *recording) {
    ui_set_recording(reload->ui, recording);
    close_if_open(reload->shown_tape);
    reload->shown_tape = tape;
}

bool reload_show(struct reload *reload, FILE *tape) {
    struct recording *recording = read_tape(tape);
    if (recording != NULL) {
        show(reload, tape, recording);
    }
    return recording != NULL;
}

static void replace_run(struct reload *reload, struct recording *recording) {
    struct ui *ui = reload->ui;
    if (reload->of_drop || recording->info.is_live ||
        (ui->paused && ui->t_ns == ui->recording->end_ns)) {
        ui->t_ns = 0;
        ui->paused = false;
    }
    if (reload->of_drop) {
        reload->command = reload->pending;
        reload->watched_count = 0;
        ui->shows_start_page = false;
    }
    if (reload->first != NULL) {
        fputc('\0', reload->first);
        fflush(reload->first);
        reload->first = NULL;
    }
    os_finish(&reload->live, true);
    reload->live = reload->process;
    reload->process = (struct process){0};
    ui->problem[0] = '\0';
    show(reload, reload->tape, recording);
    reload->tape = NULL;
    ui_toast(ui, "Loaded");
}

// A live run sends a byte when it is under way; any other is shown when it has ended.
static void take_run(struct reload *reload) {
    char byte = 0;
    const int32_t status = os_read(reload->process.lifeline, &byte, 1) > 0
                               ? EXIT_PASSED
                               : os_finish(&reload->process, false);
    struct recording *recording =
        status >= 0 && status < EXIT_REFUSED ? read_tape(reload->tape) : NULL;
    reload->ui->toast[0] = '\0';
    reload->ui->needs_drawing = true;
    if (recording != NULL) {
        replace_run(reload, recording);
    } else {
        say_why_not(reload);
    }
    stop(reload);
}

void reload_poll(struct reload *reload) {
    if (reload->process.id != 0 && os_await_input(reload->process.lifeline, 0)) {
        take_run(reload);
        return;
    }
    if (reload->ui->recording == NULL || reload->command[0] == NULL) {
        return;
    }
    const uint64_t stamp = stamp_of(reload->ui->recording);
    // A file that is still being written is left until it stops changing.
    const bool has_settled = stamp == reload->seen_stamp;
    reload->seen_stamp = stamp;
    if (reload->watched_count != reload->ui->recording->source_count) {
        reload->watched_count = reload->ui->recording->source_count;
        reload->loaded_stamp = stamp;
    }
    if (has_settled && stamp != reload->loaded_stamp) {
        reload->loaded_stamp = stamp;
        reload_start(reload);
    }
}

void reload_close(struct reload *reload) {
    stop(reload);
    os_finish(&reload->live, true);
    close_if_open(reload->shown_tape);
}
