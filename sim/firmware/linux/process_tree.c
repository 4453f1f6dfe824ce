#include "sim/firmware/linux/process_tree.h"

#include "bus/base/number.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ANCESTORS_MAX = 64, KILL_ROUNDS_MAX = 1000 };

// "123 (name) S 45 ...": the state, and the parent.
static char read_state(int descriptor, pid_t *parent) {
    char text[128] = "";
    const char *after_name =
        pread(descriptor, text, sizeof text - 1, 0) > 0 ? strrchr(text, ')') : NULL;
    if (after_name == NULL || strlen(after_name) < 5) {
        return 'X';
    }
    *parent = (pid_t)strtol(after_name + 3, NULL, 10);
    return after_name[2];
}

static bool is_descendant(const struct process_tree *family, pid_t process) {
    for (size_t depth = 0; depth < ANCESTORS_MAX && process > 1 && process != family->stranger;
         depth++) {
        char path[32];
        text_format(path, sizeof path, "/proc/%d/stat", (int)process);
        const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
        process = 0;
        if (descriptor >= 0) {
            read_state(descriptor, &process);
            close(descriptor);
        }
        if (process == getpid()) {
            return true;
        }
    }
    return false;
}

static void add_threads(struct process_tree *family, pid_t process) {
    char path[64];
    text_format(path, sizeof path, "/proc/%d/task", (int)process);
    DIR *folder = opendir(path);
    if (folder == NULL) {
        return;
    }
    for (const struct dirent *entry = NULL;
         (entry = readdir(folder)) != NULL && family->count < TREE_THREADS_MAX;) {
        text_format(path, sizeof path, "%.20s/stat", entry->d_name);
        const int descriptor =
            is_digit(entry->d_name[0]) ? openat(dirfd(folder), path, O_RDONLY | O_CLOEXEC) : -1;
        if (descriptor >= 0) {
            family->threads[family->count++] =
                (struct thread){process, (pid_t)strtol(entry->d_name, NULL, 10), descriptor};
        }
    }
    closedir(folder);
}

static long newest_process(const struct process_tree *family) {
    char text[128] = "";
    return pread(family->load_descriptor, text, sizeof text - 1, 0) > 0 &&
                   strrchr(text, ' ') != NULL
               ? strtol(strrchr(text, ' '), NULL, 10)
               : 0;
}

static void forget_threads(struct process_tree *family) {
    while (family->count > 0) {
        close(family->threads[--family->count].descriptor);
    }
}

static void list_threads(struct process_tree *family) {
    forget_threads(family);
    family->newest_process = newest_process(family);
    DIR *folder = opendir("/proc");
    if (folder == NULL) {
        return;
    }
    // Numbers are given out in order, so until they wrap round, older processes need no look.
    const long oldest = family->newest_process >= getpid() ? getpid() : 0;
    for (const struct dirent *entry = NULL; (entry = readdir(folder)) != NULL;) {
        const pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > oldest && is_descendant(family, process)) {
            add_threads(family, process);
        }
    }
    closedir(folder);
}

void process_tree_open(struct process_tree *family, pid_t stranger) {
    family->count = 0;
    family->newest_process = 0;
    family->stranger = stranger;
    family->load_descriptor = open("/proc/loadavg", O_RDONLY | O_CLOEXEC);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
}

// Which argument of each system call is its timeout: a pointer, or milliseconds.
static const struct timed_call {
    long number;
    size_t argument;
    bool is_pointer;
} timed_calls[] = {
    {SYS_nanosleep, 0, true},       {SYS_clock_nanosleep, 2, true}, {SYS_futex, 3, true},
    {SYS_ppoll, 2, true},           {SYS_pselect6, 4, true},        {SYS_epoll_pwait, 3, false},
    {SYS_rt_sigtimedwait, 2, true}, {SYS_semtimedop, 3, true},      {SYS_io_getevents, 4, true},
    {SYS_mq_timedsend, 4, true},    {SYS_mq_timedreceive, 4, true},
#ifdef SYS_epoll_pwait2
    {SYS_epoll_pwait2, 3, true},
#endif
#ifdef SYS_poll
    {SYS_poll, 2, false},           {SYS_select, 4, true},          {SYS_epoll_wait, 3, false},
#endif
};

