// The program that etsim started and all its descendants, as /proc shows them.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_PROCESS_TREE_H
#define ETSIM_SIM_FIRMWARE_LINUX_PROCESS_TREE_H

#include "bus/base/base.h"

#include <sys/types.h>

enum { TREE_THREADS_MAX = 512 };

struct process_tree {
    long newest_process; // on the whole machine, when the threads were listed
    int load_descriptor;
    bool is_complete;
    size_t count;
    struct thread {
        pid_t process, id;
        int descriptor; // of its stat file
    } threads[TREE_THREADS_MAX];
    pid_t stranger; // a child of ours that is no part of it
};

// Orphans then become our children, and stay in sight.
void process_tree_open(struct process_tree *family, pid_t stranger);

enum process_tree_state {
    TREE_STILL,
    TREE_TIMED, // still, but a thread is in a wait that the real kernel will end
    TREE_BUSY,
};

// Threads that etsim knows about: those in the first `asleep_count` need no look, and the timeouts
// of the others are the shim's own.
struct process_tree_known {
    pid_t threads[TREE_THREADS_MAX];
    size_t asleep_count, count;
};

enum process_tree_state process_tree_look(struct process_tree *family,
                                          const struct process_tree_known *known);
// How many processes have not ended.
uint32_t process_tree_count_living(struct process_tree *family);
// Sends a signal with a value to the processes that `chooses` is true of, parents first.
void process_tree_signal(struct process_tree *family, int signal, int value,
                         bool (*chooses)(void *context, pid_t process, bool has_children),
                         void *context);
// Ends them all, and waits until they are gone.
void process_tree_close(struct process_tree *family);

#endif
