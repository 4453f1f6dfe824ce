#include "frontend/cli/pool.h"

#include "sim/files.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

// How far the tasks may run ahead of the oldest one that is not finished.
enum { SLOTS = 256 };

struct slot {
    pid_t process; // 0 once it has ended
    int wait_status;
    FILE *result;
};

static bool start(const struct pool_tasks *tasks, size_t index, struct slot *slot,
                  struct error *error) {
    const pid_t parent = getpid();
    slot->result = files_temporary(error);
    fflush(NULL);
    slot->process = slot->result != NULL ? fork() : -1;
    if (slot->process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        const int status =
            getppid() == parent ? tasks->run(tasks->context, index, slot->result) : 2;
        _exit(fflush(slot->result) == 0 ? status : 2);
    }
    if (slot->process < 0 && slot->result != NULL) {
        error_set(error, "cannot start a process: %s", strerror(errno));
        fclose(slot->result);
    }
    return slot->process > 0;
}

bool pool_run(const struct pool_tasks *tasks, size_t at_once, struct error *error) {
    struct slot slots[SLOTS] = {{0}};
    size_t started = 0;
    size_t running = 0;
    bool ok = true;
    for (size_t collected = 0; collected < (ok ? tasks->count : started);) {
        struct slot *oldest = &slots[collected % SLOTS];
        if (collected < started && oldest->process == 0) {
            tasks->collect(tasks->context, collected++, oldest->wait_status, oldest->result);
            fclose(oldest->result);
        } else if (ok && started < min_u64(tasks->count, collected + SLOTS) && running < at_once) {
            ok = start(tasks, started, &slots[started % SLOTS], error);
            started += ok;
            running += ok;
        } else {
            int wait_status = 0;
            const pid_t ended = wait(&wait_status);
            for (size_t i = collected; i < started; i++) {
                if (slots[i % SLOTS].process == ended || (ended < 0 && errno == ECHILD)) {
                    slots[i % SLOTS].process = 0;
                    slots[i % SLOTS].wait_status = ended < 0 ? SIGKILL : wait_status;
                    running--;
                }
            }
        }
    }
    return ok;
}
