// Reads part descriptions.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PART_FILE_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PART_FILE_H

#include "sim/firmware/cortex_m/mcu/machine.h"
#include "sim/scenario/json.h"

#include <string.h>

// What a maker's folder offers.
struct part_catalogue {
    const struct peripheral_kind *const *kinds; // ends with NULL
    bool (*load)(struct part *part, const char *number, struct error *error);
};

static inline bool part_is_file(const char *name) {
    return strpbrk(name, "./\\") != NULL;
}

// `name` is a part number, or the path of a description.
bool part_load(struct part *part, const struct part_catalogue *catalogue,
               const struct file_set *files, const char *name, struct error *error);

// For the files of built-in families: a whole description, and what one member changes.
bool part_read_description(const struct json *json, const struct part_catalogue *catalogue,
                           struct part *part);
bool part_read_traits(const struct json *json, const struct part_catalogue *catalogue,
                      const cJSON *item, struct part *part);

#endif
