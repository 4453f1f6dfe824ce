// Reads a chip's `layout`.
#ifndef ETSIM_SIM_SCENARIO_LAYOUT_H
#define ETSIM_SIM_SCENARIO_LAYOUT_H

#include "sim/panel.h"
#include "sim/scenario/json.h"

// Adds a layout to the panel. With `item` NULL, that is the chip's default.
bool layout_read(const struct json *json, const cJSON *item, const struct chip_model *model,
                 struct panel *panel);
// An LED's number as people write it, to its index.
bool layout_read_led(const struct json *json, const cJSON *item, const struct chip_model *model,
                     uint32_t *led);

#endif
