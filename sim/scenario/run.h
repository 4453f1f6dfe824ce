// Runs a scenario's steps on a board.
#ifndef ETSIM_SIM_SCENARIO_RUN_H
#define ETSIM_SIM_SCENARIO_RUN_H

#include "sim/firmware/firmware.h"
#include "sim/scenario/check.h"

enum { FAILURE_SIZE = 4096, FAILURES_SHOWN = 20 };

struct failure {
    const struct step *step;
    uint64_t t_ns;
    const char *why;                     // whole lines
    const struct comparison *comparison; // NULL unless the light was wrong
};

struct run {
    const struct scenario *scenario;
    struct board *board;
    struct firmware firmware; // all zero for none
    bool update_snapshots;
    // Called for the first FAILURES_SHOWN. The run goes on after a failure.
    void (*on_failure)(void *context, const struct failure *failure);
    void *context;
    struct capture_listener listener;

    uint64_t failures;
    uint64_t excused;                 // a bit for each finding code that does not fail the run
    const struct step *silent_replay; // one from which no chip got a byte
    bool firmware_over;
    bool broken; // it could not go on, and `error` says why
    struct error error;
    struct comparison comparison;
};

// False if it broke.
bool run_scenario(struct run *run);

// For the expectations.
void run_pass_time(struct run *run, const struct step *step, uint64_t t_ns);
void run_fail(struct run *run, const struct step *step, const char *why,
              const struct comparison *comparison);
void run_expectation(struct run *run, const struct step *step);

#endif
