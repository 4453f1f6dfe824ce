// Whether a program will load the shim. It allocates nothing, so it can be used after vfork().
#ifndef ETSIM_SIM_FIRMWARE_LINUX_HOOKABLE_H
#define ETSIM_SIM_FIRMWARE_LINUX_HOOKABLE_H

#include "bus/base/base.h"

#include <limits.h>

// Finds a program as execvp() would. False if there is none.
bool hookable_find(const char *name, char path[PATH_MAX]);
// NULL if it can be hooked, or else why not. A child that is in Go and dynamically linked is let
// through, since a script may use such a tool for something else.
const char *hookable_why_not(const char *path, bool is_child);

#endif
