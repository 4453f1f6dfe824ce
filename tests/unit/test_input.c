// The smaller readers of outside input.
#include "bus/capture/input/scan.h"
#include "sim/firmware/avr/flash.h"
#include "sim/firmware/linux/kernel/kernel.h"
#include "tests/unit/suites.h"

#include <errno.h>
#include <string.h>

START_TEST(both_idle_scans_find_every_place) {
    uint8_t bytes[300];
    for (size_t place = 0; place <= sizeof bytes; place++) {
        for (size_t i = 0; i < sizeof bytes; i++) {
            bytes[i] = i % 2 == 0 ? (uint8_t)(0x05 | i << 4) : 0x80;
            if (i == place) {
                bytes[i] ^= 0x01;
            }
        }
        ck_assert_uint_eq(
            scan_for_change(bytes, sizeof bytes, 0x8005800580058005, 0x810F810F810F810F), place);
        ck_assert_uint_eq(
            scan_for_change_portably(bytes, sizeof bytes, 0x8005800580058005, 0x810F810F810F810F),
            place);
    }
}
END_TEST

START_TEST(requests_beyond_the_kernels_limits_are_refused) {
    static struct board board;
    static struct kernel kernel;
    static uint8_t answer[CHANNEL_REQUEST_MAX];
    struct request_part parts[43] = {{0x32, PART_READS, 8192}};
    struct call call = {
        {REQUEST_TRANSFER, 1, 1, 7, 0, sizeof *parts}, 0, (uint8_t *)parts, answer, 0};
    board_init(&board, &(struct board_config){0});
    ck_assert(kernel_open(&kernel, &board, 400000, NULL, &(struct error){""}));
    ck_assert(kernel_add_file(&kernel, -1, &(struct file_name){.kind = DEVICE_I2C, .id = 7}));
    ck_assert_int_eq(kernel_serve(&kernel, &call), ENXIO);
    call.request.value = 43;
    call.request.size = sizeof parts;
    ck_assert_int_eq(kernel_serve(&kernel, &call), EINVAL);
    call.request.value = 1;
    call.request.size = sizeof *parts;
    parts[0].count = 8193;
    ck_assert_int_eq(kernel_serve(&kernel, &call), EINVAL);
}
END_TEST

static bool load(struct avr_flash *flash, const char *text, size_t count, struct error *error) {
    const struct image image = image_of("test.hex", (const uint8_t *)text, count);
    return avr_flash_load(flash, &image, error);
}

START_TEST(intel_hex_is_checked_line_by_line) {
    static struct avr_flash image;
    struct error error;
    char text[] = ":020004000C945A\r\n:00000001FF\r\n";
    ck_assert(load(&image, text, strlen(text), &error) && image.flash_size == 6 &&
              image.flash[5] == 0x94);
    ck_assert(!load(&image, text, 17, &error) && strstr(error.text, "line 2") != NULL);
    text[10] = 'D';
    ck_assert(!load(&image, text, strlen(text), &error) && strstr(error.text, "checksum") != NULL);
}
END_TEST

void add_input_tests(TCase *tests) {
    tcase_add_test(tests, both_idle_scans_find_every_place);
    tcase_add_test(tests, requests_beyond_the_kernels_limits_are_refused);
    tcase_add_test(tests, intel_hex_is_checked_line_by_line);
}
