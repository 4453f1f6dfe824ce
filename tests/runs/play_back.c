// A seeded property test: playing a tape gives the board and the findings of the run that made it.
//
//   play-back SEED SCENARIO [INPUT...]   steps the scenario in random slices, with random inputs
//   play-back SEED                       drives a board through the library's pins at random
//
// It prints the codes of the findings. It fails if the two boards differ after any slice.
#include "frontend/library/library.h"
#include "sim/recording/playback.h"

#include <stdlib.h>
#include <string.h>

enum { SLICE_MAX_MS = 40, LIBRARY_ROUNDS = 40, CALLS_PER_ROUND = 300, PIN_CHOICES = 6 };

static struct memory_storage memory;
static struct playback playback;
static struct playhead head;
static struct board recorded;
static struct error error;

static void require(bool ok, const char *what) {
    if (!ok) {
        fprintf(stderr, "%s: %s\n", what, error.text);
        exit(EXIT_FAILURE);
    }
}

static struct tape *record(struct run *run) {
    const struct tape_plan plan = {0, TIME_NEVER, TAPE_WITHOUT_LIMIT, false};
    struct tape *tape = tape_open(storage_in_memory(&memory), &plan, &error);
    require(tape != NULL, "no tape");
    run_record(run, tape, "", false);
    playback.storage = storage_in_memory(&memory);
    return tape;
}

static void require_same_findings(const struct findings *a, const struct findings *b) {
    require(a->count == b->count, "the number of findings differs");
    for (uint32_t i = 0; i < a->count; i++) {
        const struct finding *first = &a->items[i];
        const struct finding *second = &b->items[i];
        error_set(&error, "%s", first->message);
        require(first->t_ns == second->t_ns && first->count == second->count &&
                    strcmp(first->message, second->message) == 0 &&
                    strcmp(&a->sources[first->source], &b->sources[second->source]) == 0,
                "a finding differs");
    }
}

// The played board starts from the first key only, so that no later key can hide a lost input.
static void compare(struct run *run) {
    struct board *played = &head.board;
    require(tape_flush(run->tape, &error), "the tape failed");
    playback_follow(&playback);
    require(head.cursor.playback != NULL || playback_load(&playback, 0, &head), "no first key");
    board_copy(&recorded, &run->board);
    board_advance(&recorded, recorded.now_ns);
    tape_play(&head.cursor, played, recorded.now_ns);
    error_set(&error, "at %s", time_format(recorded.now_ns).text);
    require(played->nets == recorded.nets && played->driven == recorded.driven, "the nets differ");
    require(played->other_is_selected == recorded.other_is_selected &&
                played->tolerance_pct == recorded.tolerance_pct &&
                played->checks.reached == recorded.checks.reached,
            "what the checks know differs");
    require(memcmp(played->memory, recorded.memory, recorded.memory_used) == 0, "a device differs");
    require_same_findings(&played->findings, &recorded.findings);
}

static void finish(struct run *run) {
    compare(run);
    for (uint32_t i = 0; i < head.board.findings.count; i++) {
        puts(finding_names[head.board.findings.items[i].key.code]);
    }
    playback_close(&playback);
}

static void test_scenario(uint64_t seed, const char *path, char **inputs, size_t input_count) {
    static struct scenario scenario;
    static struct run run;
    require(scenario_load(&scenario, ON_DISK, path, &error), "the scenario did not load");
    run_open(&run, &scenario.setup, ENGINE_FAST);
    struct tape *tape = record(&run);
    const struct run_source source = {
        .scenario = &scenario,
        .firmware = scenario.firmware.host != NULL ? &scenario.firmware : NULL};
    require(run_start(&run, &source, &error), "the run did not start");
    while (run_step(&run, run.board.now_ns + random_next(&seed) % (SLICE_MAX_MS * NS_PER_MS)) ==
           RUN_GOING) {
        if (input_count > 0 && random_next(&seed) % 4 == 0) {
            require(run_input_text(&run, inputs[random_next(&seed) % input_count], &error),
                    "an input was refused");
        }
        compare(&run);
    }
    error = run.error;
    require(run.state != RUN_REFUSED, "the run was refused");
    run_stop(&run);
    finish(&run);
    run_close(&run);
    tape_close(tape);
    scenario_close(&scenario);
}

// Pin 6 selects a device that is not on the board.
static void call_library(etsim_board *board, uint64_t choice) {
    const uint8_t bytes[] = {(uint8_t)(choice >> 16), (uint8_t)(choice >> 24)};
    if (choice % 32 == 0) {
        etsim_i2c_write(board, choice >> 8 & 1 ? 0x32 : 0x50, bytes, sizeof bytes);
    } else if (choice % 4 == 0) {
        etsim_wait(board, choice >> 8 & 0xFFF);
    } else {
        etsim_set_pin(board, 1 + (int)((choice >> 8) % PIN_CHOICES), choice >> 32 & 1);
    }
}

static void test_library(uint64_t seed) {
    etsim_board *board = etsim_open("et6142 et1616 --wire scl=1,sda=2,stb=3,clk=4,din=5", NULL);
    require(board != NULL, "the board did not open");
    struct run *run = &board->session->run;
    record(run);
    require(run_input_text(run, "i2c:0x50=ack", &error), "an input was refused");
    for (uint32_t round = 0; round < LIBRARY_ROUNDS; round++) {
        for (uint32_t call = 0; call < CALLS_PER_ROUND; call++) {
            call_library(board, random_next(&seed));
        }
        compare(run);
    }
    finish(run);
    etsim_close(board);
}

int main(int count, char **arguments) {
    enum { SEED = 1, SCENARIO, INPUTS };
    require(count > SEED, "usage: play-back SEED [SCENARIO [INPUT...]]");
    const uint64_t seed = strtoull(arguments[SEED], NULL, 10);
    if (count > SCENARIO) {
        test_scenario(seed, arguments[SCENARIO], arguments + INPUTS, (size_t)count - INPUTS);
    } else {
        test_library(seed);
    }
    free(memory.bytes);
    return EXIT_SUCCESS;
}
