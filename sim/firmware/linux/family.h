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
// Whether any thread is running, but for those that are known to be asleep.
bool family_is_busy(struct family *family, const pid_t *asleep, size_t asleep_count);
// Ends them all, and waits until they are gone.
void family_close(struct family *family);

#endif
