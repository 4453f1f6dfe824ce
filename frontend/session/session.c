#include "frontend/session/session.h"

#include "bus/base/os.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/readings.h"
#include "frontend/session/session_outputs.h"

#include <stdlib.h>
#include <string.h>

enum { SHOW_EVERY_MS = 5, LATE_LIMIT_MS = 500, RECORDING_MB = 256, LEAST_RECORDING_MB = 4 };

void session_restart(struct session *session) {
    session->wall_origin_ns = os_wall_clock_ns() - session->board.now_ns;
    tape_begin(session->tape, &session->board, &session->setup->panel, session->name,
               session->paced);
}

// What cannot be run twice is played again for --readings.
static bool readings_need_tape(const struct options *options) {
    return options->readings &&
           (options->command & (COMMAND_LIBRARY | COMMAND_EXEC | COMMAND_REPLAY | COMMAND_VIEW));
}

static struct tape_plan plan_tape(const struct options *options, bool is_watched) {
    const char *asked = getenv("ETSIM_RECORDING_MB");
    uint64_t megabytes = RECORDING_MB;
    struct tape_plan plan = {0, TIME_NEVER, TAPE_WITHOUT_LIMIT, is_watched};
    if (readings_need_tape(options)) {
        return plan;
    }
    if (!is_watched) {
        session_outputs_span(options, &plan.from_ns, &plan.to_ns);
    } else if (!session_outputs_need_tape(options)) {
        megabytes =
            asked != NULL && number_parse_whole(asked, 10, &megabytes) ? megabytes : RECORDING_MB;
        plan.capacity = max_u64(LEAST_RECORDING_MB, min_u64(megabytes, UINT32_MAX)) << 20;
    }
    return plan;
}

static bool start_tape(struct session *session, bool is_watched, struct error *error) {
    const struct tape_plan plan = plan_tape(session->options, is_watched);
    error_set(error, "the window handed over no file to record in");
    FILE *file = getenv(RELOAD_VARIABLE) != NULL ? os_handed(HANDED_FILE) : os_temporary(error);
    session->tape_file = file;
    session->tape = file != NULL ? tape_open(files_as_storage(file), &plan, error) : NULL;
    session_restart(session);
    return session->tape != NULL && tape_flush(session->tape, error);
}

bool session_open_window(struct session *session, struct error *error) {
    const bool needed = session->viewer.id == 0 && getenv(RELOAD_VARIABLE) == NULL;
    const bool ok =
        (session->tape != NULL ? tape_watch(session->tape, error)
                               : start_tape(session, true, error)) &&
        (!needed || viewer_start(&session->viewer, session->tape_file, session->options, error));
    session->greets = session->paced && getenv(RELOAD_VARIABLE) != NULL;
    session->wall_origin_ns = os_wall_clock_ns() - session->board.now_ns;
    return ok;
}

struct session *session_open(const struct options *options, const struct setup *setup,
                             const char *name, bool is_live, struct error *error) {
    struct session *session = malloc(sizeof *session);
    if (session == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    memset(session, 0, offsetof(struct session, board));
    session->options = options;
    session->setup = setup;
    session->name = name;
    session->paced = is_live;
    board_init(&session->board, &setup->board);
    session->board.engine = options->engine == 2 ? ENGINE_TICK : ENGINE_FAST;
    if (!session_outputs_open(session, error) ||
        (!options->view && (session_outputs_need_tape(options) || readings_need_tape(options)) &&
         !start_tape(session, false, error)) ||
        (options->view && !session_open_window(session, error))) {
        session_close(session, false);
        return NULL;
    }
    return session;
}

void session_note_source(struct session *session, const char *path) {
    tape_note(session->tape, TAPE_SOURCE, session->board.now_ns, path);
}

uint64_t session_wall_ns(const struct session *session) {
    return os_wall_clock_ns() - session->wall_origin_ns;
}

bool session_show(struct session *session, bool wait) {
    if (session->greets) {
        session->greets = false;
        tape_flush(session->tape, &(struct error){""});
        viewer_greet(&session->viewer);
    }
    if (session->viewer.lifeline == NULL) {
        return true;
    }
    const uint64_t now_ns = session->board.now_ns;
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
    tape_flush(session->tape, &(struct error){""});
    return !viewer_was_closed(&session->viewer, (int32_t)min_u64(early_ms, INT32_MAX));
}

bool session_finish(struct session *session, struct error *error) {
    struct board *board = &session->board;
    board_conclude(board, ALL_FINDINGS);
    if (session->options->readings &&
        (!tape_flush(session->tape, error) || !readings_try(session, error))) {
        return false;
    }
    return tape_end(session->tape, error) && session_outputs_write(session, error);
}

const struct finding *session_failing(const struct session *session, uint64_t excused) {
    return findings_first(&session->board.findings,
                          session->options->strict ? SEVERITY_WARNING : SEVERITY_ERROR,
                          excused | session->options->allowed);
}

void session_draw(const struct session *session, FILE *file) {
    struct light light;
    light_of_board(&session->board, &light);
    terminal_draw(file, terminal_has_color(file), &session->setup->panel, &session->board, &light);
}

void session_close(struct session *session, bool linger) {
    if (session == NULL) {
        return;
    }
    viewer_stop(&session->viewer, linger);
    tape_close(session->tape);
    if (session->tape_file != NULL) {
        fclose(session->tape_file);
    }
    for (size_t i = 0; i < COUNT_OF(session->outputs); i++) {
        output_abandon(&session->outputs[i]);
    }
    free(session);
}
