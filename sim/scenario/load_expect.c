// Reads an `expect`.
#include "bus/base/unicode.h"
#include "sim/scenario/layout.h"
#include "sim/scenario/loader.h"

#include <string.h>

enum { CURRENT_MAX_MA = 100000, BLINK_PERIODS = 4, DEGREE_SIGN = 0xB0 };

struct parsing {
    const struct loader *loader;
    const struct json *json;
    const cJSON *item;
    const struct chip_model *model;
    const struct layout *layout;
    struct expectation *expectation;
};

// A number, or [least, most]; null is anything.
static bool read_current(const struct parsing *parsing, const cJSON *item, bool may_be_null,
                         struct range *range) {
    *range = (struct range){0, CURRENT_MAX_MA};
    if (may_be_null && cJSON_IsNull(item)) {
        return true;
    }
    const bool is_range = cJSON_IsArray(item);
    if (is_range && cJSON_GetArraySize(item) != 2) {
        return json_fail(parsing->json, item, "a range of currents is [least, most]");
    }
    return json_real(parsing->json, is_range ? item->child : item, 0, CURRENT_MAX_MA,
                     &range->least) &&
           json_real(parsing->json, is_range ? item->child->next : item, range->least,
                     CURRENT_MAX_MA, &range->most);
}

static bool read_ma(const struct parsing *parsing, const cJSON *item) {
    struct expectation *expectation = parsing->expectation;
    expectation->led_count = 1;
    expectation->currents = loader_allocate(parsing->loader, item, sizeof(struct range));
    return expectation->currents != NULL && json_required(parsing->json, parsing->item, "led") &&
           layout_read_led(parsing->json, json_get(parsing->item, "led"), parsing->model,
                           &expectation->first_led) &&
           read_current(parsing, item, false, expectation->currents);
}

static bool read_leds_ma(const struct parsing *parsing, const cJSON *item) {
    struct expectation *expectation = parsing->expectation;
    if (!json_array(parsing->json, item)) {
        return false;
    }
    if (cJSON_GetArraySize(item) != parsing->model->led_count ||
        json_get(parsing->item, "led") != NULL) {
        return json_fail(parsing->json, item,
                         "\"leds_ma\" lists all %u LEDs of the %s, without \"led\"; this has %d",
                         parsing->model->led_count, parsing->model->device.type,
                         cJSON_GetArraySize(item));
    }
    expectation->currents =
        loader_allocate(parsing->loader, item, parsing->model->led_count * sizeof(struct range));
    bool any = false;
    for (const cJSON *one = item->child; one != NULL; one = one->next) {
        if (expectation->currents == NULL ||
            !read_current(parsing, one, true, &expectation->currents[expectation->led_count++])) {
            return false;
        }
        any |= !cJSON_IsNull(one);
    }
    return any || json_fail(parsing->json, item, "this checks nothing");
}

static bool read_lit(const struct parsing *parsing, const cJSON *item) {
    bool *lit = loader_allocate(parsing->loader, item, parsing->model->led_count * sizeof *lit);
    if (lit == NULL) {
        return false;
    }
    parsing->expectation->lit = lit;
    for (const cJSON *one = cJSON_IsArray(item) ? item->child : NULL; one != NULL;
         one = one->next) {
        uint32_t led = 0;
        if (!layout_read_led(parsing->json, one, parsing->model, &led)) {
            return false;
        }
        lit[led] = true;
    }
    return json_array(parsing->json, item);
}

static bool read_text(const struct parsing *parsing, const cJSON *item) {
    const size_t digits = parsing->layout->lamp_count / SEGMENTS_PER_DIGIT;
    const char *text = NULL;
    if (parsing->layout->kind != LAYOUT_DIGITS) {
        return json_fail(parsing->json, item,
                         "\"text\" reads 7-segment digits; give the chip \"layout\": \"digits\"");
    }
    char *cells = json_string(parsing->json, item, &text)
                      ? loader_allocate(parsing->loader, item, 2 * digits + 1)
                      : NULL;
    if (cells == NULL || text == NULL) {
        return false;
    }
    parsing->expectation->text = cells;
    size_t count = 0;
    for (; *text != '\0' && count < digits; count++) {
        const uint32_t character = *text == '.' ? ' ' : unicode_next(&text);
        cells[2 * count] = (char)(character == DEGREE_SIGN ? '*' : character);
        cells[2 * count + 1] = (char)(*text == '.' ? *text++ : ' ');
        if ((character > 0x7F && character != DEGREE_SIGN) ||
            (character != '?' && !segments_can_show(cells[2 * count]))) {
            return json_fail(parsing->json, item,
                             "character %zu of \"text\" cannot be shown on 7 segments", count + 1);
        }
    }
    if (count != digits || *text != '\0') {
        return json_fail(parsing->json, item,
                         "the display has %zu digits, so \"text\" needs %zu characters: "
                         "a space for a blank, ? for any",
                         digits, digits);
    }
    return strspn(item->valuestring, "?") < digits ||
           json_fail(parsing->json, item, "this checks nothing");
}

