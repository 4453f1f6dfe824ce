// A picture in memory, and the few shapes that are drawn on it. Colours are 0xRRGGBB.
#ifndef ETSIM_FRONTEND_DRAW_CANVAS_H
#define ETSIM_FRONTEND_DRAW_CANVAS_H

#include "bus/base/text.h"

enum {
    COLOR_BOARD = 0x0A0B0E,
    COLOR_SURFACE = 0x15171C,
    COLOR_RAISED = 0x242832,
    COLOR_RULE = 0x343A47,
    COLOR_FAINT = 0x8089A0,
    COLOR_TEXT = 0xDDE2EC,
    COLOR_ACCENT = 0x4DB8FF,
    COLOR_GOOD = 0x5FD68B,
    COLOR_WARNING = 0xFFC04D,
    COLOR_ERROR = 0xFF6464,
};

struct rect {
    int32_t x, y, width, height;
};

struct canvas {
    uint32_t *pixels;
    int32_t width, height;
    struct rect clip;
};

static inline bool rect_has(struct rect rect, int32_t x, int32_t y) {
    return x >= rect.x && y >= rect.y && x < rect.x + rect.width && y < rect.y + rect.height;
}

struct rect rect_within(struct rect rect, struct rect bounds);
struct rect rect_inset(struct rect rect, int32_t by);

// `amount` is 0 to 256.
static inline uint32_t color_scale(uint32_t color, uint32_t amount) {
    return ((color & 0xFF00FF) * amount >> 8 & 0xFF00FF) |
           ((color & 0xFF00) * amount >> 8 & 0xFF00);
}

static inline uint32_t color_mix(uint32_t under, uint32_t over, uint32_t amount) {
    return color_scale(under, 256 - amount) + color_scale(over, amount);
}

static inline uint32_t *canvas_at(const struct canvas *canvas, int32_t x, int32_t y) {
    return &canvas->pixels[(ptrdiff_t)y * canvas->width + x];
}

bool canvas_open(struct canvas *canvas, int32_t width, int32_t height, struct error *error);
void canvas_close(struct canvas *canvas);
struct rect canvas_bounds(const struct canvas *canvas);
void canvas_fill(struct canvas *canvas, struct rect rect, uint32_t color);
void canvas_tint(struct canvas *canvas, struct rect rect, uint32_t color, uint32_t amount);
void canvas_frame(struct canvas *canvas, struct rect rect, int32_t thickness, uint32_t color);
void canvas_line(struct canvas *canvas, float x0, float y0, float x1, float y1, float thickness,
                 uint32_t color);
// Paints `color` through a mask of `place.width` by `place.height` bytes.
void canvas_stencil(struct canvas *canvas, struct rect place, const uint8_t *mask, uint32_t color);
// The same, but adds light to what is there.
void canvas_shine(struct canvas *canvas, struct rect place, const uint8_t *mask, uint32_t color);

#endif
