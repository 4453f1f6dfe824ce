// Finds the scenarios that `etsim run` is to run, in a stable order.
#ifndef ETSIM_FRONTEND_CLI_FIND_SCENARIOS_H
#define ETSIM_FRONTEND_CLI_FIND_SCENARIOS_H

#include "frontend/cli/job.h"

struct path_list {
    size_t count, room;
    char **paths;
};

struct gathering {
    struct path_list scenarios;
    size_t found;   // before sharding
    size_t parts;   // board files and step lists, which are not run
    uint32_t hosts; // a bit for each of firmware_hosts that a scenario needs
};

// `scenario` is room to load each file in. Free the gathering whether or not this succeeds.
bool gather_scenarios(struct gathering *gathering, const struct options *options,
                      struct scenario *scenario, struct error *error);
// Refuses outputs that would overwrite anything the scenario reads.
bool gather_spare_inputs(const struct options *options, const struct scenario *scenario,
                         struct error *error);
void gather_free(struct gathering *gathering);

#endif
