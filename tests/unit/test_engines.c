// Seeded property tests: however time is cut up, and by whichever engine, the board comes
// out the same.
#include "sim/recording/exposure.h"
#include "sim/recording/trace.h"
#include "tests/unit/suites.h"

#include <string.h>

enum { SEEDS_EACH = 6, EVENTS = 120 };

static const char *const kinds[][2] = {
    {"et6142", NULL},
    {"et6143,line_capacitance_pf=200", NULL},
    {"et6037,rext_ohm=777", NULL},
    {"et1616", NULL},
    {"et6142,led_order=by_segment,supply_v=5,led_v=2,package=sop24,ambient_c=149", NULL},
    {"et6296y,after_last_frame=hold,group_pwm=fixed_only,length_0=one_frame,rank_0=dark,late_wake_up=works",
     NULL},
    {"et6296y", NULL},
    {"et6296y,ram=zero", NULL},
    {"et6296y,id=a", "et6296y,addr_pin=vdd,sync_from=a"},
};

static struct board boards[2];

static uint8_t below(uint64_t *seed, uint32_t limit) {
    return (uint8_t)(random_next(seed) % limit);
}

static void send_to_both(uint32_t chip, const uint8_t *bytes, size_t count) {
    send_bytes(&boards[0], chip, bytes, count);
    send_bytes(&boards[1], chip, bytes, count);
}

#define BOTH(chip, ...)                                                                            \
    send_to_both(chip, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static void assert_equal(void) {
    board_advance(&boards[0], 0);
    board_advance(&boards[1], 0);
    for (uint32_t i = 0; i < boards[0].chip_count; i++) {
        const struct chip *a = &boards[0].chips[i];
        const struct chip *b = &boards[1].chips[i];
        for (uint32_t led = 0; led < chip_model(a)->led_count; led++) {
            ck_assert_msg(chip_charge(a)[led] == chip_charge(b)[led],
                          "the charge of LED %u differs at %s", led,
                          time_format(a->device.now_ns).text);
        }
        ck_assert_mem_eq(device_state(&a->device), device_state(&b->device), a->memory_size);
        ck_assert(a->oscillator.clocks == b->oscillator.clocks &&
                  a->oscillator.phase_beats == b->oscillator.phase_beats);
        ck_assert(a->peak_pa == b->peak_pa && a->own_charge == b->own_charge);
    }
    ck_assert_mem_eq(&boards[0].checks, &boards[1].checks, sizeof boards[0].checks);
    ck_assert_mem_eq(&boards[0].findings, &boards[1].findings, sizeof boards[0].findings);
}

// Short programs that end, so that IRQ and wake-up are reached.
static void load_breathing(uint32_t chip, uint64_t *seed, uint8_t most_times) {
    BOTH(chip, 0x00, (uint8_t)(below(seed, 4) << 4 | below(seed, 5)),
         (uint8_t)(0x8F | below(seed, 2) << 5));
    for (uint8_t led = 0; led < 54; led++) {
        BOTH(chip, 0x80 | led >> 4, (uint8_t)(led << 4), 0xA0 | below(seed, 96), below(seed, 64),
             0xC0 | below(seed, 64), below(seed, 64));
        BOTH(chip, 0x0A + led,
             (uint8_t)(below(seed, 3) << 3 | (most_times > 0 ? 1 + below(seed, most_times) : 0)));
    }
    BOTH(chip, 0x7F, 0x80);
}

static void wake(uint32_t chip, uint64_t *seed) {
    const struct chip_model *model = chip_model(&boards[0].chips[chip]);
    if (model->animation != NULL) {
        load_breathing(chip, seed, 3);
    } else if (model->device.bus == BUS_THREE_WIRE) {
        BOTH(chip, 0x88 | below(seed, 8));
    } else if (model->device.read != NULL) {
        BOTH(chip, 0x00, (uint8_t)(1 | below(seed, 4) << 1), (uint8_t)(4 + below(seed, 24)),
             below(seed, 16), 1 | below(seed, 64));
        BOTH(chip, 0x10 + below(seed, 12), below(seed, 256));
    } else {
        BOTH(chip, 0x00, 0x00, below(seed, 64));
    }
}

static void write_at_random(uint32_t chip, uint64_t *seed) {
    const struct chip_model *model = chip_model(&boards[0].chips[chip]);
    const struct register_row *row = &model->registers.rows[below(seed, model->registers.count)];
    uint8_t bytes[24];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = below(seed, 256);
    }
    if (model->device.bus == BUS_I2C && below(seed, 8) > 0) {
        bytes[0] = (uint8_t)register_address(row, below(seed, register_count(row)));
    }
    send_to_both(chip, bytes, row->role == REGISTER_SETUP ? 2 : 1 + below(seed, sizeof bytes));
}

// So that no edge takes the board's short way.
static void forget_listener(void *board, const struct board_input *input) {
    (void)input;
    ((struct board *)board)->sole_listener = NO_CHIP;
}

