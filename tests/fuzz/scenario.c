// Scenario files, read and then run if they are short and touch no other file.
#include "sim/scenario/run.h"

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
    static struct board board;
    static struct run run;
    struct error error;
    char *text = strndup((const char *)bytes, count);
    // With no slash in it, every path stays in a folder that is not there.
    const bool names_files =
        strstr(text, "\"/") != NULL || strstr(text, "\\/") != NULL || strstr(text, "\"\\") != NULL;
    if (!names_files && scenario_parse(&scenario, "absent/fuzz.json", text, &error) &&
        scenario.i2c_hz >= 10000 && is_short(&scenario.steps, 1)) {
        board_init(&board, &scenario.setup.board);
        run = (struct run){.scenario = &scenario, .board = &board};
        run_scenario(&run);
        board_conclude(&board, ALL_FINDINGS);
    }
    scenario_close(&scenario);
    free(text);
    return 0;
}
