#include "sim/panel.h"

#include <math.h>
#include <string.h>

static const float GAP = 0.6F;

static void arrange_digit_lamp(struct lamp *lamp, uint32_t digit, uint32_t segment) {
    static const float places[SEGMENTS_PER_DIGIT][4] = {
        {0.75F, 0, 1.38F, 0.34F},    {1.5F, 0.75F, 0.34F, 1.38F}, {1.5F, 2.25F, 0.34F, 1.38F},
        {0.75F, 3, 1.38F, 0.34F},    {0, 2.25F, 0.34F, 1.38F},    {0, 0.75F, 0.34F, 1.38F},
        {0.75F, 1.5F, 1.38F, 0.34F}, {1.98F, 3, 0.34F, 0.34F},
    };
    lamp->x = places[segment][0] + 2.5F * (float)digit;
    lamp->y = places[segment][1];
    lamp->width = places[segment][2];
    lamp->height = places[segment][3];
    lamp->shape = segment == SEGMENT_POINT ? SHAPE_ROUND : SHAPE_SEGMENT;
}

static void arrange_lamp(struct layout *layout, uint32_t index) {
    struct lamp *lamp = &layout->lamps[index];
    const uint32_t row = index / layout->columns;
    const uint32_t column = index % layout->columns;
    const float pitch = lamp->led_count == 3 || layout->kind == LAYOUT_RGB ? 1.5F : 1;
    lamp->width = lamp->height = 0.66F * pitch;
    if (layout->kind == LAYOUT_DIGITS) {
        arrange_digit_lamp(lamp, row, column);
    } else if (layout->kind == LAYOUT_RING) {
        const float turn = 2 * (float)PI / (float)layout->lamp_count;
        const float radius = pitch * fmaxf(1, 1 / turn);
        lamp->x = radius * sinf(turn * (float)index);
        lamp->y = -radius * cosf(turn * (float)index);
    } else {
        lamp->x = pitch * (float)column;
        lamp->y = pitch * (float)row;
    }
}

// Room for the glow, and for a label underneath.
static void reach_of(const struct lamp *lamp, float box[4]) {
    const float half_width = fmaxf(lamp->width / 2 + 0.17F, 0.11F * (float)strlen(lamp->label));
    box[0] = fminf(box[0], lamp->x - half_width);
    box[1] = fminf(box[1], lamp->y - lamp->height / 2 - 0.17F);
    box[2] = fmaxf(box[2], lamp->x + half_width);
    box[3] = fmaxf(box[3], lamp->y + lamp->height / 2 + (lamp->label[0] != '\0' ? 0.7F : 0.17F));
}

void layout_arrange(struct layout *layout) {
    float box[4] = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (uint32_t i = 0; i < layout->lamp_count; i++) {
        if (layout->kind != LAYOUT_FREE) {
            arrange_lamp(layout, i);
        }
        reach_of(&layout->lamps[i], box);
    }
    for (uint32_t i = 0; i < layout->lamp_count; i++) {
        layout->lamps[i].x -= box[0];
        layout->lamps[i].y -= box[1];
    }
    // Free positions are the panel's own, so that several chips can share one front.
    if (layout->kind == LAYOUT_FREE) {
        layout->placed = true;
        layout->x += box[0];
        layout->y += box[1];
    }
    layout->width = box[2] - box[0];
    layout->height = box[3] - box[1] + (layout->label[0] != '\0' ? 0.6F : 0);
}

void layout_order_by_segment(struct layout *layout, const struct chip_model *model) {
    for (struct lamp *lamp = layout->lamps; lamp < layout->lamps + layout->lamp_count; lamp++) {
        for (uint16_t *led = lamp->leds; led < lamp->leds + lamp->led_count; led++) {
            *led =
                (uint16_t)(*led % model->leds_per_row * (model->led_count / model->leds_per_row) +
                           *led / model->leds_per_row);
        }
    }
}

uint32_t panel_lamp_count(const struct panel *panel) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < panel->count; i++) {
        count += panel->layouts[i].lamp_count;
    }
    return count;
}

size_t panel_size(const struct panel *panel) {
    return offsetof(struct panel, lamps) + panel_lamp_count(panel) * sizeof *panel->lamps;
}

void panel_link(struct panel *panel) {
    struct lamp *lamps = panel->lamps;
    for (uint32_t i = 0; i < panel->count; i++) {
        panel->layouts[i].lamps = lamps;
        lamps += panel->layouts[i].lamp_count;
    }
}

