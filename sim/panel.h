// How the LEDs are mounted. Lengths are in units of about one LED's pitch.
#ifndef ETSIM_SIM_PANEL_H
#define ETSIM_SIM_PANEL_H

#include "sim/light.h"

enum {
    LAMPS_MAX = 2 * LEDS_MAX, // on a panel, with the gaps
    LABEL_SIZE = 32,
    SEGMENTS_PER_DIGIT = 8,
    SEGMENT_POINT = 7,
    DIGITS_TEXT_SIZE = 2 * LAMPS_MAX / SEGMENTS_PER_DIGIT + 1,
};

enum layout_kind {
    LAYOUT_MATRIX,
    LAYOUT_DIGITS,
    LAYOUT_RGB,
    LAYOUT_RING,
    LAYOUT_STRIP,
    LAYOUT_FREE
};

enum lamp_shape { SHAPE_ROUND, SHAPE_SQUARE, SHAPE_SEGMENT };

// One thing that lights: an LED, or the red, green and blue of a pixel.
struct lamp {
    float x, y; // of its middle
    float width, height;
    enum lamp_shape shape;
    uint32_t color;
    uint8_t led_count; // 0 for a gap, 1 or 3
    uint16_t leds[3];
    char label[LABEL_SIZE];
};

// Lamps are in rows of `columns`. A digit is one such row: segments a to g, and the point.
struct layout {
    enum layout_kind kind;
    uint32_t lamp_count;
    uint32_t columns;
    bool placed; // `x` and `y` were given
    float x, y, width, height;
    char label[LABEL_SIZE];
    struct lamp *lamps; // among the panel's
};

struct panel {
    uint32_t count;
    float width, height;
    struct layout layouts[BOARD_CHIPS_MAX];
    struct lamp lamps[LAMPS_MAX]; // of each layout in turn
};

// How many of its lamps the layouts use.
uint32_t panel_lamp_count(const struct panel *panel);
// The bytes at its start that are in use.
size_t panel_size(const struct panel *panel);
// After those were copied: points the layouts at the copy's lamps.
void panel_link(struct panel *panel);

// Gives the lamps of any kind but LAYOUT_FREE their places, and every layout its size.
void layout_arrange(struct layout *layout);
// Renumbers the LEDs of a layout that was made for a chip that numbers them GRID by GRID.
void layout_order_by_segment(struct layout *layout, const struct chip_model *model);
// Sets the layouts that were given no place side by side, and moves all to start at 0.
void panel_arrange(struct panel *panel);

// What a layout shows. In each, `ma` is the light of the layout's chip.

bool lamp_is_lit(const struct lamp *lamp, const double *ma);
// With the brightest of the three at FF.
uint32_t lamp_color(const struct lamp *lamp, const double *ma);
// Bit 0 for segment a.
uint32_t layout_digit_segments(const struct layout *layout, uint32_t digit, const double *ma);
// Whether a digit that shows `segments`, without its point, can be read as this character.
bool segments_read_as(uint32_t segments, char character);
bool segments_can_show(char character);
// "12.5", with ? for a pattern that is no character.
void layout_read_digits(const struct layout *layout, const double *ma, struct text *text);

#endif
