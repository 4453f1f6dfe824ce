// One scenario, at one corner, from its file to its result.
#ifndef ETSIM_FRONTEND_CLI_JOB_H
#define ETSIM_FRONTEND_CLI_JOB_H

#include "frontend/session/results.h"
#include "sim/scenario/scenario.h"

enum corner { CORNER_TYPICAL, CORNER_SLOW, CORNER_FAST, CORNER_COUNT };

enum { JOB_NAME_SIZE = 1024 };

struct job {
    const char *path;
    enum corner corner;
};

// Writes the scenario's name, the details for people, and the line of the report, each ending with
// a zero byte. The session is left for the caller to close.
enum exit_status job_run(const struct job *job, struct scenario *scenario,
                         const struct options *options, FILE *result, struct session **session);
// For a job that could not run.
enum exit_status job_refuse(const char *name, const char *why, FILE *result);

#endif
