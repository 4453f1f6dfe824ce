#include "tests/unit/suites.h"

#include <stdio.h>

void make_board(struct board *board, const char *first, const char *second) {
    static struct setup setup;
    struct error error;
    ck_assert_msg(
        setup_from_words(&setup, (const char *[]){first, second}, second != NULL ? 2 : 1, &error),
        "%s", error.text);
    board_init(board, &setup.board);
}

void send_bytes(struct board *board, uint32_t chip, const uint8_t *bytes, size_t count) {
    const struct chip *target = &board->chips[chip];
    struct controller controller = controller_make(
        board_port(board, 0), chip_model(target)->device.bus, 400000, board->now_ns);
    if (chip_model(target)->device.bus == BUS_I2C) {
        i2c_transfer(&controller, &(struct i2c_part){chip_address(target), bytes, NULL, count}, 1);
    } else {
        three_wire_frame(&controller, target->device.three_wire.strobe, bytes, count);
    }
}

int main(void) {
    static const struct {
        const char *name;
        void (*add)(TCase *tests);
    } groups[] = {{"text", add_text_tests},       {"bus", add_bus_tests},
                  {"chips", add_chip_tests},      {"engines", add_engine_tests},
                  {"library", add_library_tests}, {"input", add_input_tests},
                  {"tape", add_tape_tests}};
    Suite *suite = suite_create("etsim");
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        TCase *tests = tcase_create(groups[i].name);
        tcase_set_timeout(tests, 300);
        groups[i].add(tests);
        suite_add_tcase(suite, tests);
    }
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_NORMAL);
    const int failed = srunner_ntests_failed(runner);
    printf("%d passed, %d failed\n", srunner_ntests_run(runner) - failed, failed);
    srunner_free(runner);
    return failed > 0;
}