// "202 0x7f12 0x80 0x0 0x7ffc ...": the call, and its arguments.
static bool has_timeout(char *text) {
    const long number = strtol(text, &text, 10);
    for (const struct timed_call *call = timed_calls; call < timed_calls + COUNT_OF(timed_calls);
         call++) {
        if (call->number == number) {
            uint64_t value = 0;
            for (size_t i = 0; i <= call->argument; i++) {
                value = strtoull(text, &text, 16);
            }
            return call->is_pointer ? value != 0 : (int32_t)value > 0;
        }
    }
    return false;
}

// A thread's state says that it sleeps, or has ended, a while before it leaves the processor; the
// file of its system call waits to be sure. Not every kernel has that file.
static enum process_tree_state state_of(const struct thread *thread) {
    pid_t parent = 0;
    if (strchr("RD", read_state(thread->descriptor, &parent)) != NULL) {
        return TREE_BUSY;
    }
    char text[200];
    text_format(text, sizeof text, "/proc/%d/task/%d/syscall", (int)thread->process,
                (int)thread->id);
    const int descriptor = open(text, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return TREE_STILL;
    }
    const ssize_t got = read(descriptor, text, sizeof text - 1);
    close(descriptor);
    text[got > 0 ? got : 0] = '\0';
    if (text[0] == 'r') {
        return TREE_BUSY;
    }
    return is_digit(text[0]) && has_timeout(text) ? TREE_TIMED : TREE_STILL;
}

static uint64_t fingerprint(const struct process_tree *family) {
    uint64_t sum = 0;
    for (size_t i = 0; i < family->count; i++) {
        sum += random_next(&(uint64_t){(uint64_t)family->threads[i].id});
    }
    return sum;
}

enum process_tree_state process_tree_look(struct process_tree *family,
                                          const struct process_tree_known *known) {
    if (family->newest_process == 0 || family->newest_process != newest_process(family)) {
        list_threads(family);
        family->is_complete = false;
    }
    // One thread may wake another, or start one, and then wait, between two looks; so look again.
    size_t looked_at = 0;
    enum process_tree_state found = TREE_STILL;
    for (size_t look = 0; look < family->count * (looked_at > 1 ? 3 : 1); look++) {
        const struct thread *thread = &family->threads[look % family->count];
        size_t i = 0;
        while (i < known->count && known->threads[i] != thread->id) {
            i++;
        }
        const bool is_asleep = i < known->asleep_count;
        const enum process_tree_state state = is_asleep ? TREE_STILL : state_of(thread);
        looked_at += !is_asleep;
        if (state == TREE_BUSY) {
            return state;
        }
        if (state == TREE_TIMED && i == known->count) {
            found = state;
        }
    }
    if (family->is_complete &&
        (looked_at == 0 || family->newest_process == newest_process(family))) {
        return found;
    }
    // A child has its number before /proc shows it, so only a list made while all are
    // still is whole.
    const uint64_t before = fingerprint(family);
    list_threads(family);
    family->is_complete = fingerprint(family) == before;
    return family->is_complete ? found : TREE_BUSY;
}

uint32_t process_tree_count_living(struct process_tree *family) {
    uint32_t count = 0;
    list_threads(family);
    family->is_complete = false;
    for (const struct thread *at = family->threads; at < family->threads + family->count; at++) {
        count +=
            at->id == at->process && strchr("ZX", read_state(at->descriptor, &(pid_t){0})) == NULL;
    }
    return count;
}

void process_tree_signal(struct process_tree *family, int signal, int value,
                         bool (*chooses)(void *context, pid_t process, bool has_children),
                         void *context) {
    pid_t parents[TREE_THREADS_MAX] = {0};
    list_threads(family);
    for (size_t i = 0; i < family->count; i++) {
        read_state(family->threads[i].descriptor, &parents[i]);
    }
    for (const struct thread *at = family->threads; at < family->threads + family->count; at++) {
        bool has_children = false;
        for (size_t i = 0; i < family->count; i++) {
            has_children |= parents[i] == at->process;
        }
        if (at->id == at->process && chooses(context, at->process, has_children)) {
            sigqueue(at->process, signal, (union sigval){.sival_int = value});
        }
    }
}

void process_tree_close(struct process_tree *family) {
    list_threads(family);
    for (size_t round = 0; family->count > 0 && round < KILL_ROUNDS_MAX; round++) {
        for (size_t i = 0; i < family->count; i++) {
            kill(family->threads[i].process, SIGKILL);
        }
        for (size_t i = 0; i < family->count; i++) {
            waitpid(family->threads[i].process, NULL, 0);
        }
        list_threads(family);
    }
    forget_threads(family);
    close(family->load_descriptor);
    prctl(PR_SET_CHILD_SUBREAPER, 0);
}
