#include "frontend/library/etsim.h"
#include "tests/unit/suites.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

static etsim_board *lit_board(uint8_t pwm) {
    etsim_board *board = etsim_open("et6142 et1616,ram=zero --i2c-hz 400k", NULL);
    etsim_i2c_write(board, 0x32, (const uint8_t[]){0x00, 0x01, 0x18, 0x04, 0x1F}, 5);
    etsim_i2c_write(board, 0x32, (const uint8_t[]){0x10, pwm}, 2);
    return board;
}

START_TEST(transfers_light_leds) {
    etsim_board *board = lit_board(0xFF);
    uint8_t id = 0;
    ck_assert(etsim_i2c_write_read(board, 0x32, (const uint8_t[]){2}, 1, &id, 1) == ETSIM_I2C_OK &&
              id == 0x64);
    ck_assert_double_eq_tol(etsim_led_ma(board, 0, 1), 4.9228, 1e-4);
    etsim_wait(board, 200 * ETSIM_MS);
    ck_assert_double_eq_tol(etsim_measure_ma(board, 0, 1, 1554 * ETSIM_US), 4.9228, 1e-4);
    ck_assert(isnan(etsim_led_ma(board, 0, 0)) && isnan(etsim_led_ma(board, 2, 1)));
    ck_assert(etsim_three_wire(board, 1, (const uint8_t[]){0xC2, 0x66}, 2) &&
              etsim_three_wire(board, 1, (const uint8_t[]){0x8F}, 1));
    ck_assert(!etsim_three_wire(board, 0, NULL, 0));
    ck_assert_str_eq(etsim_text(board, 1), " 4  ");
    ck_assert_uint_eq(etsim_finding_count(board, ETSIM_NOTE), 0);
    ck_assert_int_eq(etsim_close(board), 0);
}
END_TEST

START_TEST(a_bit_banged_driver_sees_the_ack) {
    etsim_board *board = etsim_open("et6037 --wire scl=PB6,sda=PB7", NULL);
    const int scl = ETSIM_PORT_PIN('B', 6);
    const int sda = ETSIM_PORT_PIN('B', 7);
    etsim_set_pin(board, sda, false);
    for (int bit = 8; bit >= 0; bit--) {
        etsim_wait(board, 5000);
        etsim_set_pin(board, scl, false);
        etsim_set_pin(board, sda, (0x23 << 2 | 1) >> bit & 1);
        etsim_wait(board, 5000);
        etsim_set_pin(board, scl, true);
    }
    ck_assert(!etsim_get_pin(board, sda) && etsim_get_line(board, ETSIM_SCL));
    ck_assert_int_eq(etsim_close(board), 0);
}
END_TEST

START_TEST(a_snapshot_takes_back_state_time_and_findings) {
    etsim_board *board = lit_board(0xFF);
    etsim_snapshot *snapshot = etsim_save(board);
    const uint64_t t_ns = etsim_now_ns(board);
    etsim_finding finding;
    etsim_set_power(board, 0, false);
    ck_assert(etsim_i2c_write(board, 0x64, NULL, 0) == ETSIM_I2C_ADDRESS_NACK);
    ck_assert(etsim_has_finding(board, "wrong-address") && etsim_finding_at(board, 0, &finding) &&
              strstr(finding.message, "8-bit") != NULL);
    ck_assert(etsim_restore(board, snapshot) && etsim_now_ns(board) == t_ns &&
              !etsim_finding_at(board, 0, &finding));
    ck_assert_double_eq_tol(etsim_led_ma(board, 0, 1), 4.9228, 1e-4);
    etsim_board *other = etsim_open("et6037", NULL);
    ck_assert(!etsim_restore(other, snapshot));
    etsim_free_snapshot(snapshot);
    ck_assert_int_eq(etsim_close(board) + etsim_close(other), 0);
}
END_TEST

START_TEST(a_bad_board_is_explained) {
    etsim_error error;
    ck_assert_ptr_null(etsim_open("et6124", &error));
    ck_assert_ptr_nonnull(strstr(error.text, "did you mean \"et6142\""));
}
END_TEST

static void *light_on_a_thread(void *context) {
    double *value = context;
    etsim_board *board = lit_board((uint8_t)*value);
    for (int i = 0; i < 500; i++) {
        *value = etsim_current() == board ? etsim_measure_ma(board, 0, 1, 1554 * ETSIM_US) : -1;
    }
    etsim_close(board);
    return NULL;
}

START_TEST(boards_are_independent) {
    pthread_t threads[4];
    double values[COUNT_OF(threads)];
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        values[i] = 10.0 * (double)(i + 1);
        pthread_create(&threads[i], NULL, light_on_a_thread, &values[i]);
    }
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        pthread_join(threads[i], NULL);
        ck_assert_double_eq_tol(values[i], 30 * 10.0 * (double)(i + 1) / 1554, 1e-9);
    }
}
END_TEST

void add_library_tests(TCase *tests) {
    tcase_add_test(tests, transfers_light_leds);
    tcase_add_test(tests, a_bit_banged_driver_sees_the_ack);
    tcase_add_test(tests, a_snapshot_takes_back_state_time_and_findings);
    tcase_add_test(tests, a_bad_board_is_explained);
    tcase_add_test(tests, boards_are_independent);
}
