#include "sim/scenario/check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEDS_LISTED = 8 };

struct checking {
    const struct board *board;
    const struct expectation *expectation;
    const struct chip *chip;
    const struct layout *layout;
    const double *actual;
    double *expected;
    struct text *why;
};

static struct short_text ma_text(double ma) {
    return number_format_real(ma, 4);
}

static void say_why_dark(const struct checking *checking, uint32_t led) {
    struct led_story story;
    chip_explain(checking->chip, led, &story);
    if (checking->actual[led] == 0 && story.darkness != DARK_NOT) {
        text_add(checking->why, " (%s)", story.why_dark);
    }
}

static void expect_lit(const struct checking *checking, uint32_t led, bool lit) {
    if (lit != (checking->actual[led] > 0)) {
        checking->expected[led] =
            lit ? chip_model(checking->chip)->for_people->full_scale_ma(checking->chip) / 2 : 0;
    }
}

static void expect_lamp(const struct checking *checking, const struct lamp *lamp, bool lit) {
    for (size_t i = 0; i < lamp->led_count && lit != lamp_is_lit(lamp, checking->actual); i++) {
        expect_lit(checking, lamp->leds[i], lit);
    }
}

static void check_currents(const struct checking *checking, uint32_t first, uint32_t count,
                           const struct range *ranges) {
    const double tolerance_ma = checking->expectation->tolerance_ma + CHECK_SLACK_MA;
    uint32_t wrong = 0;
    for (uint32_t led = first; led < first + count; led++) {
        const struct range range = ranges[led - first];
        const double ma = checking->actual[led];
        if (ma >= range.least - tolerance_ma && ma <= range.most + tolerance_ma) {
            continue;
        }
        checking->expected[led] = ma < range.least ? range.least : range.most;
        if (wrong++ < LEDS_LISTED) {
            text_add(checking->why, "%s LED %u: expected %s", checking->chip->config.id,
                     led + chip_model(checking->chip)->first_led, ma_text(range.least).text);
            if (range.most > range.least) {
                text_add(checking->why, " to %s", ma_text(range.most).text);
            }
            text_add(checking->why, " mA, actual %s mA", ma_text(ma).text);
            say_why_dark(checking, led);
            text_add(checking->why, "\n");
        }
    }
    if (wrong > LEDS_LISTED) {
        text_add(checking->why, "and %u more LEDs\n", wrong - LEDS_LISTED);
    }
}

static void say_leds(const struct checking *checking, const bool *leds) {
    const struct chip_model *model = chip_model(checking->chip);
    const char *separator = "";
    text_add(checking->why, "[");
    for (uint32_t led = 0; led < model->led_count; led++) {
        if (leds[led]) {
            text_add(checking->why, "%s%u", separator, led + model->first_led);
            separator = ", ";
        }
    }
    text_add(checking->why, "]");
}

static void check_lit(const struct checking *checking) {
    const bool *expected = checking->expectation->lit;
    bool actual[LEDS_MAX] = {false};
    bool holds = true;
    int32_t missing = NO_LED;
    for (uint32_t led = 0; led < chip_model(checking->chip)->led_count; led++) {
        actual[led] = checking->actual[led] > 0;
        holds &= actual[led] == expected[led];
        expect_lit(checking, led, expected[led]);
        if (missing == NO_LED && expected[led] && !actual[led]) {
            missing = (int32_t)led;
        }
    }
    if (!holds) {
        text_add(checking->why, "lit: expected ");
        say_leds(checking, expected);
        text_add(checking->why, ", actual ");
        say_leds(checking, actual);
        if (missing != NO_LED) {
            say_why_dark(checking, (uint32_t)missing);
        }
        text_add(checking->why, "\n");
    }
}

static void check_text(const struct checking *checking) {
    const char *cells = checking->expectation->text;
    char expected[DIGITS_TEXT_SIZE];
    struct text text = TEXT_IN(expected);
    bool holds = true;
    for (uint32_t digit = 0; *cells != '\0'; digit++, cells += 2) {
        const uint32_t segments = layout_digit_segments(checking->layout, digit, checking->actual);
        const uint32_t point = cells[1] == '.' ? BIT(SEGMENT_POINT) : 0;
        text_add(&text, "%c%s", cells[0], point != 0 ? "." : "");
        if (cells[0] == '?' || segments_read_as(segments ^ point, cells[0])) {
            continue;
        }
        holds = false;
        uint32_t wanted = 0;
        while (!segments_read_as(wanted, cells[0])) {
            wanted++;
        }
        for (uint32_t segment = 0; segment < SEGMENTS_PER_DIGIT; segment++) {
            expect_lamp(checking, &checking->layout->lamps[digit * SEGMENTS_PER_DIGIT + segment],
                        (wanted | point) & BIT(segment));
        }
    }
    if (!holds) {
        text_add(checking->why, "text: expected \"%s\", actual \"", expected);
        layout_read_digits(checking->layout, checking->actual, checking->why);
        text_add(checking->why, "\"\n");
    }
}

