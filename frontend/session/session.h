// A run on this computer: with the wall clock, the window, and the output files asked for.
#ifndef ETSIM_FRONTEND_SESSION_SESSION_H
#define ETSIM_FRONTEND_SESSION_SESSION_H

#include "bus/base/files.h"
#include "frontend/session/viewer.h"
#include "sim/run/run.h"

struct session;

// Makes the same run again in another session, for --readings. What fails in it, apart from
// findings, goes to `failure`.
struct repeater {
    bool (*run)(void *context, struct session *other, struct text *failure, struct error *error);
    void *context;
};

struct session {
    const struct options *options;
    const struct setup *setup;
    const char *name;
    FILE *tape_file; // NULL unless something will play the run
    struct process viewer;
    struct output outputs[OUTPUT_REPORT];
    struct repeater repeater; // without one, the tape is played again
    uint64_t excused;         // a bit for each finding code that does not fail it
    bool has_failed;          // for another reason than a finding
    bool paced;
    bool greets;             // the window that started it, once the run is under way
    uint64_t wall_origin_ns; // the wall clock at simulated time 0
    uint64_t shown_wall_ns;
    struct run run;
};

// `is_live`: the run is made as it is watched. NULL on failure.
struct session *session_open(const struct options *options, const struct setup *setup,
                             const char *name, bool is_live, struct error *error);
bool session_open_window(struct session *session, struct error *error);
// Starts the run, and gdb's server if that was asked for. The source's pacer is filled in: with
// `real_time`, firmware keeps to the wall clock.
bool session_start(struct session *session, struct run_source source, bool real_time,
                   struct error *error);
// After the board was set to another state.
void session_restart(struct session *session);
// Tells the window of a file to watch for changes.
void session_note_source(struct session *session, const char *path);

// Lets the window see the run so far, and `wait`s for the wall clock to catch up with it. False
// once the window has been closed.
bool session_show(struct session *session, bool wait);
// For live firmware: does not return while the window is paused. False once the window
// has been closed.
bool session_hold(struct session *session);
// What the simulated time would be by the wall clock.
uint64_t session_wall_ns(const struct session *session);

// The first finding that fails it, but for the codes in `excused`; or NULL.
const struct finding *session_failing(const struct session *session, uint64_t excused);
void session_draw(const struct session *session, FILE *file);
// Waits for the user to close the window, if `linger` is set or the window asks for that.
void session_close(struct session *session, bool linger);

#endif
