#include "sim/scenario/layout.h"

#include <stdlib.h>
#include <string.h>

enum { COORDINATE_MAX = 1000 };

static const char *const kind_names[] = {"matrix", "digits", "rgb", "ring", "strip", "free", NULL};
static const char *const shape_names[] = {"round", "square", "segment", NULL};
static const char *const order_names[] = {"rgb", "rbg", "grb", "gbr", "brg", "bgr", "mono", NULL};

enum { ORDER_MONO = 6 };

struct parsing {
    const struct json *json;
    const cJSON *item; // NULL unless it is an object
    const struct chip_model *model;
    struct layout *layout;
    struct lamp like; // the colour and shape that lamps start with
    uint32_t room;    // for lamps
};

static bool has_room(const struct parsing *parsing, const cJSON *item, uint32_t lamp_count) {
    return lamp_count <= parsing->room ||
           json_fail(parsing->json, item, "the layouts of a board have at most %d places together",
                     LAMPS_MAX);
}

bool layout_read_led(const struct json *json, const cJSON *item, const struct chip_model *model,
                     uint32_t *led) {
    const uint32_t last = model->first_led + model->led_count - 1U;
    if (!json_whole(json, item, model->first_led, last, led)) {
        return cJSON_IsNumber(item) &&
               json_fail(json, item, "the %s has no LED %g; its LEDs are %u to %u",
                         model->device.type, item->valuedouble, model->first_led, last);
    }
    *led -= model->first_led;
    return true;
}

static bool read_label(const struct json *json, const cJSON *object, char label[LABEL_SIZE]) {
    const char *text = "";
    const bool ok = json_string(json, json_get(object, "label"), &text);
    text_format(label, LABEL_SIZE, "%s", text);
    return ok;
}

static bool read_length(const struct json *json, const cJSON *object, const char *key, double least,
                        float *length) {
    double value = *length;
    const bool ok = json_real(json, json_get(object, key), least, COORDINATE_MAX, &value);
    *length = (float)value;
    return ok;
}

static bool read_look(const struct json *json, const cJSON *object, struct lamp *lamp) {
    uint32_t shape = lamp->shape;
    const bool ok = json_color(json, json_get(object, "color"), &lamp->color) &&
                    json_choice(json, json_get(object, "shape"), shape_names, &shape);
    lamp->shape = shape;
    return ok;
}

// An LED's number, a list of red, green and blue, or null for a gap.
static bool read_leds(const struct parsing *parsing, const cJSON *item, struct lamp *lamp) {
    const bool is_pixel = cJSON_IsArray(item);
    if (is_pixel && cJSON_GetArraySize(item) != 3) {
        return json_fail(parsing->json, item, "a pixel is three LEDs: red, green and blue");
    }
    lamp->led_count = is_pixel ? 3 : !cJSON_IsNull(item);
    for (int i = 0; i < lamp->led_count; i++) {
        uint32_t led = 0;
        if (!layout_read_led(parsing->json, is_pixel ? cJSON_GetArrayItem(item, i) : item,
                             parsing->model, &led)) {
            return false;
        }
        lamp->leds[i] = (uint16_t)led;
    }
    return true;
}

static bool read_free_lamp(const struct parsing *parsing, const cJSON *item, struct lamp *lamp) {
    static const char *const keys[] = {"led",   "x",     "y",     "width", "height",
                                       "shape", "color", "label", NULL};
    const struct json *json = parsing->json;
    lamp->width = 0.66F;
    if (!json_object(json, item, "an LED of a free layout", keys) ||
        !json_required(json, item, "led") || !json_required(json, item, "x") ||
        !json_required(json, item, "y") || !read_length(json, item, "width", 0.05, &lamp->width)) {
        return false;
    }
    lamp->height = lamp->width;
    return read_leds(parsing, json_get(item, "led"), lamp) &&
           read_length(json, item, "x", -COORDINATE_MAX, &lamp->x) &&
           read_length(json, item, "y", -COORDINATE_MAX, &lamp->y) &&
           read_length(json, item, "height", 0.05, &lamp->height) && read_look(json, item, lamp) &&
           read_label(json, item, lamp->label);
}

static bool read_listed(const struct parsing *parsing, const cJSON *list) {
    struct layout *layout = parsing->layout;
    if (!json_array(parsing->json, list)) {
        return false;
    }
    for (const cJSON *item = list->child; item != NULL; item = item->next) {
        if (!has_room(parsing, item, layout->lamp_count + 1)) {
            return false;
        }
        struct lamp *lamp = &layout->lamps[layout->lamp_count++];
        *lamp = parsing->like;
        if (!(layout->kind == LAYOUT_FREE ? read_free_lamp : read_leds)(parsing, item, lamp)) {
            return false;
        }
    }
    return layout->lamp_count > 0 || json_fail(parsing->json, list, "\"leds\" is empty");
}

