// The one renderer of LEDs, for the window, PNG and GIF.
#ifndef ETSIM_FRONTEND_DRAW_LEDS_H
#define ETSIM_FRONTEND_DRAW_LEDS_H

#include "frontend/draw/font.h"
#include "sim/panel.h"

enum { SPRITES_MAX = 64 };

// The masks for lamps of one shape and size.
struct sprite {
    enum lamp_shape shape;
    float width, height;    // in pixels
    struct rect body, glow; // from the lamp's middle
    uint8_t *masks;         // the body, its hot middle, then the glow
};

struct led_painter {
    struct font *font;
    // Of the last drawing: pixels to a unit, and where the panel began.
    float scale, left, top;
    size_t sprite_count;
    struct sprite sprites[SPRITES_MAX];
};

// How bright a lamp looks, as a colour; 0 when it is dark.
uint32_t leds_color(const struct lamp *lamp, const struct chip *chip, const double *ma);
// Fits the panel into `area`.
void leds_draw(struct led_painter *painter, struct canvas *canvas, struct rect area,
               const struct panel *panel, const struct board *board, const struct light *light);
// Where a lamp was last drawn.
struct rect leds_place(const struct led_painter *painter, const struct layout *layout,
                       const struct lamp *lamp);
// The height at which a picture of this width has no spare room.
int32_t leds_height(const struct panel *panel, int32_t width);
// Frees the sprites, not the font.
void leds_close(struct led_painter *painter);

#endif
