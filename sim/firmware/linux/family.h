// The program that etsim started and all its descendants, as /proc shows them.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_FAMILY_H
#define ETSIM_SIM_FIRMWARE_LINUX_FAMILY_H

#include "bus/base/base.h"

#include <sys/types.h>

enum { FAMILY_THREADS_MAX = 512 };

struct family {
    long newest_process; // on the whole machine, when the threads were listed
    int load_descriptor;
    bool is_complete;
    size_t count;
    struct thread {
        pid_t process, id;
        int descriptor; // of its stat file
    } threads[FAMILY_THREADS_MAX];
    pid_t stranger; // a child of ours that is no part of it
};

// Orphans then become our children, and stay in sight.
void family_open(struct family *family, pid_t stranger);

enum family_state {
    FAMILY_STILL,
    FAMILY_TIMED, // still, but a thread is in a wait that the real kernel will end
    FAMILY_BUSY,
};

// Threads that etsim knows about: those in the first `asleep_count` need no look, and the timeouts
// of the others are the shim's own.
struct family_known {
    pid_t threads[FAMILY_THREADS_MAX];
    size_t asleep_count, count;
};

enum family_state family_look(struct family *family, const struct family_known *known);
// How many processes have not ended.
uint32_t family_count_living(struct family *family);
// Sends a signal with a value to the processes that `chooses` is true of, parents first.
void family_signal(struct family *family, int signal, int value,
                   bool (*chooses)(void *context, pid_t process, bool has_children), void *context);
// Ends them all, and waits until they are gone.
void family_close(struct family *family);

#endif
