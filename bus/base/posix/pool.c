#include "bus/base/pool.h"
#include "bus/base/os.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

// How far the tasks may run ahead of the oldest one that is not finished.
enum { SLOTS = 256 };

struct verdict {
    int64_t status;
    size_t size; // of the result, which follows it
};

struct slot {
    struct verdict verdict;
    char *result; // NULL until it is finished
};

struct worker {
    pid_t process; // 0 if there is none
    int socket;
    bool busy;
    size_t task;
};

struct pool {
    const struct pool_tasks *tasks;
    size_t worker_count;
    struct worker workers[SLOTS];
    struct slot slots[SLOTS];
};

static bool put(int socket, const void *bytes, size_t size) {
    return send(socket, bytes, size, MSG_NOSIGNAL) == (ssize_t)size;
}

// In pieces, because being stopped and continued cuts a long wait short.
static bool get(int socket, void *bytes, size_t size) {
    ssize_t got = 1;
    for (char *at = bytes; size > 0 && (got = recv(socket, at, size, 0)) > 0; at += got) {
        size -= (size_t)got;
    }
    return size == 0;
}

static void work(const struct pool_tasks *tasks, int socket) {
    bool ok = true;
    for (size_t index = 0; ok && get(socket, &index, sizeof index);) {
        struct memory_file result;
        if (!os_memory_open(&result)) {
            return;
        }
        const int32_t status = tasks->run(tasks->context, index, result.file);
        ok = os_memory_close(&result) &&
             put(socket, &(struct verdict){status, result.size}, sizeof(struct verdict)) &&
             put(socket, result.text, result.size);
        free(result.text);
    }
}

static bool hire(struct pool *pool, struct worker *worker, struct error *error) {
    const pid_t parent = getpid();
    int ends[2] = {-1, -1};
    fflush(NULL);
    const pid_t process =
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        if (getppid() == parent) {
            work(pool->tasks, ends[1]);
        }
        _exit(0);
    }
    if (process < 0) {
        error_set(error, "cannot start a process: %s", strerror(errno));
        close(ends[0]);
    } else {
        *worker = (struct worker){.process = process, .socket = ends[0]};
    }
    close(ends[1]);
    return process > 0;
}

// Returns how it ended, as waitpid() gives it.
static int dismiss(struct worker *worker) {
    int wait_status = 0;
    if (worker->process != 0) {
        shutdown(worker->socket, SHUT_RDWR);
        close(worker->socket);
        waitpid(worker->process, &wait_status, 0);
    }
    *worker = (struct worker){0};
    return wait_status;
}

// False when out of memory.
static bool take_result(struct pool *pool, struct worker *worker) {
    const size_t task = worker->task;
    struct slot *slot = &pool->slots[task % SLOTS];
    worker->busy = false;
    slot->result = get(worker->socket, &slot->verdict, sizeof slot->verdict)
                       ? malloc(slot->verdict.size + 1)
                       : NULL;
    if (slot->result != NULL && get(worker->socket, slot->result, slot->verdict.size)) {
        return true;
    }
    free(slot->result);
    slot->result = NULL;
    const int wait_status = dismiss(worker);
    struct memory_file result;
    if (!os_memory_open(&result)) {
        return false;
    }
    slot->verdict.status = pool->tasks->give_up(
        pool->tasks->context, task,
        WIFSIGNALED(wait_status) ? strsignal(WTERMSIG(wait_status)) : "it failed", result.file);
    const bool whole = os_memory_close(&result);
    slot->result = result.text;
    return whole;
}

static bool await_results(struct pool *pool) {
    struct pollfd sockets[SLOTS];
    bool ok = true;
    for (size_t i = 0; i < pool->worker_count; i++) {
        sockets[i] =
            (struct pollfd){pool->workers[i].busy ? pool->workers[i].socket : -1, POLLIN, 0};
    }
    poll(sockets, pool->worker_count, -1);
    for (size_t i = 0; i < pool->worker_count && ok; i++) {
        ok = sockets[i].revents == 0 || take_result(pool, &pool->workers[i]);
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
    struct pool pool = {.tasks = tasks, .worker_count = min_u64(at_once, SLOTS)};
    size_t started = 0;
    signal(SIGCHLD, SIG_DFL);
    bool ok = true;
    for (size_t collected = 0; ok && collected < tasks->count;) {
        struct worker *worker =
            started < min_u64(tasks->count, collected + SLOTS) ? idle_worker(&pool) : NULL;
        struct slot *oldest = &pool.slots[collected % SLOTS];
        if (worker != NULL) {
            ok = worker->process != 0 || hire(&pool, worker, error);
            worker->busy = true;
            worker->task = started++;
            // If it has gone, that shows when its result is awaited.
            put(ok ? worker->socket : -1, &worker->task, sizeof worker->task);
        } else if (oldest->result != NULL) {
            tasks->collect(tasks->context, collected++, (int32_t)oldest->verdict.status,
                           oldest->result);
            free(oldest->result);
            oldest->result = NULL;
        } else {
            ok = await_results(&pool) || fail(error, "out of memory");
        }
    }
    for (size_t i = 0; i < SLOTS; i++) {
        dismiss(&pool.workers[i]);
        free(pool.slots[i].result);
    }
    return ok;
}
