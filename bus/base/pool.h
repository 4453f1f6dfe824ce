// Runs tasks in worker processes, several at once, and hands their results over in order. A task
// that ends its worker costs no other task anything.
#ifndef ETSIM_BUS_BASE_POOL_H
#define ETSIM_BUS_BASE_POOL_H

#include "bus/base/text.h"

#include <stdio.h>

enum { POOL_TASK_SIZE_MAX = 8192 };

struct pool_tasks {
    size_t count;
    // In the parent: the task as bytes without pointers, which are all that its worker is told.
    size_t (*describe)(void *context, size_t index, void *task);
    // In a worker. Writes a result, and returns a status.
    int32_t (*run)(void *context, const void *task, FILE *result);
    // The same in the parent, for a task whose worker ended.
    int32_t (*give_up)(void *context, size_t index, const char *why, FILE *result);
    // In the parent.
    void (*collect)(void *context, size_t index, int32_t status, const char *result);
    void *context;
};

// To be called as soon as tasks could be run. A process that was started as a worker runs them
// here, and does not return.
void pool_serve(const struct pool_tasks *tasks);
bool pool_run(const struct pool_tasks *tasks, size_t at_once, struct error *error);

#endif
