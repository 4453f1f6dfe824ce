// Files of the project that are built into the programs. The Makefile lists them.
#ifndef ETSIM_BUS_BASE_RESOURCES_H
#define ETSIM_BUS_BASE_RESOURCES_H

#include "bus/base/base.h"

struct resource {
    const char *path; // from the top of the project
    const char *text;
};

// In order of their paths. Ends with a NULL path.
extern const struct resource resources[];

// NULL if there is none.
const char *resource_text(const char *path);

#endif
