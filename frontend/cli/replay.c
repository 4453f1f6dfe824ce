// `etsim replay`
#include "frontend/cli/commands.h"
#include "frontend/cli/progress.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/output_plan.h"
#include "frontend/session/results.h"
#include "sim/replay/save_scenario.h"

#include <stdlib.h>
#include <string.h>

struct replaying {
    const struct options *options;
    struct progress progress;
    struct setup setup;
    struct replay replay;
    struct results results;
    struct output scenario;
    struct session *session;
};

static bool tick(void *session) {
    return session_show(session, false);
}

static bool prepare(struct replaying *replaying, struct error *error) {
    const struct options *options = replaying->options;
    const char *path = options->operands[0];
    const char *scenario_path =
        getenv(RELOAD_VARIABLE) == NULL ? options->outputs[OUTPUT_SCENARIO] : NULL;
    struct replay *replay = &replaying->replay;
    struct setup *setup = &replaying->setup;
    struct capture_options capture = options->capture;
    capture.listener = progress_listener(&replaying->progress);
    if (!options_spare_input(options, strcmp(path, "-") == 0 ? "/dev/stdin" : path, error) ||
        !options_read_board(options, setup, error) ||
        !results_open(&replaying->results, options, error) ||
        (scenario_path != NULL && !output_open(&replaying->scenario, scenario_path, error)) ||
        !replay_open(replay, path, &capture, &setup->board, error) ||
        (setup->board.chip_count == 0 && !replay_find_chips(replay, setup, error)) ||
        !replay_check(replay, &setup->board, error) ||
        !output_plan_fits(options, (struct run_extent){replay->survey.last_ns, TIME_NEVER, 0},
                          error)) {
        return false;
    }
    const enum start_state unless_warm = options->cold ? START_COLD : START_AS_IT_LOOKS;
    replay_choose_start(replay, options->warm ? START_WARM : unless_warm, &setup->board);
    if (scenario_path != NULL && (!save_scenario(replay, setup, replaying->scenario.file, error) ||
                                  !output_commit(&replaying->scenario, error))) {
        return false;
    }
    replaying->session =
        session_open(options, setup, replay->capture.path, replay->capture.is_live, error);
    return replaying->session != NULL;
}

static enum exit_status play(struct replaying *replaying, struct error *error) {
    struct session *session = replaying->session;
    FILE *console = options_console(replaying->options);
    session_note_source(session, replaying->options->operands[0]);
    const struct replay_pacer pacer = {tick, session};
    const struct run_source source = {.replay = &replaying->replay, .pacer = &pacer};
    const bool whole = run_start(&session->run, &source, &session->run.error) &&
                       run_step(&session->run, TIME_NEVER) == RUN_ENDED;
    const struct error damage = session->run.error;
    progress_clear(&replaying->progress);
    board_advance(&session->run.board, session->run.board.now_ns);
    session_draw(session, console);
    const bool is_silent = session->run.board.changes == 0;
    const enum exit_status status =
        results_conclude(&replaying->results, session,
                         !whole      ? damage.text
                         : is_silent ? "No chip got a byte from this capture."
                                     : NULL,
                         console, error);
    if (session->run.board.findings.count == 0 && whole && !is_silent) {
        fputs("No findings.\n", console);
    }
    if (!whole) {
        *error = damage;
    }
    return whole ? status : EXIT_REFUSED;
}

enum exit_status command_replay(const struct options *options, struct error *error) {
    struct replaying *replaying = calloc(1, sizeof *replaying);
    if (replaying == NULL) {
        error_set(error, "out of memory");
        return EXIT_REFUSED;
    }
    replaying->options = options;
    const enum exit_status status =
        prepare(replaying, error) ? play(replaying, error) : EXIT_REFUSED;
    progress_clear(&replaying->progress);
    session_close(replaying->session, true);
    results_close(&replaying->results);
    output_abandon(&replaying->scenario);
    replay_close(&replaying->replay);
    free(replaying);
    return status;
}