static bool read_picture(const struct parsing *parsing, const cJSON *item) {
    const struct layout *layout = parsing->layout;
    const uint32_t rows = layout->lamp_count / layout->columns;
    if (layout->kind == LAYOUT_DIGITS || layout->kind == LAYOUT_FREE) {
        return json_fail(parsing->json, item,
                         "\"picture\" needs a layout in rows, such as \"layout\": \"matrix\"");
    }
    char *cells = json_array(parsing->json, item)
                      ? loader_allocate(parsing->loader, item, layout->lamp_count + 1)
                      : NULL;
    if (cells == NULL) {
        return false;
    }
    if (cJSON_GetArraySize(item) != (int)rows) {
        return json_fail(parsing->json, item,
                         "the layout has %u rows of %u, but the picture has %d rows", rows,
                         layout->columns, cJSON_GetArraySize(item));
    }
    parsing->expectation->picture = cells;
    for (const cJSON *row = item->child; row != NULL; row = row->next) {
        const char *text = "";
        if (!json_string(parsing->json, row, &text)) {
            return false;
        }
        if (unicode_length(text) != layout->columns) {
            return json_fail(parsing->json, row, "the layout has %u columns, but this row has %zu",
                             layout->columns, unicode_length(text));
        }
        while (*text != '\0') {
            const uint32_t character = unicode_next(&text);
            const bool dark = character == '.' || character == ' ' || character == 0xB7;
            *cells++ = (char)(character == '?' ? '?' : "#."[dark]);
        }
    }
    return strpbrk(parsing->expectation->picture, "#.") != NULL ||
           json_fail(parsing->json, item, "this checks nothing");
}

static bool read_color(const struct parsing *parsing, const cJSON *item) {
    struct expectation *expectation = parsing->expectation;
    const cJSON *pixel = json_get(parsing->item, "pixel");
    expectation->color_tolerance = 8;
    if (!json_required(parsing->json, parsing->item, "pixel") ||
        !json_whole(parsing->json, pixel, 0, parsing->layout->lamp_count - 1,
                    &expectation->pixel)) {
        return false;
    }
    if (parsing->layout->lamps[expectation->pixel].led_count != 3) {
        return json_fail(
            parsing->json, pixel,
            "place %u of the layout is not an RGB pixel; give the chip \"layout\": \"rgb\"",
            expectation->pixel);
    }
    return json_color(parsing->json, item, &expectation->color) &&
           json_whole(parsing->json, json_get(parsing->item, "tolerance_color"), 0, 254,
                      &expectation->color_tolerance);
}

static bool read_snapshot(const struct parsing *parsing, const cJSON *item) {
    return loader_path(parsing->loader, item, false, &parsing->expectation->snapshot);
}

static bool read_irq(const struct parsing *parsing, const cJSON *item) {
    return json_bool(parsing->json, item, &parsing->expectation->irq) &&
           (parsing->model->animation != NULL ||
            json_fail(parsing->json, item, "the %s has no IRQ pin", parsing->model->device.type));
}

static bool read_finding(const struct parsing *parsing, const cJSON *item) {
    return loader_findings(parsing->loader, item, &parsing->expectation->findings) &&
           (parsing->expectation->findings != 0 ||
            json_fail(parsing->json, item, "this checks nothing"));
}

static bool read_no_findings(const struct parsing *parsing, const cJSON *item) {
    return cJSON_IsTrue(item) ||
           json_fail(parsing->json, item,
                     "\"no_findings\" can only be true; to expect one, use \"finding\"");
}

static bool read_blink(const struct parsing *parsing, const cJSON *item) {
    static const char *const keys[] = {"period", "duty_pct", "tolerance_pct", NULL};
    const struct json *json = parsing->json;
    struct expectation *expectation = parsing->expectation;
    expectation->duty_pct = -1;
    expectation->tolerance_pct = 2;
    if (!json_object(json, item, "\"blink\"", keys) || !json_required(json, item, "period") ||
        !json_required(json, parsing->item, "led") ||
        !layout_read_led(json, json_get(parsing->item, "led"), parsing->model,
                         &expectation->first_led) ||
        !json_duration(json, json_get(item, "period"), &expectation->period_ns) ||
        !json_real(json, json_get(item, "duty_pct"), 0, 100, &expectation->duty_pct) ||
        !json_real(json, json_get(item, "tolerance_pct"), 0, 100, &expectation->tolerance_pct)) {
        return false;
    }
    if (expectation->checks != CHECK_BLINK || expectation->span > SPAN_OVER ||
        expectation->period_ns == 0) {
        return json_fail(
            json, item,
            "\"blink\" needs a period above 0, and goes only with \"led\" and \"over\"");
    }
    if (expectation->span != SPAN_OVER) {
        expectation->span_ns = BLINK_PERIODS * expectation->period_ns;
    }
    return true;
}

