// Finds etsim's other parts: beside this one in the build folder, or where they are installed.
#ifndef ETSIM_FRONTEND_SESSION_LOCATE_H
#define ETSIM_FRONTEND_SESSION_LOCATE_H

#include "bus/base.h"

#include <limits.h>

bool locate_part(const char *name, char path[PATH_MAX]);

#endif
