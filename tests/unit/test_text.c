#include "bus/base/unicode.h"
#include "tests/unit/suites.h"

static const struct {
    const char *text;
    uint64_t ns; // TIME_NEVER: refused
} durations[] = {
    {"10ms", 10000000},
    {"10 MS", 10000000},
    {"2.5\u00B5s", 2500},
    {"1,5 s", 1500000000},
    {"0.1h", 360000000000},
    {"1e3us", 1000000},
    {"86239.215s", 86239215000000},
    {"1,500s", TIME_NEVER},
    {"10", TIME_NEVER},
    {"-1ms", TIME_NEVER},
    {"1e30h", TIME_NEVER},
    {"ms", TIME_NEVER},
};

START_TEST(durations_are_read_exactly_or_refused) {
    uint64_t ns = 0;
    struct error error;
    ck_assert_uint_eq(time_parse(durations[_i].text, &ns, &error) ? ns : TIME_NEVER,
                      durations[_i].ns);
}
END_TEST

START_TEST(numbers_are_rounded_not_truncated) {
    int128 value = 0;
    uint64_t hz = 0;
    ck_assert(number_parse("59.907285999999999", 9, &value) && value == 59907286000);
    ck_assert(number_parse("-2,4e-07", 9, &value) && value == -240);
    ck_assert(number_parse_hz("2 mHz", &hz) && hz == 2000000);
    ck_assert_str_eq(time_format(1554000).text, "1.554 ms");
}
END_TEST

START_TEST(text_is_cut_between_characters) {
    char small[5];
    text_format(small, sizeof small, "abc\u00E9");
    ck_assert_str_eq(small, "abc");
    char name[16];
    unicode_from_legacy(name, sizeof name, "Gr\xFCn");
    ck_assert_str_eq(name, "Gr\u00FCn");
    ck_assert_str_eq(text_closest("wirte", (const char *[]){"wait", "write", NULL}), "write");
}
END_TEST

void add_text_tests(TCase *tests) {
    tcase_add_loop_test(tests, durations_are_read_exactly_or_refused, 0, COUNT_OF(durations));
    tcase_add_test(tests, numbers_are_rounded_not_truncated);
    tcase_add_test(tests, text_is_cut_between_characters);
}
