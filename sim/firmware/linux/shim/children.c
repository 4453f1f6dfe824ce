// Programs that the program starts: they keep the shim even if the environment is cleared, and
// those that would not load it are refused.
#include "sim/firmware/linux/hookable.h"
#include "sim/firmware/linux/shim/shim.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { VARIABLES_MAX = 4096, LISTED_MAX = 256, KEPT_COUNT = 5 };

static const char *const kept_names[KEPT_COUNT] = {
    "LD_PRELOAD=", CHANNEL_SOCKET_VARIABLE "=", CHANNEL_BUS_VARIABLE "=",
    CHANNEL_BUS_COUNT_VARIABLE "=", CHANNEL_EPOCH_VARIABLE "="};
static char *kept[KEPT_COUNT];

static char *find_variable(char *const *variables, const char *name) {
    while (variables != NULL && *variables != NULL &&
           strncmp(*variables, name, strlen(name)) != 0) {
        variables++;
    }
    return variables != NULL ? *variables : NULL;
}

__attribute__((constructor)) static void keep_variables(void) {
    for (size_t i = 0; i < KEPT_COUNT; i++) {
        const char *variable = find_variable(environ, kept_names[i]);
        kept[i] = variable != NULL ? strdup(variable) : NULL;
    }
}

// `room` is on the caller's stack, since this may run after vfork().
static char *const *with_kept(char *const *variables, char *room[VARIABLES_MAX]) {
    size_t count = 0;
    if (find_variable(variables, kept_names[0]) != NULL &&
        find_variable(variables, kept_names[1]) != NULL) {
        return variables;
    }
    for (size_t i = 0; i < KEPT_COUNT; i++) {
        room[count] = kept[i];
        count += kept[i] != NULL;
    }
    for (; variables != NULL && *variables != NULL && count + 1 < VARIABLES_MAX; variables++) {
        room[count++] = *variables;
    }
    room[count] = NULL;
    return room;
}

// ldconfig is static, opens no bus, and is run by Python to find libraries.
static bool is_refused(const char *name, bool searches) {
    char found[PATH_MAX];
    const char *path = searches && hookable_find(name, found) ? found : name;
    const char *why = shim_settings()->active && strstr(path, "/ldconfig") == NULL
                          ? hookable_why_not(path, true)
                          : NULL;
    if (why != NULL) {
        dprintf(STDERR_FILENO, "etsim: %s %s\n", path, why);
        shim_ask(REQUEST_UNHOOKABLE, 0);
    }
    return why != NULL;
}

HOOK(int, execve, (const char *path, char *const *arguments, char *const *variables)) {
    char *room[VARIABLES_MAX];
    return is_refused(path, false) ? shim_result(EPERM, 0)
                                   : REAL(execve)(path, arguments, with_kept(variables, room));
}

HOOK(int, execvpe, (const char *name, char *const *arguments, char *const *variables)) {
    char *room[VARIABLES_MAX];
    return is_refused(name, true) ? shim_result(EPERM, 0)
                                  : REAL(execvpe)(name, arguments, with_kept(variables, room));
}

HOOK(int, execv, (const char *path, char *const *arguments)) {
    return hook_execve(path, arguments, environ);
}

HOOK(int, execvp, (const char *name, char *const *arguments)) {
    return hook_execvpe(name, arguments, environ);
}

// The C library's own would call its execve() where a hook cannot see it.
#define LIST_HOOK(name, takes_variables, run)                                                      \
    HOOK(int, name, (const char *path, char *first, ...)) {                                        \
        char *arguments[LISTED_MAX] = {first};                                                     \
        size_t count = 1;                                                                          \
        va_list list;                                                                              \
        va_start(list, first);                                                                     \
        for (; arguments[count - 1] != NULL && count < LISTED_MAX; count++) {                      \
            arguments[count] = va_arg(list, char *);                                               \
        }                                                                                          \
        char *const *variables = takes_variables ? va_arg(list, char *const *) : environ;          \
        va_end(list);                                                                              \
        return arguments[count - 1] == NULL ? run(path, arguments, variables)                      \
                                            : shim_result(E2BIG, 0);                               \
    }

LIST_HOOK(execl, false, hook_execve)
LIST_HOOK(execle, true, hook_execve)
LIST_HOOK(execlp, false, hook_execvpe)

HOOK(int, fexecve, (int descriptor, char *const *arguments, char *const *variables)) {
    char *room[VARIABLES_MAX];
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    return is_refused(path, false)
               ? shim_result(EPERM, 0)
               : REAL(fexecve)(descriptor, arguments, with_kept(variables, room));
}

#define SPAWN_HOOK(name, searches)                                                                 \
    HOOK(int, name,                                                                                \
         (pid_t * process, const char *path, const posix_spawn_file_actions_t *actions,            \
          const posix_spawnattr_t *attributes, char *const *arguments, char *const *variables)) {  \
        char *room[VARIABLES_MAX];                                                                 \
        return is_refused(path, searches)                                                          \
                   ? EPERM                                                                         \
                   : REAL_AT(name, "GLIBC_2.15")(process, path, actions, attributes, arguments,    \
                                                 with_kept(variables, room));                      \
    }

SPAWN_HOOK(posix_spawn, false)
SPAWN_HOOK(posix_spawnp, true)
