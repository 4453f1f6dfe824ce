// Seeded property tests: a tape gives back, at any time, the board that was recorded.
#include "sim/recording/playback.h"
#include "sim/recording/tape.h"
#include "tests/unit/suites.h"

#include <string.h>

enum { MARKS = 40, SMALL_RING = 200000 };

static struct board board;
static struct panel panel;
static struct playhead head;
static struct board marks[MARKS];
static struct memory_storage memory;

static void rewrite(uint64_t *seed, size_t count) {
    uint8_t bytes[121] = {0x10};
    for (size_t i = 1; i <= count; i++) {
        bytes[i] = (uint8_t)random_next(seed);
    }
    send_bytes(&board, 0, bytes, count + 1);
}

// Pictures, digits, noise with no two delays alike, long waits and power cuts.
static void do_something(uint64_t *seed) {
    const uint64_t choice = random_next(seed) % 16;
    SEND(&board, 0, 0x00, 0x01, 0x28, 0x04, 0x1F);
    for (uint32_t i = 0; i < (choice < 10 ? 12 : 0); i++) {
        rewrite(seed, 120);
        SEND(&board, 1, 0xC0, (uint8_t)random_next(seed));
        SEND(&board, 1, 0x8F);
    }
    for (uint32_t i = 0; i < (choice >= 12 ? 6000 : 0); i++) {
        board_drive(&board, board.now_ns + random_next(seed) % 3000, LINES_IDLE >> 15,
                    (uint32_t)random_next(seed));
    }
    board_drive(&board, board.now_ns + 1000, LINES_IDLE, LINES_IDLE);
    board_set_power(&board, 1, choice != 10);
    board_advance(&board, board.now_ns + (choice == 11 ? BIT64(41) : NS_PER_MS));
}

static struct tape *record(const struct tape_plan *plan) {
    struct error error;
    struct tape *tape = tape_open(storage_in_memory(&memory), plan, &error);
    ck_assert_ptr_nonnull(tape);
    make_board(&board, "et6143", "et1616");
    tape_begin(tape, &board, &panel, "", false);
    return tape;
}

// Whole; from part of the way; and in a ring that goes round.
START_TEST(any_time_plays_back_as_it_was) {
    uint64_t seed = (uint64_t)_i;
    const struct tape_plan plan = {_i % 3 == 1 ? 100 * NS_PER_MS : 0, TIME_NEVER,
                                   _i % 3 == 2 ? SMALL_RING : TAPE_WITHOUT_LIMIT, _i % 2};
    struct tape *tape = record(&plan);
    struct playback playback = {.storage = storage_in_memory(&memory)};
    for (size_t i = 0; i < MARKS; i++) {
        do_something(&seed);
        board_copy(&marks[i], &board);
        board_advance(&board, board.now_ns + 1);
        playback_follow(&playback);
    }
    ck_assert(tape_end(tape, &(struct error){""}) && playback_follow(&playback));
    ck_assert_uint_le(playback.state.end - playback.state.first, plan.capacity);
    ck_assert((playback.keys[0].t_ns > 0) == (_i % 3 != 0) && playback.key_count > 3);
    ck_assert(_i % 3 == 2 || playback.keys[0].t_ns <= plan.from_ns);
    head.cursor.playback = NULL;
    for (size_t round = 0; round < 2 * (size_t)MARKS; round++) {
        const struct board *mark = &marks[round < MARKS ? round : random_next(&seed) % MARKS];
        if (mark->now_ns >= playback.keys[0].t_ns) {
            ck_assert(playback_seek(&playback, &head, mark->now_ns));
            ck_assert_mem_eq(head.board.memory, mark->memory, mark->memory_used);
        }
    }
    playback_close(&playback);
    tape_close(tape);
}
END_TEST

// A byte has eighteen edges of the clock alone.
START_TEST(regular_traffic_takes_under_a_byte_an_edge_and_nothing_past_the_end) {
    uint64_t seed = 1;
    struct tape *tape = record(&(struct tape_plan){0, NS_PER_S, TAPE_WITHOUT_LIMIT, false});
    struct playback playback = {.storage = storage_in_memory(&memory)};
    uint64_t bytes = 0;
    for (; board.now_ns < 10 * NS_PER_S; bytes += board.now_ns < NS_PER_S ? 122 : 0) {
        rewrite(&seed, 120);
    }
    ck_assert(tape_end(tape, &(struct error){""}) && playback_follow(&playback));
    ck_assert_uint_lt(playback.state.end, 18 * bytes);
    playback_close(&playback);
    tape_close(tape);
}
END_TEST

void add_tape_tests(TCase *tests) {
    tcase_add_loop_test(tests, any_time_plays_back_as_it_was, 0, 6);
    tcase_add_test(tests, regular_traffic_takes_under_a_byte_an_edge_and_nothing_past_the_end);
}
