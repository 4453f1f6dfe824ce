// The models at their boundaries, with values from the datasheets.
#include "tests/unit/suites.h"

#include <stdlib.h>
#include <string.h>

static struct board board;

// Hex bytes, with a slash between one write and the next.
static void send_script(const char *script) {
    while (*script != '\0') {
        uint8_t bytes[32];
        size_t count = 0;
        for (char *end = NULL; *script != '\0' && *script != '/'; script = end) {
            bytes[count++] = (uint8_t)strtoul(script, &end, 16);
        }
        script += *script == '/';
        send_bytes(&board, 0, bytes, count);
    }
}

static void start(const char *chip, uint64_t at_ms, const char *script) {
    make_board(&board, chip, NULL);
    board_advance(&board, at_ms * NS_PER_MS);
    send_script(script);
    board_advance(&board, board.now_ns);
}

static const struct {
    const char *chip;
    uint64_t at_ms;
    const char *script;
    uint64_t codes;
} boundaries[] = {
    {"et6142", 0, "00 01/01 01", BIT64(FINDING_INVALID_VALUE)},
    {"et6142", 0, "00 01 04 04 1F/1B 01", 0},
    {"et6142", 0, "00 01 04 04 1F/1B 01 01", BIT64(FINDING_UNSCANNED_LED)},
    {"et6037", 0, "00 00 C0/00 01", 0},
    {"et6037", 0, "00 00 00 10", BIT64(FINDING_NEVER_LIT)},
    {"et1616", 199, "40", BIT64(FINDING_ASSUMED_BEHAVIOUR)},
    {"et1616", 200, "40", 0},
    {"et1616", 200, "40/41", BIT64(FINDING_INVALID_VALUE)},
    {"et1616", 200, "40/01", BIT64(FINDING_INVALID_VALUE)},
    {"et1616", 200, "40/C1 01", BIT64(FINDING_INVALID_ADDRESS)},
    {"et1616", 200, "40/C8 01", BIT64(FINDING_INVALID_ADDRESS)},
    {"et6296y", 0, "00 24/84 00 00 00", 0},
    {"et6296y", 0, "00 24 00 00 FE FF FF FF FF FF 3F/40 00/7F 80", 0},
    {"et6296y", 0, "00 24 00 00 FE FF FF FF FF FF 3F/40 01/7F 80",
     BIT64(FINDING_UNINITIALISED_RAM)},
};

START_TEST(each_side_of_a_boundary_has_its_findings) {
    start(boundaries[_i].chip, boundaries[_i].at_ms, boundaries[_i].script);
    board_conclude(&board, ALL_FINDINGS);
    ck_assert_uint_eq(board.findings.codes_seen, boundaries[_i].codes);
}
END_TEST

static const struct {
    const char *chip;
    const char *script;
    uint64_t wait_us;
    const char *then;
    const char *low, *high;
} pins[] = {
    {"et6037", "00 00 3F 00 01", 0, "", "OUT1", "OUT0"},
    {"et1616,ram=zero", "C0 01/8F", 0, "", "SEG2", "SEG1"},
    {"et1616,ram=zero", "8F", 600, "8F", "GRID2", "GRID1"},
    {"et6296y,ram=zero", "00 24 80 00 FE FF FF FF FF FF 3F 09/7F 80", 0, "", "SCAN1", "IRQ"},
    {"et6296y,ram=zero", "00 24 80 00 FE FF FF FF FF FF 3F 09/7F 80", 2000, "", "IRQ", "OUT0"},
};

static bool level_of_pin(const char *name) {
    const struct chip_model *model = chip_model(board.chips);
    uint32_t pin = 0;
    while (strcmp(chip_model_pin_name(model, pin).text, name) != 0) {
        ck_assert_uint_lt(++pin, chip_model_pin_count(model));
    }
    return model->for_time->pin_levels(board.chips) >> pin & 1;
}

START_TEST(pins_have_their_electrical_levels) {
    start(pins[_i].chip, 0, pins[_i].script);
    board_advance(&board, board.now_ns + pins[_i].wait_us * NS_PER_US);
    send_script(pins[_i].then);
    board_advance(&board, board.now_ns);
    ck_assert(!level_of_pin(pins[_i].low));
    ck_assert(level_of_pin(pins[_i].high));
}
END_TEST

// Parts of a cycle are counted from the outputs, and whole ones by tick.
START_TEST(the_outputs_are_what_a_tick_adds) {
    static const char *const lit[][2] = {
        {"et6142,line_capacitance_pf=100", "00 01 08 00 1F/10 01 80 FF"},
        {"et6037", "00 00 3F 01 52"},
        {"et6296y", "00 20 00 00 FF FF FF FF FF FF 3F/40 21/49 01 7F/7F 80"},
        {"et1616", "8B"}};
    start(lit[_i][0], 0, lit[_i][1]);
    const struct chip_model *model = chip_model(board.chips);
    size_t seen = 0;
    for (uint32_t clock = 0; clock < 2 * model->for_time->frame_clocks(board.chips); clock++) {
        struct led_output outputs[LEDS_MAX];
        uint64_t said[LEDS_MAX] = {0};
        uint64_t added[LEDS_MAX] = {0};
        for (size_t i = model->for_time->outputs(board.chips, outputs); i-- > 0; seen++) {
            said[outputs[i].led] += outputs[i].current_pa;
        }
        model->for_time->tick(board.chips, added, NULL);
        ck_assert_mem_eq(said, added, sizeof said);
    }
    ck_assert_uint_gt(seen, 0);
}
END_TEST

START_TEST(the_et6296y_has_its_reset_values) {
    make_board(&board, "et6296y", NULL);
    for (uint32_t address = 1; address <= 0x7F; address++) {
        const uint32_t length = address >= 0x0A && address <= 0x3F ? 0x08 : 0;
        ck_assert_uint_eq(chip_registers(&board.chips[0])[address],
                          address >= 0x40 && address <= 0x48 ? 0x7F : length);
    }
    ck_assert_uint_eq(chip_registers(&board.chips[0])[0], 0xA0);
}
END_TEST

// 3.5 mA of its own, and two outputs at 100 %.
START_TEST(the_et6037s_peak_is_the_sum_of_its_outputs) {
    start("et6037", 0, "00 00 3F 52 52");
    ck_assert_double_eq_tol(light_supply(board.chips).peak_ma, 3.5 + 2 * 12.625, 1e-9);
}
END_TEST

void add_chip_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_side_of_a_boundary_has_its_findings, 0, COUNT_OF(boundaries));
    tcase_add_loop_test(tests, pins_have_their_electrical_levels, 0, COUNT_OF(pins));
    tcase_add_loop_test(tests, the_outputs_are_what_a_tick_adds, 0, 4);
    tcase_add_test(tests, the_et6296y_has_its_reset_values);
    tcase_add_test(tests, the_et6037s_peak_is_the_sum_of_its_outputs);
}
