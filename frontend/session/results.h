// What runs came to, gathered for --report and --junit.
#ifndef ETSIM_FRONTEND_SESSION_RESULTS_H
#define ETSIM_FRONTEND_SESSION_RESULTS_H

#include "frontend/session/session.h"

struct result {
    enum exit_status status;
    const char *name;
    const char *path;
    const char *details; // whole lines, for people
    const char *report;  // one line of JSON
};

struct results {
    struct output report;
    struct output junit;
    FILE *cases;
    uint64_t counts[EXIT_REFUSED + 1];
};

// Close them whether or not this succeeds.
bool results_open(struct results *results, const struct options *options, struct error *error);
void results_add(struct results *results, const struct result *result);
bool results_commit(struct results *results, struct error *error);
void results_close(struct results *results);

// Concludes the findings, and writes the pictures and traces.
bool results_finish(struct session *session, struct error *error);
// For a command with one run: finishes the session, prints its findings unless `console` is NULL,
// and writes every output. `failure` is what else went wrong, or NULL. EXIT_REFUSED sets `error`.
enum exit_status results_conclude(struct results *results, struct session *session,
                                  const char *failure, FILE *console, struct error *error);

#endif