// The LEDs in the order of their numbers, singly or as pixels.
static bool read_in_order(const struct parsing *parsing) {
    const struct chip_model *model = parsing->model;
    struct layout *layout = parsing->layout;
    uint32_t order =
        layout->kind == LAYOUT_RGB || (layout->kind != LAYOUT_MATRIX && model->look == LOOK_RGB)
            ? 0
            : ORDER_MONO;
    if (!json_choice(parsing->json, json_get(parsing->item, "order"), order_names, &order)) {
        return false;
    }
    const uint32_t stride = model->rgb_stride;
    layout->lamp_count = order == ORDER_MONO ? model->led_count : model->led_count / 3U;
    if (!has_room(parsing, parsing->item, layout->lamp_count)) {
        return false;
    }
    for (uint32_t i = 0; i < layout->lamp_count; i++) {
        struct lamp *lamp = &layout->lamps[i];
        *lamp = parsing->like;
        lamp->led_count = order == ORDER_MONO ? 1 : 3;
        lamp->leds[0] = (uint16_t)i;
        for (size_t part = 0; part < 3 && order != ORDER_MONO; part++) {
            const size_t place = strcspn(order_names[order], (const char[]){"rgb"[part], '\0'});
            lamp->leds[part] = (uint16_t)(i / stride * 3 * stride + i % stride + place * stride);
        }
    }
    return json_whole(parsing->json, json_get(parsing->item, "count"), 1, layout->lamp_count,
                      &layout->lamp_count);
}

static bool read_digits(const struct parsing *parsing) {
    static const char letters[] = "abcdefg.";
    const struct json *json = parsing->json;
    const struct chip_model *model = parsing->model;
    const uint32_t grid_count = model->led_count / model->leds_per_row;
    const cJSON *grids = json_get(parsing->item, "grids");
    const cJSON *wiring = json_get(parsing->item, "segments");
    const char *segments = letters;
    uint32_t digits = grid_count;
    if (!json_string(json, wiring, &segments) || !json_array(json, grids) ||
        !json_whole(json, json_get(parsing->item, "count"), 1, grid_count, &digits)) {
        return false;
    }
    if (grids != NULL) {
        digits = (uint32_t)cJSON_GetArraySize(grids);
    }
    if (digits < 1 || digits > grid_count) {
        return json_fail(json, grids, "\"grids\" lists 1 to %u digits, from the left", grid_count);
    }
    for (const char *at = segments; wiring != NULL && *at != '\0'; at++) {
        if (at - segments >= model->leds_per_row ||
            (*at != '-' && (strchr(letters, *at | 0x20) == NULL || strchr(at + 1, *at) != NULL))) {
            return json_fail(
                json, wiring,
                "\"segments\" has one character for each of up to %u SEG pins: a to g, . "
                "for the point, or - for none",
                model->leds_per_row);
        }
    }
    if (!has_room(parsing, parsing->item, digits * SEGMENTS_PER_DIGIT)) {
        return false;
    }
    parsing->layout->lamp_count = digits * SEGMENTS_PER_DIGIT;
    memset(parsing->layout->lamps, 0, parsing->layout->lamp_count * sizeof(struct lamp));
    parsing->layout->columns = SEGMENTS_PER_DIGIT;
    for (uint32_t digit = 0; digit < digits; digit++) {
        uint32_t grid = digit + model->first_led;
        if (!json_whole(json, cJSON_GetArrayItem(grids, (int)digit), model->first_led,
                        model->first_led + grid_count - 1, &grid)) {
            return false;
        }
        for (uint32_t pin = 0; pin < model->leds_per_row && segments[pin] != '\0'; pin++) {
            const char *letter = strchr(letters, segments[pin] | 0x20);
            if (letter != NULL) {
                struct lamp *lamp =
                    &parsing->layout
                         ->lamps[digit * SEGMENTS_PER_DIGIT + (uint32_t)(letter - letters)];
                *lamp = parsing->like;
                lamp->led_count = 1;
                lamp->leds[0] = (uint16_t)((grid - model->first_led) * model->leds_per_row + pin);
            }
        }
    }
    return true;
}

