#include "sim/scenario/runner.h"

void runner_fail(struct runner *runner, const struct step *step, const char *why,
                 const struct comparison *comparison) {
    if (runner->failures++ < FAILURES_SHOWN && runner->on_failure != NULL) {
        runner->on_failure(runner->context,
                           &(struct failure){step, runner->board->now_ns, why, comparison});
    }
}

void runner_pass_time(struct runner *runner, const struct step *step, uint64_t t_ns) {
    if (runner->firmware->run_until != NULL && !runner->firmware_over) {
        const enum run_state state =
            runner->firmware->run_until(runner->firmware->context, t_ns, &runner->error);
        runner->firmware_over = state != RUN_GOING;
        runner->broken |= state == RUN_REFUSED;
        if (state == RUN_FAILED) {
            char why[sizeof runner->error.text + 1];
            text_format(why, sizeof why, "%s\n", runner->error.text);
            runner_fail(runner, step, why, NULL);
        }
    }
    board_wait(runner->board, t_ns);
}
