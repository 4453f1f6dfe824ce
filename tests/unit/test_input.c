// The smaller readers of outside input.
#include "bus/capture/input/scan.h"
#include "sim/firmware/avr/flash.h"
#include "sim/firmware/linux/requests.h"
#include "tests/unit/suites.h"

#include <string.h>

START_TEST(both_idle_scans_find_every_place) {
    uint8_t bytes[300];
    for (size_t place = 0; place <= sizeof bytes; place++) {
        for (size_t i = 0; i < sizeof bytes; i++) {
            bytes[i] = i % 2 == 0 ? (uint8_t)(0x05 | i << 4) : 0x80;
            bytes[i] ^= i == place ? 0x01 : 0;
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
    struct {
        struct request request;
        struct request_part part;
    } sent = {{REQUEST_TRANSFER, 1, 1}, {0x32, 0, 8192}};
    const size_t head = sizeof sent.request + sizeof sent.part;
    ck_assert_uint_eq(request_size((const uint8_t *)&sent, head), head + 8192);
    sent.part.count = 8193;
    ck_assert_uint_eq(request_size((const uint8_t *)&sent, head), 0);
    sent.request.value = 43;
    ck_assert_uint_eq(request_size((const uint8_t *)&sent, head), 0);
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
