#include "bus/base/os.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { FIRST_HANDED = 3, CLEAR_OF_HANDED = 10 };

static int spawn(pid_t *id, const struct process_plan *plan, int lifeline) {
    const int handed[] = {[HANDED_FILE] =
                              fcntl(fileno(plan->handed), F_DUPFD_CLOEXEC, CLEAR_OF_HANDED),
                          [HANDED_LIFELINE] = fcntl(lifeline, F_DUPFD_CLOEXEC, CLEAR_OF_HANDED)};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (plan->errors != NULL) {
        posix_spawn_file_actions_adddup2(&actions, fileno(plan->errors), STDERR_FILENO);
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    }
    posix_spawn_file_actions_adddup2(&actions, handed[HANDED_FILE], FIRST_HANDED + HANDED_FILE);
    posix_spawn_file_actions_adddup2(&actions, handed[HANDED_LIFELINE],
                                     FIRST_HANDED + HANDED_LIFELINE);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (plan->variable != NULL) {
        setenv(plan->variable, "1", 1);
    }
    const int result = posix_spawn(id, plan->path, &actions, NULL, plan->arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(handed[HANDED_FILE]);
    close(handed[HANDED_LIFELINE]);
    return result;
}

bool os_start(struct process *process, const struct process_plan *plan) {
    int ends[2];
    pid_t id = 0;
    *process = (struct process){0};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return false;
    }
    const int result = spawn(&id, plan, ends[1]);
    close(ends[1]);
    if (result != 0) {
        close(ends[0]);
        errno = result;
        return false;
    }
    *process = (struct process){id, fdopen(ends[0], "r")};
    return true;
}

FILE *os_handed(enum handed which) {
    const int descriptor = FIRST_HANDED + (int)which;
    return fcntl(descriptor, F_SETFD, FD_CLOEXEC) == 0 ? fdopen(descriptor, "w") : NULL;
}

int32_t os_finish(struct process *process, bool force) {
    int status = 0;
    if (process->id == 0) {
        return -1;
    }
    fclose(process->lifeline);
    if (force) {
        kill((pid_t)process->id, SIGTERM);
    }
    waitpid((pid_t)process->id, &status, 0);
    *process = (struct process){0};
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

void os_become(const char *path, char **arguments) {
    fflush(NULL);
    execv(path, arguments);
}
