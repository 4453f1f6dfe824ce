// Runs tasks in worker processes, several at once, and hands their results over in order. A task
// that ends its worker costs no other task anything.
#ifndef ETSIM_BUS_BASE_POOL_H
#define ETSIM_BUS_BASE_POOL_H

#include "bus/base/text.h"

#include <stdio.h>

struct pool_tasks {
    size_t count;
    // In a worker. Writes a result, and returns a status.
    int32_t (*run)(void *context, size_t index, FILE *result);
    // The same in the parent, for a task whose worker ended.
    int32_t (*give_up)(void *context, size_t index, const char *why, FILE *result);
    // In the parent.
    void (*collect)(void *context, size_t index, int32_t status, const char *result);
    void *context;
};

bool pool_run(const struct pool_tasks *tasks, size_t at_once, struct error *error);

#endif
