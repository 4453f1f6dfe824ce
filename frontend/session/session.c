#include "frontend/session/session.h"

#include "bus/base/os.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/output_plan.h"
#include "sim/firmware/gdb.h"

#include <stdlib.h>
#include <string.h>

enum {
    SHOW_EVERY_MS = 5,
    PAUSED_POLL_MS = 15,
    LATE_LIMIT_MS = 500,
    RECORDING_MB = 256,
    LEAST_RECORDING_MB = 4
};

void session_restart(struct session *session) {
    session->wall_origin_ns = os_wall_clock_ns() - session->run.board.now_ns;
    run_record(&session->run, session->run.tape, session->name, session->paced);
}

// What cannot be run twice is played again for --readings.
static bool readings_need_tape(const struct options *options) {
    return options->readings &&
           (options->view ||
            (options->command & (COMMAND_LIBRARY | COMMAND_EXEC | COMMAND_REPLAY)));
}

static struct tape_plan plan_tape(const struct options *options, bool is_watched) {
    const char *asked = getenv("ETSIM_RECORDING_MB");
    uint64_t megabytes = RECORDING_MB;
    struct tape_plan plan = {0, TIME_NEVER, TAPE_WITHOUT_LIMIT, is_watched};
    if (readings_need_tape(options)) {
        return plan;
    }
    if (!is_watched) {
        output_plan_span(options, &plan.from_ns, &plan.to_ns);
    } else if (!output_plan_needs_tape(options)) {
        if (asked == NULL || !number_parse_whole(asked, 10, &megabytes)) {
            megabytes = RECORDING_MB;
        }
        plan.capacity = max_u64(LEAST_RECORDING_MB, min_u64(megabytes, UINT32_MAX)) << 20;
    }
    return plan;
}

static bool start_tape(struct session *session, bool is_watched, struct error *error) {
    const struct tape_plan plan = plan_tape(session->options, is_watched);
    error_set(error, "the window passed no file to record in");
    FILE *file = getenv(RELOAD_VARIABLE) != NULL ? os_handed(HANDED_FILE) : os_temporary(error);
    session->tape_file = file;
    session->run.tape = file != NULL ? tape_open(files_as_storage(file), &plan, error) : NULL;
    session_restart(session);
    return session->run.tape != NULL && tape_flush(session->run.tape, error);
}

bool session_open_window(struct session *session, struct error *error) {
    const bool needed = session->viewer.id == 0 && getenv(RELOAD_VARIABLE) == NULL;
    const bool ok =
        (session->run.tape != NULL ? tape_watch(session->run.tape, error)
                                   : start_tape(session, true, error)) &&
        (!needed || viewer_start(&session->viewer, session->tape_file, session->options, error));
    session->greets = session->paced && getenv(RELOAD_VARIABLE) != NULL;
    session->wall_origin_ns = os_wall_clock_ns() - session->run.board.now_ns;
    run_serve_window(&session->run);
    return ok;
}

static bool open_outputs(struct session *session, struct error *error) {
    struct plot plot;
    bool ok = output_plan_series(session->options, &session->setup->board, &plot, error);
    // A reload is only for the window.
    for (size_t i = 0; i < COUNT_OF(session->outputs) && ok && getenv(RELOAD_VARIABLE) == NULL;
         i++) {
        ok = session->options->outputs[i] == NULL ||
             output_open(&session->outputs[i], session->options->outputs[i], error);
    }
    return ok;
}

