#include "bus/base/pool.h"

#include "bus/base/worker.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

// How far the tasks may run ahead of the oldest one that is not finished.
enum { SLOTS = 256 };

struct order {
    size_t size;
    char task[POOL_TASK_SIZE_MAX];
};

struct verdict {
    int64_t status;
    size_t size; // of the result, which follows it
};

struct slot {
    struct verdict verdict;
    char *result; // NULL until it is finished
};

struct worker {
    struct process process;
    bool busy;
    size_t task;
};

struct pool {
    const struct pool_tasks *tasks;
    size_t worker_count;
    struct worker workers[WORKERS_MAX];
    struct slot slots[SLOTS];
};

// In pieces, because being stopped and continued cuts a long wait short.
static bool get(FILE *lifeline, void *bytes, size_t size) {
    int64_t got = 1;
    for (char *at = bytes; size > 0 && (got = os_read(lifeline, at, size)) > 0; at += got) {
        size -= (size_t)got;
    }
    return size == 0;
}

static void work(const void *context, FILE *lifeline) {
    const struct pool_tasks *tasks = context;
    bool ok = true;
    for (struct order order; ok && get(lifeline, &order.size, sizeof order.size) &&
                             get(lifeline, order.task, order.size);) {
        struct memory_file result;
        if (!os_memory_open(&result)) {
            return;
        }
        const int32_t status = tasks->run(tasks->context, order.task, result.file);
        ok =
            os_memory_close(&result) &&
            worker_send(lifeline, &(struct verdict){status, result.size}, sizeof(struct verdict)) &&
            worker_send(lifeline, result.text, result.size);
        free(result.text);
    }
}

void pool_serve(const struct pool_tasks *tasks) {
    worker_resume(work, tasks);
}

static bool give_task(const struct pool *pool, struct worker *worker, size_t index,
                      struct error *error) {
    struct order order;
    if (worker->process.id == 0 && !worker_start(&worker->process, work, pool->tasks)) {
        return fail(error, "cannot start a process: %s", strerror(errno));
    }
    worker->busy = true;
    worker->task = index;
    order.size = pool->tasks->describe(pool->tasks->context, index, order.task);
    // If it has gone, that shows when its result is awaited.
    worker_send(worker->process.lifeline, &order, offsetof(struct order, task) + order.size);
    return true;
}

// False when out of memory.
static bool take_result(struct pool *pool, struct worker *worker) {
    FILE *lifeline = worker->process.lifeline;
    struct slot *slot = &pool->slots[worker->task % SLOTS];
    worker->busy = false;
    slot->result =
        get(lifeline, &slot->verdict, sizeof slot->verdict) ? malloc(slot->verdict.size + 1) : NULL;
    if (slot->result != NULL && get(lifeline, slot->result, slot->verdict.size)) {
        return true;
    }
    free(slot->result);
    slot->result = NULL;
    const struct short_text cause = worker_dismiss(&worker->process);
    struct memory_file result;
    if (!os_memory_open(&result)) {
        return false;
    }
    slot->verdict.status =
        pool->tasks->give_up(pool->tasks->context, worker->task, cause.text, result.file);
    const bool whole = os_memory_close(&result);
    slot->result = result.text;
    return whole;
}

static bool await_results(struct pool *pool) {
    const size_t count = pool->worker_count;
    FILE *lifelines[WORKERS_MAX] = {NULL};
    bool ready[WORKERS_MAX];
    bool ok = true;
    for (size_t i = 0; i < count; i++) {
        lifelines[i] = pool->workers[i].busy ? pool->workers[i].process.lifeline : NULL;
    }
    worker_await(lifelines, count, ready);
    for (size_t i = 0; i < count && ok; i++) {
        ok = !ready[i] || take_result(pool, &pool->workers[i]);
    }
    return ok;
}

static struct worker *idle_worker(struct pool *pool) {
    for (size_t i = 0; i < pool->worker_count; i++) {
        if (!pool->workers[i].busy) {
            return &pool->workers[i];
        }
    }
    return NULL;
}

bool pool_run(const struct pool_tasks *tasks, size_t at_once, struct error *error) {
    struct pool pool = {.tasks = tasks, .worker_count = min_u64(at_once, WORKERS_MAX)};
    size_t started = 0;
    bool ok = true;
    for (size_t collected = 0; ok && collected < tasks->count;) {
        struct worker *worker =
            started < min_u64(tasks->count, collected + SLOTS) ? idle_worker(&pool) : NULL;
        struct slot *oldest = &pool.slots[collected % SLOTS];
        if (worker != NULL) {
            ok = give_task(&pool, worker, started++, error);
        } else if (oldest->result != NULL) {
            tasks->collect(tasks->context, collected++, (int32_t)oldest->verdict.status,
                           oldest->result);
            free(oldest->result);
            oldest->result = NULL;
        } else {
            ok = await_results(&pool) || fail(error, "out of memory");
        }
    }
    for (size_t i = 0; i < pool.worker_count; i++) {
        worker_dismiss(&pool.workers[i].process);
    }
    for (size_t i = 0; i < SLOTS; i++) {
        free(pool.slots[i].result);
    }
    return ok;
}
