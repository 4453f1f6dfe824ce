// Programs that the program starts: they keep the shim even if the environment is cleared, and
// those that would not load it are refused.
#include "sim/firmware/linux/hookable.h"
#include "sim/firmware/linux/shim/shim.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { VARIABLES_MAX = 4096, KEPT_COUNT = 4 };

static const char *const kept_names[KEPT_COUNT] = {"LD_PRELOAD=", CHANNEL_SOCKET_VARIABLE "=",
                                                   CHANNEL_BUS_VARIABLE "=",
                                                   CHANNEL_EPOCH_VARIABLE "="};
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
                          ? hookable_why_not(path)
                          : NULL;
    if (why != NULL) {
        dprintf(STDERR_FILENO, "etsim: %s %s, " HOOKABLE_ADVICE "\n", path, why);
        shim_call(REQUEST_UNHOOKABLE, 0, NULL, 0, NULL, 0, NULL);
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

#define SPAWN_HOOK(name, searches)                                                                 \
    HOOK(int, name,                                                                                \
         (pid_t * process, const char *path, const posix_spawn_file_actions_t *actions,            \
          const posix_spawnattr_t *attributes, char *const *arguments, char *const *variables)) {  \
        char *room[VARIABLES_MAX];                                                                 \
        return is_refused(path, searches) ? EPERM                                                  \
                                          : REAL(name)(process, path, actions, attributes,         \
                                                       arguments, with_kept(variables, room));     \
    }

SPAWN_HOOK(posix_spawn, false)
SPAWN_HOOK(posix_spawnp, true)