START_TEST(tick_and_fast_agree) {
    uint64_t seed = (uint64_t)_i;
    const char *const *kind = kinds[_i / SEEDS_EACH];
    char first[200];
    text_format(first, sizeof first, "%s,osc_error_pct=%d.%03d", kind[0],
                _i % 3 == 0 ? 0 : below(&seed, 60) - 30, _i % 3 == 0 ? 0 : below(&seed, 256));
    make_board(&boards[0], first, kind[1]);
    make_board(&boards[1], first, kind[1]);
    boards[1].engine = ENGINE_TICK;
    boards[1].tap = (struct board_tap){forget_listener, &boards[1], 0};
    for (uint32_t event = 0; event < EVENTS; event++) {
        const uint32_t chip = below(&seed, boards[0].chip_count);
        const uint64_t longest_ns =
            event % 40 == 3 ? 2500 * NS_PER_MS : BIT64(8 + below(&seed, 18));
        if (event % 20 <= 1) {
            wake(event % 2 % boards[0].chip_count, &seed);
        } else if (below(&seed, 50) == 0) {
            for (size_t i = 0; i < 4; i++) {
                board_set_power(&boards[i / 2], chip, i % 2);
            }
        } else if (event % 40 > 4) {
            write_at_random(chip, &seed);
        }
        const uint64_t t_ns = boards[0].now_ns + longest_ns - random_next(&seed) % (longest_ns / 4);
        board_advance(&boards[0], t_ns);
        board_advance(&boards[1], t_ns);
        assert_equal();
    }
    ck_assert_msg(chip_led_charge(&boards[0].chips[0]) > 0, "something must have lit");
}
END_TEST

// Long jumps sum whole loops, which short ones never do.
START_TEST(one_long_jump_equals_many_short_ones) {
    uint64_t seed = (uint64_t)_i;
    make_board(&boards[0], "et6296y,osc_error_pct=3.7", NULL);
    make_board(&boards[1], "et6296y,osc_error_pct=3.7", NULL);
    load_breathing(0, &seed, _i % 2 == 0 ? 0 : 2);
    BOTH(0, 0x01, 0x8F, 0x00, 0x01);
    BOTH(0, 0x49, 0x33);
    BOTH(0, 0x40, 0x21, 0xC5);
    const uint64_t end_ns = 3000 * NS_PER_S + random_next(&seed) % NS_PER_S;
    board_advance(&boards[0], end_ns);
    while (boards[1].now_ns < end_ns) {
        board_advance(&boards[1],
                      min_u64(end_ns, boards[1].now_ns + random_next(&seed) % NS_PER_S));
    }
    assert_equal();
}
END_TEST

START_TEST(a_year_of_a_still_picture_has_the_datasheet_average) {
    struct light_mark mark;
    struct light light;
    make_board(&boards[0], "et6142", NULL);
    SEND(&boards[0], 0, 0x00, 0x01, 0x18, 0x04, 0x1F);
    SEND(&boards[0], 0, 0x10, 0xFF);
    light_mark(&boards[0].chips[0], &mark);
    board_advance(&boards[0], NS_PER_S * 3600 * 24 * 365);
    light_since(&boards[0].chips[0], &mark, light.ma);
    ck_assert_double_eq_tol(light.ma[0], 30.0 * 255 / (6 * 259), 1e-8);
}
END_TEST

struct sinking {
    uint32_t chip;
    uint64_t leds;
};

static bool note_sinking(void *context, const struct board *board,
                         const struct trace_levels *levels) {
    (void)board;
    struct sinking *sinking = context;
    const uint64_t pins = levels->pins[sinking->chip];
    for (uint32_t led = 0; led < 54; led++) {
        sinking->leds |= (~pins >> led / 6 & pins >> (9 + led % 6) & 1) << led;
    }
    return true;
}

// Of a board that no longer changes: expectations, reports and the PNG; the GIF, the plot and the
// window; `over`; and the VCD.
static void assert_one_answer(struct board *board, uint32_t chip) {
    static struct light exposed;
    static struct tape_cursor cursor;
    struct light now;
    struct light over;
    struct light_mark mark;
    struct sinking sinking = {chip, 0};
    const struct chip *seen = &board->chips[chip];
    board_advance(board, board->now_ns + 20 * NS_PER_MS);
    light_of_frame(seen, now.ma);
    exposure_take(&cursor, board, 40 * NS_PER_MS, &boards[1], &exposed);
    light_mark(seen, &mark);
    const uint64_t end_ns = board->now_ns + 8 * light_frame_ns(seen);
    trace_pins(&cursor, board, end_ns, note_sinking, &sinking);
    board_advance(board, end_ns);
    light_since(seen, &mark, over.ma);
    for (uint32_t led = 0; led < chip_model(seen)->led_count; led++) {
        ck_assert_double_eq_tol(exposed.ma[seen->led_offset + led], now.ma[led], 0.001);
        ck_assert_double_eq_tol(over.ma[led], now.ma[led], 0.001);
        ck_assert(chip_model(seen)->animation == NULL ||
                  (sinking.leds >> led & 1) == (now.ma[led] > 0));
    }
}

START_TEST(every_way_of_looking_agrees) {
    uint64_t seed = (uint64_t)_i;
    struct board *board = &boards[0];
    make_board(board, kinds[_i][0], kinds[_i][1]);
    for (uint32_t round = 0; round < 40; round++) {
        const uint32_t chip = below(&seed, board->chip_count);
        make_board(&boards[1], kinds[_i][0], kinds[_i][1]);
        if (round % 8 < 3) {
            wake(chip, &seed);
        }
        for (uint32_t i = 0; i < 4; i++) {
            write_at_random(chip, &seed);
        }
        if (chip_model(&board->chips[chip])->animation != NULL) {
            BOTH(chip, 0x00, (uint8_t)(0x24 | (below(&seed, 3) == 0) << 7), 0x00, 0x00, 0xFF, 0xFF,
                 0xFF, 0xFF, 0xFF, 0xFF, 0x3F);
        }
        assert_one_answer(board, board->chip_count - 1);
    }
}
END_TEST

void add_engine_tests(TCase *tests) {
    tcase_add_loop_test(tests, tick_and_fast_agree, 0, COUNT_OF(kinds) * SEEDS_EACH);
    tcase_add_loop_test(tests, one_long_jump_equals_many_short_ones, 0, 6);
    tcase_add_loop_test(tests, every_way_of_looking_agrees, 0, COUNT_OF(kinds));
    tcase_add_test(tests, a_year_of_a_still_picture_has_the_datasheet_average);
}
