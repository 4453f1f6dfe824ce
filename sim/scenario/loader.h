// What the parts of the scenario reader share.
#ifndef ETSIM_SIM_SCENARIO_LOADER_H
#define ETSIM_SIM_SCENARIO_LOADER_H

#include "sim/scenario/scenario.h"

enum {
    STEPS_MAX = 1000000,
    WORK_MAX = 100000000,
    WRITE_BYTES_MAX = 1 << 18,

    INCLUDES_MAX = 10000
};

// What running some steps will cost, at most.
struct cost {
    uint64_t work; // steps and bytes
    uint64_t ns;
};

struct loader {
    struct scenario *scenario;
    const struct json *json; // the file being read
    const struct loader *includer;
    struct totals {
        uint64_t steps, includes, text, memory;
    } * totals;
};

// Zeroed memory that lives as long as the scenario; NULL, with the error set, past the limit.
void *loader_allocate(const struct loader *loader, const cJSON *item, size_t size);
// Copies of text from the file. These too leave the value as it is when `item` is NULL.
bool loader_string(const struct loader *loader, const cJSON *item, const char **value);
// Relative to the file, and noted as an input.
bool loader_path(const struct loader *loader, const cJSON *item, bool must_exist,
                 const char **path);
bool loader_bytes(const struct loader *loader, const cJSON *item, const uint8_t **bytes,
                  size_t *count);
// One finding code, or a list of them.
bool loader_findings(const struct loader *loader, const cJSON *item, uint64_t *codes);
bool loader_settings(const struct loader *loader, const cJSON *item,
                     const struct settings **settings);
bool loader_needs_chip(const struct loader *loader, const cJSON *item, int32_t chip);

bool loader_steps(const struct loader *loader, const cJSON *list, int32_t chip,
                  struct step_list *steps, struct cost *cost);
bool loader_expectation(const struct loader *loader, const cJSON *item, int32_t chip,
                        struct expectation *expectation);

static inline const struct chip_model *loader_model(const struct loader *loader, int32_t chip) {
    return chip_models[loader->scenario->setup.board.chips[chip].type];
}

#endif