static void check_picture(const struct checking *checking) {
    const struct layout *layout = checking->layout;
    const char *expected = checking->expectation->picture;
    char actual[LAMPS_MAX];
    char marks[LAMPS_MAX];
    bool holds = true;
    for (uint32_t i = 0; i < layout->lamp_count; i++) {
        actual[i] = ".#"[lamp_is_lit(&layout->lamps[i], checking->actual)];
        const bool differs = expected[i] != '?' && expected[i] != actual[i];
        marks[i] = ".X"[differs];
        if (differs) {
            expect_lamp(checking, &layout->lamps[i], expected[i] == '#');
            holds = false;
        }
    }
    const int columns = (int)layout->columns;
    const int width = (int)max_u64(layout->columns, 8) + 3;
    for (uint32_t i = 0; !holds && i < layout->lamp_count; i += layout->columns) {
        if (i == 0) {
            text_add(checking->why, "%-*s%-*sdiffers\n", width, "expected", width, "actual");
        }
        text_add(checking->why, "%-*.*s%-*.*s%.*s\n", width, columns, expected + i, width, columns,
                 actual + i, columns, marks + i);
    }
}

double check_color_part(uint32_t color, uint32_t part) {
    return 255 * (color >> 8 * part & 0xFF) /
           (double)max_u64(1, max_u64(color >> 16, max_u64(color >> 8 & 0xFF, color & 0xFF)));
}

// Only the proportions of red, green and blue count, not how bright they are.
static void check_color(const struct checking *checking) {
    const struct expectation *expectation = checking->expectation;
    const struct lamp *lamp = &checking->layout->lamps[expectation->pixel];
    const uint32_t actual = lamp_color(lamp, checking->actual);
    const uint32_t color = expectation->color;
    bool holds = true;
    for (uint32_t part = 0; part < 3; part++) {
        holds &= fabs(check_color_part(color, part) - (actual >> 8 * part & 0xFF)) <=
                 expectation->color_tolerance + 0.5;
    }
    for (uint32_t part = 0; part < 3 && !holds; part++) {
        checking->expected[lamp->leds[2 - part]] =
            check_color_part(color, part) / 255 *
            chip_model(checking->chip)->for_people->full_scale_ma(checking->chip) / 2;
    }
    if (!holds) {
        text_add(checking->why, "pixel %u: expected #%06X, actual #%06X (%s, %s and %s mA)\n",
                 expectation->pixel, color, actual, ma_text(checking->actual[lamp->leds[0]]).text,
                 ma_text(checking->actual[lamp->leds[1]]).text,
                 ma_text(checking->actual[lamp->leds[2]]).text);
    }
}

static void check_snapshot(const struct checking *checking, const double *golden) {
    const uint32_t count = chip_model(checking->chip)->led_count;
    struct range ranges[LEDS_MAX];
    for (uint32_t led = 0; led < count; led++) {
        const bool same = fabs(golden[led] - checking->actual[led]) <= SNAPSHOT_ROUNDING_MA;
        ranges[led].least = ranges[led].most = same ? checking->actual[led] : golden[led];
    }
    check_currents(checking, 0, count, ranges);
}

static void check_findings(const struct checking *checking) {
    const struct findings *findings = &checking->board->findings;
    for (uint64_t rest = checking->expectation->findings & ~findings->codes_seen; rest != 0;
         rest &= rest - 1) {
        text_add(checking->why, "expected the finding %s, actual: it has not been reported\n",
                 finding_names[__builtin_ctzll(rest)]);
    }
    const struct finding *unwanted = NULL;
    for (uint64_t said = 0; (checking->expectation->checks & CHECK_NO_FINDINGS) &&
                            (unwanted = findings_first(findings, SEVERITY_WARNING, said)) != NULL;
         said |= BIT64(unwanted->key.code)) {
        text_add(checking->why, "expected no findings, actual: %s\n",
                 finding_names[unwanted->key.code]);
    }
}

static void check_chip(const struct checking *checking) {
    const struct expectation *expectation = checking->expectation;
    if (expectation->checks & CHECK_CURRENTS) {
        check_currents(checking, expectation->first_led, expectation->led_count,
                       expectation->currents);
    }
    if (expectation->checks & CHECK_LIT) {
        check_lit(checking);
    }
    if (expectation->checks & CHECK_TEXT) {
        check_text(checking);
    }
    if (expectation->checks & CHECK_PICTURE) {
        check_picture(checking);
    }
    if (expectation->checks & CHECK_COLOR) {
        check_color(checking);
    }
    if ((expectation->checks & CHECK_IRQ) && chip_irq(checking->chip) != expectation->irq) {
        text_add(checking->why, "irq: expected %s, actual %s\n",
                 expectation->irq ? "true (low)" : "false (high)",
                 expectation->irq ? "false" : "true");
    }
}

bool check_holds(const struct board *board, const struct panel *panel, const struct step *step,
                 struct comparison *comparison, struct text *why) {
    struct checking checking = {.board = board, .expectation = step->expect, .why = why};
    const size_t before = why->length;
    memcpy(&comparison->expected, &comparison->actual, light_size(board));
    for (uint32_t i = 0; i < board->chip_count; i++) {
        checking.chip = &board->chips[i];
        checking.layout = &panel->layouts[i];
        checking.actual = comparison->actual.ma + checking.chip->led_offset;
        checking.expected = comparison->expected.ma + checking.chip->led_offset;
        if (step->chip == (int32_t)i) {
            check_chip(&checking);
        }
        if ((step->expect->checks & CHECK_SNAPSHOT) &&
            (step->chip == NO_CHIP || step->chip == (int32_t)i)) {
            check_snapshot(&checking, comparison->golden.ma + checking.chip->led_offset);
        }
    }
    check_findings(&checking);
    return why->length == before;
}
