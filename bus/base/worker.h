// The processes of a pool. posix/ forks them. windows/ starts the program again, with the same
// arguments, and it comes to worker_resume().
#ifndef ETSIM_BUS_BASE_WORKER_H
#define ETSIM_BUS_BASE_WORKER_H

#include "bus/base/number.h"
#include "bus/base/os.h"

enum { WORKERS_MAX = 256 };

typedef void worker_job(const void *context, FILE *lifeline);

// It ends when `job` returns, or when this process ends.
bool worker_start(struct process *worker, worker_job *job, const void *context);
// Returns only in a process that is no worker.
void worker_resume(worker_job *job, const void *context);
bool worker_send(FILE *lifeline, const void *bytes, size_t size);
// Waits until one of them has input or has ended. NULL is passed over.
void worker_await(FILE *const *lifelines, size_t count, bool *ready);
// Waits for its end, and says what ended it if it did not end by itself.
struct short_text worker_dismiss(struct process *worker);

#endif