// Fills the last row with gaps, then turns and mirrors the rows.
static bool read_rows(const struct parsing *parsing) {
    const struct json *json = parsing->json;
    struct layout *layout = parsing->layout;
    const bool pixels = layout->lamps[0].led_count == 3 && parsing->model->look != LOOK_RGB;
    const bool one_row = layout->kind == LAYOUT_RING || layout->kind == LAYOUT_STRIP;
    bool transpose = false;
    bool flip_x = false;
    bool flip_y = false;
    uint32_t columns = one_row
                           ? layout->lamp_count
                           : (uint32_t)min_u64(layout->lamp_count,
                                               parsing->model->leds_per_row / (pixels ? 3U : 1U));
    if (!json_whole(json, json_get(parsing->item, "columns"), 1, layout->lamp_count, &columns) ||
        !json_bool(json, json_get(parsing->item, "transpose"), &transpose) ||
        !json_bool(json, json_get(parsing->item, "flip_x"), &flip_x) ||
        !json_bool(json, json_get(parsing->item, "flip_y"), &flip_y)) {
        return false;
    }
    const uint32_t rows = (layout->lamp_count + columns - 1) / columns;
    if (!has_room(parsing, parsing->item, rows * columns)) {
        return false;
    }
    struct lamp *before = calloc((size_t)rows * columns, sizeof *before);
    if (before == NULL) {
        return json_fail(json, parsing->item, "out of memory");
    }
    memcpy(before, layout->lamps, layout->lamp_count * sizeof *before);
    layout->lamp_count = rows * columns;
    layout->columns = transpose ? rows : columns;
    for (uint32_t i = 0; i < layout->lamp_count; i++) {
        const uint32_t x = flip_x ? layout->columns - 1 - i % layout->columns : i % layout->columns;
        const uint32_t y = (flip_y ? layout->lamp_count - 1 - i : i) / layout->columns;
        layout->lamps[i] = before[transpose ? x * columns + y : y * columns + x];
    }
    free(before);
    return true;
}

static bool check_keys(const struct parsing *parsing) {
#define COMMON_KEYS "type", "x", "y", "color", "label"
    static const char *const row_keys[] = {COMMON_KEYS, "shape",     "leds",   "order",  "count",
                                           "columns",   "transpose", "flip_x", "flip_y", NULL};
    static const char *const digit_keys[] = {COMMON_KEYS, "segments", "grids", "count", NULL};
    static const char *const free_keys[] = {COMMON_KEYS, "shape", "leds", NULL};
    const enum layout_kind kind = parsing->layout->kind;
    const char *const *keys = kind == LAYOUT_DIGITS ? digit_keys : row_keys;
    if (!json_object(parsing->json, parsing->item, "this layout",
                     kind == LAYOUT_FREE ? free_keys : keys)) {
        return false;
    }
    const bool both =
        json_get(parsing->item, "leds") != NULL &&
        (json_get(parsing->item, "order") != NULL || json_get(parsing->item, "count") != NULL);
    return !both || json_fail(parsing->json, parsing->item,
                              "\"leds\" cannot be used together with \"order\" or \"count\"");
}

bool layout_read(const struct json *json, const cJSON *item, const struct chip_model *model,
                 struct panel *panel) {
    static const enum layout_kind defaults[] = {
        [LOOK_MATRIX] = LAYOUT_MATRIX, [LOOK_DIGITS] = LAYOUT_DIGITS, [LOOK_RGB] = LAYOUT_RGB};
    struct layout *layout = &panel->layouts[panel->count];
    const uint32_t used = panel_lamp_count(panel);
    struct parsing parsing = {json,
                              cJSON_IsObject(item) ? item : NULL,
                              model,
                              layout,
                              {.color = model->color},
                              LAMPS_MAX - used};
    uint32_t kind = defaults[model->look];
    *layout = (struct layout){.lamps = panel->lamps + used};
    if (!json_choice(json, parsing.item != NULL ? json_get(item, "type") : item, kind_names,
                     &kind)) {
        return false;
    }
    layout->kind = kind;
    layout->columns = 1;
    layout->placed = json_get(parsing.item, "x") != NULL || json_get(parsing.item, "y") != NULL;
    const cJSON *leds = json_get(parsing.item, "leds");
    if ((parsing.item != NULL && !check_keys(&parsing)) ||
        !read_look(json, parsing.item, &parsing.like) ||
        !read_label(json, parsing.item, layout->label) ||
        !read_length(json, parsing.item, "x", -COORDINATE_MAX, &layout->x) ||
        !read_length(json, parsing.item, "y", -COORDINATE_MAX, &layout->y)) {
        return false;
    }
    if (kind == LAYOUT_FREE && leds == NULL) {
        return json_fail(json, item,
                         "a free layout needs \"leds\", each with its \"led\", \"x\" and \"y\"");
    }
    if (kind == LAYOUT_DIGITS
            ? !read_digits(&parsing)
            : !(leds != NULL ? read_listed(&parsing, leds) : read_in_order(&parsing))) {
        return false;
    }
    if (kind != LAYOUT_DIGITS && kind != LAYOUT_FREE && !read_rows(&parsing)) {
        return false;
    }
    layout_arrange(layout);
    panel->count++;
    return true;
}
