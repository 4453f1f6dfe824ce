#include "bus/base/worker.h"

#include "bus/base/windows/win32.h"

#include <stdlib.h>

#define WORKER_VARIABLE "ETSIM_WORKER"

// The system ends what is in it when this process ends.
static HANDLE family(void) {
    static HANDLE job;
    if (job == NULL && (job = CreateJobObjectW(NULL, NULL)) != NULL) {
        JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                           JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
        SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    }
    return job;
}

bool worker_start(struct process *worker, worker_job *job, const void *context) {
    struct wide program;
    char path[PATH_SIZE];
    (void)job, (void)context;
    fflush(NULL);
    // Until it is in the family, a worker would outlive a Ctrl-C.
    win32_hold_interrupt(true);
    const bool ok =
        win32_check(GetModuleFileNameW(NULL, program.text, PATH_SIZE) > 0 &&
                    win32_to_utf8(path, sizeof path, program.text)) &&
        win32_start(worker, &(struct process_plan){.path = path, .variable = WORKER_VARIABLE},
                    family());
    win32_hold_interrupt(false);
    return ok;
}

void worker_resume(worker_job *job, const void *context) {
    FILE *lifeline = os_variable(WORKER_VARIABLE) != NULL ? os_handed(HANDED_LIFELINE) : NULL;
    if (lifeline != NULL) {
        job(context, lifeline);
        _Exit(0);
    }
}

bool worker_send(FILE *lifeline, const void *bytes, size_t size) {
    DWORD count = 0;
    return WriteFile(win32_handle(lifeline), bytes, (DWORD)size, &count, NULL) && count == size;
}

void worker_await(FILE *const *lifelines, size_t count, bool *ready) {
    for (DWORD pause_ms = 0;; pause_ms = 1) {
        bool any = false;
        Sleep(pause_ms);
        for (size_t i = 0; i < count; i++) {
            any |= ready[i] = lifelines[i] != NULL && os_await_input(lifelines[i], 0);
        }
        if (any) {
            return;
        }
    }
}

struct short_text worker_dismiss(struct process *worker) {
    return os_finish(worker, false) < 0 ? (struct short_text){"it crashed, or was stopped"}
                                        : (struct short_text){"it failed"};
}