// `blink` is last, so that it sees what else was asked for.
static const struct check_form {
    const char *key;
    bool (*read)(const struct parsing *parsing, const cJSON *item);
    enum check check;
    bool needs_chip;
} forms[] = {
    {"ma", read_ma, CHECK_CURRENTS, true},
    {"leds_ma", read_leds_ma, CHECK_CURRENTS, true},
    {"lit", read_lit, CHECK_LIT, true},
    {"text", read_text, CHECK_TEXT, true},
    {"picture", read_picture, CHECK_PICTURE, true},
    {"color", read_color, CHECK_COLOR, true},
    {"snapshot", read_snapshot, CHECK_SNAPSHOT, false},
    {"irq", read_irq, CHECK_IRQ, true},
    {"finding", read_finding, CHECK_FINDING, false},
    {"no_findings", read_no_findings, CHECK_NO_FINDINGS, false},
    {"blink", read_blink, CHECK_BLINK, true},
};

static bool read_span(const struct json *json, const cJSON *item, struct expectation *expectation) {
    static const char *const keys[] = {
        [SPAN_OVER] = "over", [SPAN_WITHIN] = "within", [SPAN_HOLDS] = "holds"};
    for (enum span_kind span = SPAN_OVER; span <= SPAN_HOLDS; span++) {
        const cJSON *value = json_get(item, keys[span]);
        if (value == NULL) {
            continue;
        }
        if (!json_duration(json, value, &expectation->span_ns)) {
            return false;
        }
        if (expectation->span != SPAN_NOW || expectation->span_ns == 0) {
            return json_fail(json, value,
                             "an expectation takes one of \"over\", \"within\" and \"holds\", "
                             "with a duration above 0");
        }
        expectation->span = span;
    }
    return true;
}

// Keys that only qualify another.
static bool check_companions(const struct json *json, const cJSON *item, uint32_t checks) {
    const struct {
        const char *key, *needs;
        bool has;
    } companions[] = {
        {"led", "\"ma\" or \"blink\"", json_get(item, "ma") != NULL || (checks & CHECK_BLINK)},
        {"tolerance_ma", "\"ma\", \"leds_ma\" or \"snapshot\"",
         checks & (CHECK_CURRENTS | CHECK_SNAPSHOT)},
        {"pixel", "\"color\"", checks & CHECK_COLOR},
        {"tolerance_color", "\"color\"", checks & CHECK_COLOR},
    };
    for (size_t i = 0; i < COUNT_OF(companions); i++) {
        if (json_get(item, companions[i].key) != NULL && !companions[i].has) {
            return json_fail(json, json_get(item, companions[i].key),
                             "\"%s\" checks nothing without %s", companions[i].key,
                             companions[i].needs);
        }
    }
    return checks != 0 || json_fail(json, item, "this \"expect\" checks nothing");
}

bool loader_expectation(const struct loader *loader, const cJSON *item, int32_t chip,
                        struct expectation *expectation) {
    static const char *const keys[] = {
        "led",   "ma",    "leds_ma",         "tolerance_ma", "lit", "text",    "picture",
        "pixel", "color", "tolerance_color", "snapshot",     "irq", "finding", "no_findings",
        "blink", "over",  "within",          "holds",        NULL};
    const struct json *json = loader->json;
    const int32_t any_chip = chip != NO_CHIP ? chip : 0;
    const struct parsing parsing = {loader,
                                    json,
                                    item,
                                    loader_model(loader, any_chip),
                                    &loader->scenario->setup.panel.layouts[any_chip],
                                    expectation};
    expectation->tolerance_ma = 0.001;
    if (!json_object(json, item, "\"expect\"", keys) || !read_span(json, item, expectation) ||
        !json_real(json, json_get(item, "tolerance_ma"), 0, 1000, &expectation->tolerance_ma)) {
        return false;
    }
    for (const struct check_form *form = forms; form < forms + COUNT_OF(forms); form++) {
        const cJSON *value = json_get(item, form->key);
        if (value != NULL) {
            expectation->checks |= form->check;
        }
        if (value != NULL && ((form->needs_chip && !loader_needs_chip(loader, value, chip)) ||
                              !form->read(&parsing, value))) {
            return false;
        }
    }
    return check_companions(json, item, expectation->checks);
}
