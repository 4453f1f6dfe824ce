// A run: a board, and the scenario, firmware or capture that drives it. It is opened, stepped and
// given inputs by its caller, who also keeps it to the wall clock if it is being watched.
//
// With its files and its tape in memory, it does not call the operating system. The exceptions are
// a Linux program, a debugger, a capture from a pipe, and loading libdw for source lines.
#ifndef ETSIM_SIM_RUN_RUN_H
#define ETSIM_SIM_RUN_RUN_H

#include "sim/replay/replay.h"
#include "sim/scenario/runner.h"

// What drives the board. A scenario may have firmware; with neither nor a capture, the caller does.
struct run_source {
    const struct scenario *scenario;
    bool update_snapshots;
    void (*on_failure)(void *context, const struct failure *failure);
    void *context;

    const struct firmware_spec *firmware;
    struct firmware_site site; // the run fills in its board and tape

    struct replay *replay; // an open one
    const struct replay_pacer *pacer;
};

struct run {
    const struct setup *setup;
    struct tape *tape; // NULL unless something will play it
    struct run_source source;
    struct firmware firmware; // all zero for none
    struct runner *runner;    // NULL without a scenario
    enum run_state state;
    struct error error; // after RUN_FAILED or RUN_REFUSED
    struct tape_control control;
    uint64_t inputs_taken;
    struct board board;
};

// Powers the board, at time 0. The setup must outlast the run.
void run_open(struct run *run, const struct setup *setup, enum engine engine);
// Records from now on. `is_live`: the run is made while it is watched.
void run_record(struct run *run, struct tape *tape, const char *title, bool is_live);
bool run_start(struct run *run, const struct run_source *source, struct error *error);
// Goes on until the board's time is `until_ns`, or a little later if a transfer or an expectation
// is under way then. A capture is played in one step, which its pacer can end.
enum run_state run_step(struct run *run, uint64_t until_ns);

// Inputs from the user, between steps. Firmware takes settings; any run takes a chip's power.
bool run_input(struct run *run, const struct setting *setting, struct error *error);
// "PA0=0,adc:3=2048", as for --set; or "power:2=off", for the second chip. `reply` says what was
// done, or why not.
bool run_input_text(struct run *run, const char *text, struct error *reply);
// Takes the inputs that the window has left on the tape, answers them there, and updates `control`.
void run_serve_window(struct run *run);

// Whether the window wants it to wait.
static inline bool run_is_paused(const struct run *run) {
    return run->board.now_ns >= run->control.pause_ns;
}

// Ends the firmware, and raises the findings that it held back. The board can still be looked at.
void run_stop(struct run *run);
// Also stops it. The tape stays the caller's.
void run_close(struct run *run);

#endif
