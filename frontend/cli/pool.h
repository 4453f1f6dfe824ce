// Runs tasks in processes of their own, several at once, and hands their results over in order.
#ifndef ETSIM_FRONTEND_CLI_POOL_H
#define ETSIM_FRONTEND_CLI_POOL_H

#include "bus/text/text.h"

#include <stdio.h>

struct pool_tasks {
    size_t count;
    // In the child. Returns its exit status.
    int (*run)(void *context, size_t index, FILE *result);
    // In the parent. `wait_status` is as from waitpid().
    void (*collect)(void *context, size_t index, int wait_status, FILE *result);
    void *context;
};

bool pool_run(const struct pool_tasks *tasks, size_t at_once, struct error *error);

#endif
