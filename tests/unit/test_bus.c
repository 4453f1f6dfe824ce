#include "tests/unit/suites.h"

#include <string.h>

static struct board board;

static void set_after(uint64_t wait_ns, uint32_t line, bool level) {
    board_drive(&board, board.now_ns + wait_ns, line, level ? line : 0);
}

static uint32_t rules_broken(void) {
    uint32_t rules = 0;
    board_conclude(&board, ALL_FINDINGS);
    for (uint32_t i = 0; i < board.findings.count; i++) {
        const struct finding_key key = board.findings.items[i].key;
        if (key.code == FINDING_BUS_TIMING || key.code == FINDING_SHORT_DATA_HOLD) {
            rules |= BIT(key.rule);
        }
    }
    return rules;
}

// The datasheets' limits, in the order of enum timing_rule.
static const uint64_t limits_ns[] = {2500, 1300, 600, 1300, 600, 600, 600,
                                     100,  100,  400, 1000, 100, 100, 1000};

// Traffic in which every interval is long, but the one of `rule`.
static void send_with(enum timing_rule rule, uint64_t ns) {
#define GAP(of) (rule == (of) ? ns : 5000)
    make_board(&board, "et6142", "et1616");
    set_after(1000, SDA_BIT, false);
    set_after(GAP(TIMING_START_HOLD), SCL_BIT, false);
    set_after(GAP(TIMING_SDA_HOLD), SDA_BIT, true);
    set_after(GAP(TIMING_SDA_SETUP), SCL_BIT, true);
    set_after(rule == TIMING_SCL_PERIOD ? ns - 1500 : GAP(TIMING_SCL_HIGH), SCL_BIT, false);
    set_after(rule == TIMING_SCL_PERIOD ? 1500 : GAP(TIMING_SCL_LOW), SCL_BIT, true);
    set_after(GAP(TIMING_START_SETUP), SDA_BIT, false);
    set_after(5000, SCL_BIT, false);
    set_after(5000, SCL_BIT, true);
    set_after(GAP(TIMING_STOP_SETUP), SDA_BIT, true);
    set_after(GAP(TIMING_BUS_FREE), SDA_BIT, false);
    set_after(5000, BIT(LINE_STB), false);
    set_after(5000, CLK_BIT, false);
    set_after(5000, DIN_BIT, false);
    set_after(GAP(TIMING_DIN_SETUP), CLK_BIT, true);
    set_after(GAP(TIMING_DIN_HOLD), DIN_BIT, true);
    set_after(5000, CLK_BIT, false);
    set_after(GAP(TIMING_CLK_PULSE), CLK_BIT, true);
    set_after(GAP(TIMING_CLK_TO_STB), BIT(LINE_STB), true);
    set_after(GAP(TIMING_STB_PULSE), BIT(LINE_STB), false);
}

START_TEST(each_limit_is_met_exactly_and_broken_by_a_nanosecond) {
    send_with(_i, limits_ns[_i]);
    ck_assert_uint_eq(rules_broken(), 0);
    send_with(_i, limits_ns[_i] - 1);
    ck_assert_uint_eq(rules_broken(), BIT(_i));
}
END_TEST

static const uint32_t speeds_hz[] = {1, 1000, 100000, 333333, 399999, 400000, 401000, 1000000};

START_TEST(the_controller_keeps_the_limits_up_to_400_khz) {
    uint8_t id = 0;
    make_board(&board, "et6142", NULL);
    struct controller controller =
        controller_make(board_port(&board, 0), BUS_I2C, speeds_hz[_i], 0);
    for (int round = 0; round < 2; round++) {
        ck_assert(i2c_transfer(&controller,
                               (const struct i2c_part[]){{0x32, (const uint8_t[]){2}, NULL, 1},
                                                         {0x32, NULL, &id, 1}},
                               2) == I2C_DONE);
    }
    ck_assert_uint_eq(id, 0x64);
    ck_assert(speeds_hz[_i] <= 400000 ? rules_broken() == 0
                                      : rules_broken() & BIT(TIMING_SCL_PERIOD));
}
END_TEST

// After seven bits, the STOP's own rising edge is an eighth, of 0.
START_TEST(a_byte_counts_from_its_eighth_bit) {
    make_board(&board, "et6037", NULL);
    struct controller controller = controller_make(board_port(&board, 0), BUS_I2C, 100000, 0);
    ck_assert(i2c_send_part(&controller, &(struct i2c_part){0x23, (const uint8_t[]){2}, NULL, 1}) ==
              I2C_DONE);
    for (int bit = 0; bit < _i; bit++) {
        i2c_bit(&controller, true);
    }
    i2c_stop(&controller);
    ck_assert_uint_eq(chip_registers(&board.chips[0])[2], _i < 7 ? 0 : 0x77 + _i);
    ck_assert_uint_eq(board.findings.codes_seen >> FINDING_INCOMPLETE_BYTE & 1, _i >= 1 && _i <= 7);
    SEND(&board, 0, 3, 0x11);
    ck_assert_uint_eq(chip_registers(&board.chips[0])[3], 0x11);
}
END_TEST

START_TEST(only_the_addressed_chip_answers) {
    make_board(&board, "et6296y,addr_pin=vdd", "et6037,addr_pin=sda");
    struct controller controller = controller_make(board_port(&board, 0), BUS_I2C, 100000, 0);
    for (uint8_t address = 0; address < 128; address++) {
        ck_assert_int_eq(i2c_transfer(&controller, &(struct i2c_part){address, NULL, NULL, 0}, 1) ==
                             I2C_DONE,
                         address == 0x67 || address == 0x26);
    }
    board_conclude(&board, ALL_FINDINGS);
    ck_assert_msg(board.findings.count == 0, "a scan of the bus is no mistake");
}
END_TEST

START_TEST(the_three_wire_clock_may_idle_low) {
    make_board(&board, "et1616", NULL);
    set_after(0, CLK_BIT, false);
    set_after(1000, BIT(LINE_STB), false);
    for (uint32_t bit = 0; bit < 8; bit++) {
        set_after(500, DIN_BIT, 0x8B >> bit & 1);
        set_after(500, CLK_BIT, true);
        set_after(500, CLK_BIT, false);
    }
    set_after(1000, BIT(LINE_STB), true);
    ck_assert_uint_eq(chip_registers(&board.chips[0])[0x80], 0x0B);
    ck_assert_uint_eq(rules_broken(), 0);
}
END_TEST

void add_bus_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_limit_is_met_exactly_and_broken_by_a_nanosecond, 0,
                        TIMING_RULE_COUNT);
    tcase_add_loop_test(tests, the_controller_keeps_the_limits_up_to_400_khz, 0,
                        COUNT_OF(speeds_hz));
    tcase_add_loop_test(tests, a_byte_counts_from_its_eighth_bit, 0, 9);
    tcase_add_test(tests, only_the_addressed_chip_answers);
    tcase_add_test(tests, the_three_wire_clock_may_idle_low);
}
