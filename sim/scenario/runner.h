// A scenario that is being run on a board. steps.h makes it go on.
#ifndef ETSIM_SIM_SCENARIO_RUNNER_H
#define ETSIM_SIM_SCENARIO_RUNNER_H

#include "sim/firmware/firmware.h"
#include "sim/scenario/check.h"

enum { FAILURE_SIZE = 4096, FAILURES_SHOWN = 20 };

struct failure {
    const struct step *step;
    uint64_t t_ns;
    const char *why;                     // whole lines
    const struct comparison *comparison; // NULL unless the light was wrong
};

// A list of steps in a `repeat` takes two levels of JSON, and each include begins anew.
enum { STEP_DEPTH_MAX = (INCLUDE_DEPTH_MAX + 2) * (JSON_DEPTH_MAX / 2 + 1) };

struct step_place {
    const struct step_list *list;
    size_t next;
    uint32_t rounds_left; // after this one
};

struct runner {
    const struct scenario *scenario;
    struct board *board;
    const struct firmware *firmware; // all zero for none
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

    uint64_t wait_end_ns; // of a `wait` that has begun; otherwise 0
    uint32_t depth;
    struct step_place places[STEP_DEPTH_MAX]; // the scenario's own list, then each inside it
};

// Lets time pass, with the firmware running if there is any.
void runner_pass_time(struct runner *runner, const struct step *step, uint64_t t_ns);
void runner_fail(struct runner *runner, const struct step *step, const char *why,
                 const struct comparison *comparison);

#endif
