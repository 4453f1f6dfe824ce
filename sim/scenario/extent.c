#include "sim/scenario/scenario.h"

static uint64_t capped(uint128 number) {
    return number < TIME_LIMIT_NS ? (uint64_t)number : TIME_LIMIT_NS;
}

static struct scenario_extent extent_of_write(const struct scenario *scenario,
                                              const struct step *step) {
    // One that names an address may not be acknowledged.
    if (step->chip == NO_CHIP || step->transfer.address != NO_ADDRESS || !step->transfer.ack) {
        return (struct scenario_extent){0};
    }
    const bool is_i2c =
        chip_models[scenario->setup.board.chips[step->chip].type]->device.bus == BUS_I2C;
    const uint64_t clocks = step->transfer.count * (is_i2c ? 9 : 8);
    return (struct scenario_extent){
        time_of_index(clocks, is_i2c ? scenario->i2c_hz : scenario->three_wire_hz), 2 * clocks};
}

static struct scenario_extent extent_of(const struct scenario *scenario,
                                        const struct step_list *list) {
    struct scenario_extent total = {0};
    for (size_t i = 0; i < list->count; i++) {
        const struct step *step = &list->steps[i];
        struct scenario_extent own = {0};
        const uint128 times = step->kind == STEP_REPEAT ? step->repeat.count : 1;
        if (step->kind == STEP_REPEAT) {
            own = extent_of(scenario, &step->repeat.body);
        } else if (step->kind == STEP_WRITE) {
            own = extent_of_write(scenario, step);
        } else if (step->kind == STEP_WAIT) {
            own.ns = step->wait_ns;
        } else if (step->kind == STEP_EXPECT && step->expect->span != SPAN_WITHIN) {
            own.ns = step->expect->span_ns;
        }
        total.ns = capped(total.ns + times * own.ns);
        total.clock_edges = capped(total.clock_edges + times * own.clock_edges);
    }
    return total;
}

struct scenario_extent scenario_extent(const struct scenario *scenario) {
    return extent_of(scenario, &scenario->steps);
}