struct session *session_open(const struct options *options, const struct setup *setup,
                             const char *name, bool is_live, struct error *error) {
    struct session *session = malloc(sizeof *session);
    if (session == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    memset(session, 0, offsetof(struct session, run));
    session->options = options;
    session->setup = setup;
    session->name = name;
    session->paced = is_live;
    run_open(&session->run, setup,
             options->engine == ENGINE_CHOICE_TICK ? ENGINE_TICK : ENGINE_FAST);
    if (!open_outputs(session, error) ||
        (!options->view && (output_plan_needs_tape(options) || readings_need_tape(options)) &&
         !start_tape(session, false, error)) ||
        (options->view && !session_open_window(session, error))) {
        session_close(session, false);
        return NULL;
    }
    return session;
}

void session_note_source(struct session *session, const char *path) {
    tape_note(session->run.tape, TAPE_SOURCE, session->run.board.now_ns, path);
}

uint64_t session_wall_ns(const struct session *session) {
    return os_wall_clock_ns() - session->wall_origin_ns;
}

bool session_show(struct session *session, bool wait) {
    if (session->greets) {
        session->greets = false;
        tape_flush(session->run.tape, &(struct error){""});
        viewer_greet(&session->viewer);
    }
    if (session->viewer.lifeline == NULL) {
        return true;
    }
    const uint64_t now_ns = session->run.board.now_ns;
    const uint64_t wall_ns = session_wall_ns(session);
    const uint64_t early_ms = wait && now_ns > wall_ns ? (now_ns - wall_ns) / NS_PER_MS : 0;
    // After a stop in a debugger it does not rush to make up the time.
    if (wait && wall_ns > now_ns + LATE_LIMIT_MS * NS_PER_MS) {
        session->wall_origin_ns += wall_ns - now_ns;
    }
    if (early_ms == 0 && wall_ns - session->shown_wall_ns < SHOW_EVERY_MS * NS_PER_MS) {
        return true;
    }
    session->shown_wall_ns = wall_ns;
    run_serve_window(&session->run);
    tape_flush(session->run.tape, &(struct error){""});
    return !viewer_was_closed(&session->viewer, (int32_t)min_u64(early_ms, INT32_MAX));
}

static bool tell_pause(const struct firmware *firmware, bool paused) {
    return firmware->pause == NULL || firmware->pause(firmware->context, paused);
}

bool session_hold(struct session *session) {
    struct run *run = &session->run;
    if (session->viewer.lifeline == NULL || !run_is_paused(run)) {
        return true;
    }
    bool is_open = true;
    while (is_open && run_is_paused(run) && tell_pause(&run->firmware, true)) {
        tape_flush(session->run.tape, &(struct error){""});
        is_open = !viewer_was_closed(&session->viewer, PAUSED_POLL_MS);
        run_serve_window(run);
    }
    session->wall_origin_ns = os_wall_clock_ns() - session->run.board.now_ns;
    tell_pause(&run->firmware, false);
    return is_open;
}

static bool show(void *context) {
    struct session *session = context;
    return session_show(session, session->paced && session->options->view);
}

bool session_start(struct session *session, struct run_source source, bool real_time,
                   struct error *error) {
    const struct options *options = session->options;
    struct run *run = &session->run;
    source.site.pacer = (struct firmware_pacer){real_time, show, session, session->viewer.id};
    source.site.is_debugged = options->gdb_port != UINT64_MAX;
    return run_start(run, &source, error) &&
           (!source.site.is_debugged ||
            gdb_attach(&run->firmware, &run->source.site, (uint16_t)options->gdb_port,
                       options->view || options->for_ns != TIME_NEVER, error));
}

const struct finding *session_failing(const struct session *session, uint64_t excused) {
    return findings_first(&session->run.board.findings,
                          session->options->strict ? SEVERITY_WARNING : SEVERITY_ERROR,
                          excused | session->options->allowed);
}

void session_draw(const struct session *session, FILE *file) {
    struct light light;
    light_of_board(&session->run.board, &light);
    terminal_draw(file, terminal_has_color(file), &session->setup->panel, &session->run.board,
                  &light);
}

void session_close(struct session *session, bool linger) {
    if (session == NULL) {
        return;
    }
    run_close(&session->run);
    tape_poll_control(session->run.tape, &session->run.control);
    viewer_stop(&session->viewer, linger || session->run.control.stays_open);
    tape_close(session->run.tape);
    if (session->tape_file != NULL) {
        fclose(session->tape_file);
    }
    for (size_t i = 0; i < COUNT_OF(session->outputs); i++) {
        output_abandon(&session->outputs[i]);
    }
    free(session);
}