void panel_arrange(struct panel *panel) {
    float area = 0;
    float left = INFINITY;
    float top = INFINITY;
    float bottom = -INFINITY;
    for (const struct layout *layout = panel->layouts; layout < panel->layouts + panel->count;
         layout++) {
        area += (layout->width + GAP) * (layout->height + GAP);
        if (layout->placed) {
            left = fminf(left, layout->x);
            top = fminf(top, layout->y);
            bottom = fmaxf(bottom, layout->y + layout->height);
        }
    }
    const float row_width = panel->count <= 2 ? INFINITY : 1.6F * sqrtf(area);
    float x = 0;
    float y = isfinite(top) ? bottom - top + GAP : 0;
    panel->width = panel->height = 0;
    for (struct layout *layout = panel->layouts; layout < panel->layouts + panel->count; layout++) {
        if (layout->placed) {
            layout->x -= left;
            layout->y -= top;
        } else {
            if (x > 0 && x + layout->width > row_width) {
                x = 0;
                y = panel->height + GAP;
            }
            layout->x = x;
            layout->y = y;
            x += layout->width + GAP;
        }
        panel->width = fmaxf(panel->width, layout->x + layout->width);
        panel->height = fmaxf(panel->height, layout->y + layout->height);
    }
}

static double brightest(const struct lamp *lamp, const double *ma) {
    double most = 0;
    for (size_t i = 0; i < lamp->led_count; i++) {
        most = fmax(most, ma[lamp->leds[i]]);
    }
    return most;
}

bool lamp_is_lit(const struct lamp *lamp, const double *ma) {
    return brightest(lamp, ma) > 0;
}

uint32_t lamp_color(const struct lamp *lamp, const double *ma) {
    uint32_t color = 0;
    for (size_t i = 0; i < lamp->led_count && lamp_is_lit(lamp, ma); i++) {
        color = color << 8 | (uint32_t)lround(255 * ma[lamp->leds[i]] / brightest(lamp, ma));
    }
    return color;
}

uint32_t layout_digit_segments(const struct layout *layout, uint32_t digit, const double *ma) {
    uint32_t segments = 0;
    for (uint32_t segment = 0; segment < SEGMENTS_PER_DIGIT; segment++) {
        if (lamp_is_lit(&layout->lamps[digit * SEGMENTS_PER_DIGIT + segment], ma)) {
            segments |= BIT(segment);
        }
    }
    return segments;
}

// A pattern is read as the first character that has it. '*' stands for the degree sign.
static const struct glyph {
    char character;
    uint8_t segments;
} glyphs[] = {
    {' ', 0x00}, {'0', 0x3F}, {'1', 0x06}, {'2', 0x5B}, {'3', 0x4F}, {'4', 0x66}, {'5', 0x6D},
    {'6', 0x7D}, {'7', 0x07}, {'7', 0x27}, {'8', 0x7F}, {'9', 0x6F}, {'9', 0x67}, {'A', 0x77},
    {'b', 0x7C}, {'6', 0x7C}, {'C', 0x39}, {'c', 0x58}, {'d', 0x5E}, {'E', 0x79}, {'e', 0x7B},
    {'F', 0x71}, {'G', 0x3D}, {'H', 0x76}, {'h', 0x74}, {'I', 0x30}, {'I', 0x06}, {'i', 0x10},
    {'i', 0x04}, {'J', 0x1E}, {'J', 0x0E}, {'L', 0x38}, {'n', 0x54}, {'N', 0x37}, {'o', 0x5C},
    {'O', 0x3F}, {'P', 0x73}, {'q', 0x67}, {'r', 0x50}, {'S', 0x6D}, {'t', 0x78}, {'U', 0x3E},
    {'u', 0x1C}, {'y', 0x6E}, {'Z', 0x5B}, {'B', 0x7F}, {'g', 0x6F}, {'-', 0x40}, {'_', 0x08},
    {'=', 0x48}, {'*', 0x63}, {'[', 0x39}, {']', 0x0F}, {'"', 0x22},
};

static bool is_glyph_of(const struct glyph *glyph, char character) {
    return text_equal_nocase((const char[]){glyph->character, '\0'},
                             (const char[]){character, '\0'});
}

bool segments_read_as(uint32_t segments, char character) {
    for (size_t i = 0; i < COUNT_OF(glyphs); i++) {
        if (glyphs[i].segments == segments && is_glyph_of(&glyphs[i], character)) {
            return true;
        }
    }
    return false;
}

bool segments_can_show(char character) {
    for (size_t i = 0; i < COUNT_OF(glyphs); i++) {
        if (is_glyph_of(&glyphs[i], character)) {
            return true;
        }
    }
    return false;
}

void layout_read_digits(const struct layout *layout, const double *ma, struct text *text) {
    for (uint32_t digit = 0; digit < layout->lamp_count / SEGMENTS_PER_DIGIT; digit++) {
        const uint32_t segments = layout_digit_segments(layout, digit, ma);
        size_t i = 0;
        while (i < COUNT_OF(glyphs) && glyphs[i].segments != (segments & ~BIT(SEGMENT_POINT))) {
            i++;
        }
        text_add(text, "%c%s", i < COUNT_OF(glyphs) ? glyphs[i].character : '?',
                 segments & BIT(SEGMENT_POINT) ? "." : "");
    }
}
