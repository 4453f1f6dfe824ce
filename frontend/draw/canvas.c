#include "frontend/draw/canvas.h"

#include <math.h>
#include <stdlib.h>

struct rect rect_within(struct rect rect, struct rect bounds) {
    const int32_t x = max_i32(rect.x, bounds.x);
    const int32_t y = max_i32(rect.y, bounds.y);
    const int32_t width = min_i32(rect.x + rect.width, bounds.x + bounds.width) - x;
    const int32_t height = min_i32(rect.y + rect.height, bounds.y + bounds.height) - y;
    return width > 0 && height > 0 ? (struct rect){x, y, width, height} : (struct rect){0};
}

struct rect rect_inset(struct rect rect, int32_t by) {
    return (struct rect){rect.x + by, rect.y + by, rect.width - 2 * by, rect.height - 2 * by};
}

bool canvas_open(struct canvas *canvas, int32_t width, int32_t height, struct error *error) {
    *canvas = (struct canvas){calloc((size_t)width * (size_t)height, sizeof(uint32_t)),
                              width,
                              height,
                              {0, 0, width, height}};
    return canvas->pixels != NULL || fail(error, "out of memory");
}

void canvas_close(struct canvas *canvas) {
    free(canvas->pixels);
    *canvas = (struct canvas){0};
}

struct rect canvas_bounds(const struct canvas *canvas) {
    return (struct rect){0, 0, canvas->width, canvas->height};
}

void canvas_tint(struct canvas *canvas, struct rect rect, uint32_t color, uint32_t amount) {
    rect = rect_within(rect, canvas->clip);
    for (int32_t y = rect.y; y < rect.y + rect.height; y++) {
        uint32_t *row = canvas_at(canvas, rect.x, y);
        for (int32_t x = 0; x < rect.width; x++) {
            row[x] = amount == 256 ? color : color_mix(row[x], color, amount);
        }
    }
}

void canvas_fill(struct canvas *canvas, struct rect rect, uint32_t color) {
    canvas_tint(canvas, rect, color, 256);
}

void canvas_frame(struct canvas *canvas, struct rect rect, int32_t thickness, uint32_t color) {
    canvas_fill(canvas, (struct rect){rect.x, rect.y, rect.width, thickness}, color);
    canvas_fill(canvas,
                (struct rect){rect.x, rect.y + rect.height - thickness, rect.width, thickness},
                color);
    canvas_fill(canvas, (struct rect){rect.x, rect.y, thickness, rect.height}, color);
    canvas_fill(canvas,
                (struct rect){rect.x + rect.width - thickness, rect.y, thickness, rect.height},
                color);
}

void canvas_line(struct canvas *canvas, float x0, float y0, float x1, float y1, float thickness,
                 uint32_t color) {
    const float dx = x1 - x0;
    const float dy = y1 - y0;
    const struct rect reach = {(int32_t)fminf(x0, x1), (int32_t)fminf(y0, y1), (int32_t)fabsf(dx),
                               (int32_t)fabsf(dy)};
    const struct rect rect = rect_within(rect_inset(reach, -2 - (int32_t)thickness), canvas->clip);
    for (int32_t y = rect.y; y < rect.y + rect.height; y++) {
        for (int32_t x = rect.x; x < rect.x + rect.width; x++) {
            const float px = (float)x - x0;
            const float py = (float)y - y0;
            const float along =
                fminf(1, fmaxf(0, (px * dx + py * dy) / (dx * dx + dy * dy + 1e-6F)));
            const float cover = thickness / 2 + 0.5F - hypotf(px - along * dx, py - along * dy);
            if (cover > 0) {
                *canvas_at(canvas, x, y) =
                    color_mix(*canvas_at(canvas, x, y), color, (uint32_t)(256 * fminf(1, cover)));
            }
        }
    }
}

static inline uint32_t add_light(uint32_t under, uint32_t light) {
    uint32_t outer = (under & 0xFF00FF) + (light & 0xFF00FF);
    uint32_t green = (under & 0xFF00) + (light & 0xFF00);
    outer |= (outer & 0x1000100) - ((outer & 0x1000100) >> 8);
    green |= (green & 0x10000) - ((green & 0x10000) >> 8);
    return (outer & 0xFF00FF) | (green & 0xFF00);
}

static inline void paint(struct canvas *canvas, struct rect place, const uint8_t *mask,
                         uint32_t color, bool adds) {
    const struct rect rect = rect_within(place, canvas->clip);
    for (int32_t y = rect.y; y < rect.y + rect.height; y++) {
        uint32_t *restrict row = canvas_at(canvas, rect.x, y);
        const uint8_t *restrict cover =
            mask + (ptrdiff_t)(y - place.y) * place.width + (rect.x - place.x);
        for (int32_t x = 0; x < rect.width; x++) {
            const uint32_t amount = cover[x] + (cover[x] >> 7U);
            row[x] = adds ? add_light(row[x], color_scale(color, amount))
                          : color_mix(row[x], color, amount);
        }
    }
}

void canvas_stencil(struct canvas *canvas, struct rect place, const uint8_t *mask, uint32_t color) {
    paint(canvas, place, mask, color, false);
}

void canvas_shine(struct canvas *canvas, struct rect place, const uint8_t *mask, uint32_t color) {
    paint(canvas, place, mask, color, true);
}
