// A board as people describe it: in a scenario, a board file, or "et6142,addr_pin=vdd".
#ifndef ETSIM_SIM_SCENARIO_SETUP_H
#define ETSIM_SIM_SCENARIO_SETUP_H

#include "sim/panel.h"
#include "sim/scenario/json.h"

struct setup {
    struct board_config board;
    struct panel panel;
};

// The keys of a chip that have a value, for help and for saving.
struct chip_key {
    const char *name;
    uint32_t option; // the chip_option that a chip needs for it; 0 for all
    const char *meaning;
};

// Ends with a NULL name.
extern const struct chip_key chip_keys[];

bool setup_read_chips(struct setup *setup, const struct json *json, const cJSON *chips);
void setup_copy(struct setup *to, const struct setup *from);
bool setup_load(struct setup *setup, const struct file_set *files, const char *path,
                struct error *error);
// Chips of one type without an id are numbered: et1616, et1616-2.
bool setup_from_words(struct setup *setup, const char *const *chips, size_t count,
                      struct error *error);
// A chip as JSON, with what differs from the defaults. Its layout is left out.
cJSON *setup_chip_json(const struct board_config *board, uint32_t index);
// Reads a step's `chip`.
bool setup_read_chip_id(const struct setup *setup, const struct json *json, const cJSON *item,
                        int32_t *chip);

#endif
