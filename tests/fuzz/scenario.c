// Scenario files, read and then run if they are short .
#include "sim/run/run.h"

#include <stdlib.h>
#include <string.h>

static bool is_short(const struct step_list *list, uint64_t times) {
    bool brief = times <= 100;
    for (const struct step *step = list->steps; brief && step < list->steps + list->count; step++) {
        brief = (step->kind != STEP_REPEAT ||
                 is_short(&step->repeat.body, times * max_u64(1, step->repeat.count))) &&
                (step->kind != STEP_WAIT || step->wait_ns * times < 100 * NS_PER_S) &&
                (step->kind != STEP_EXPECT || step->expect->span_ns * times < 4 * NS_PER_S) &&
                (step->kind > STEP_READ || step->transfer.count * times < 5000);
    }
    return brief;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct scenario scenario;

    static struct run run;
    struct error error;
    char *text = strndup((const char *)bytes, count);
    if (scenario_parse(&scenario, "fuzz.json", text, &error) && scenario.firmware.host == NULL &&
        scenario.i2c_hz >= 10000 && is_short(&scenario.steps, 1)) {
        run_open(&run, &scenario.setup, ENGINE_FAST);
        if (run_start(&run, &(struct run_source){.scenario = &scenario}, &error)) {
            run_step(&run, TIME_NEVER);
        }
        board_conclude(&run.board, ALL_FINDINGS);
        run_close(&run);
    }
    scenario_close(&scenario);
    free(text);
    return 0;
}
