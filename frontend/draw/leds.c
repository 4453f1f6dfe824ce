#include "frontend/draw/leds.h"

#include <math.h>
#include <stdlib.h>

static const float MARGIN = 0.6F;
static const float GAMMA = 2.2F;
// The dimmest step of any chip is lifted to this, so that it can be told from off.
static const float DIMMEST = 0.13F;

enum { COLOR_CARRIER = 0x101217, COLOR_LENS = 0x1C1E24 };

uint32_t leds_color(const struct lamp *lamp, const struct chip *chip, const double *ma) {
    const double full_ma = chip_model(chip)->for_people->full_scale_ma(chip);
    float shares[3] = {0};
    float most = 0;
    for (size_t i = 0; i < lamp->led_count; i++) {
        shares[i] = (float)(ma[lamp->leds[i]] / full_ma);
        most = fmaxf(most, shares[i]);
    }
    if (most <= 0) {
        return 0;
    }
    const float lift = DIMMEST * sqrtf(fminf(1, most / 1e-4F));
    const float value = lift + (1 - lift) * powf(fminf(1, most), 1 / GAMMA);
    if (lamp->led_count == 1) {
        return color_scale(lamp->color, (uint32_t)(256 * value));
    }
    uint32_t color = 0;
    for (size_t i = 0; i < 3; i++) {
        // Flatter than the eye's curve, which would wash mixed colours out.
        color = color << 8 | (uint32_t)(255 * value * powf(shares[i] / most, 0.7F));
    }
    return color;
}

// From a point to the lamp's edge; below 0 inside it.
static float distance(const struct sprite *sprite, float x, float y, bool softly) {
    const float thin = fminf(sprite->width, sprite->height) / 2;
    const float beyond_x = fabsf(x) - sprite->width / 2;
    const float beyond_y = fabsf(y) - sprite->height / 2;
    const float corner = sprite->shape == SHAPE_ROUND || softly ? thin : thin / 4;
    const float box = hypotf(fmaxf(0, beyond_x + corner), fmaxf(0, beyond_y + corner)) +
                      fminf(0, fmaxf(beyond_x, beyond_y) + corner) - corner;
    return sprite->shape == SHAPE_SEGMENT && !softly
               ? fmaxf(box, (beyond_x + beyond_y + thin) * sqrtf(0.5F))
               : box;
}

static uint8_t to_byte(float share) {
    return (uint8_t)(255 * fminf(1, fmaxf(0, share)));
}

static struct rect around(const struct sprite *sprite, float reach) {
    const int32_t x = (int32_t)(sprite->width / 2 + reach) + 1;
    const int32_t y = (int32_t)(sprite->height / 2 + reach) + 1;
    return (struct rect){-x, -y, 2 * x + 1, 2 * y + 1};
}

static size_t area_of(struct rect rect) {
    return (size_t)rect.width * (size_t)rect.height;
}

static void make_masks(struct sprite *sprite) {
    const float thin = fminf(sprite->width, sprite->height) / 2;
    const float reach = thin * (sprite->shape == SHAPE_SEGMENT ? 3.2F : 2.0F);
    sprite->body = around(sprite, 0);
    sprite->glow = around(sprite, reach);
    uint8_t *mask = sprite->masks = malloc(2 * area_of(sprite->body) + area_of(sprite->glow));
    for (uint32_t layer = 0; layer < 3 && mask != NULL; layer++) {
        const struct rect rect = layer == 2 ? sprite->glow : sprite->body;
        for (int32_t y = rect.y; y < rect.y + rect.height; y++) {
            for (int32_t x = rect.x; x < rect.x + rect.width; x++) {
                const float beyond = distance(sprite, (float)x, (float)y, layer > 0);
                const float depth = fminf(1, fmaxf(0, -beyond / thin));
                const float near = fminf(1, fmaxf(0, 1 - beyond / reach));
                const float shares[] = {0.5F - beyond, depth * depth * (3 - 2 * depth),
                                        0.42F * near * near * near * (1 - depth / 2)};
                *mask++ = to_byte(shares[layer]);
            }
        }
    }
}

void leds_close(struct led_painter *painter) {
    while (painter->sprite_count > 0) {
        free(painter->sprites[--painter->sprite_count].masks);
    }
}

static const struct sprite *sprite_for(struct led_painter *painter, const struct lamp *lamp) {
    const struct sprite wanted = {.shape = lamp->shape,
                                  .width = fmaxf(1, lamp->width * painter->scale),
                                  .height = fmaxf(1, lamp->height * painter->scale)};
    for (const struct sprite *sprite = painter->sprites;
         sprite < painter->sprites + painter->sprite_count; sprite++) {
        if (sprite->shape == wanted.shape && sprite->width == wanted.width &&
            sprite->height == wanted.height) {
            return sprite;
        }
    }
    if (painter->sprite_count == SPRITES_MAX) {
        leds_close(painter);
    }
    struct sprite *sprite = &painter->sprites[painter->sprite_count++];
    *sprite = wanted;
    make_masks(sprite);
    return sprite;
}

static struct rect place_of(const struct led_painter *painter, float x, float y, float width,
                            float height) {
    return (struct rect){(int32_t)lroundf(painter->left + x * painter->scale),
                         (int32_t)lroundf(painter->top + y * painter->scale),
                         (int32_t)lroundf(width * painter->scale),
                         (int32_t)lroundf(height * painter->scale)};
}

struct rect leds_place(const struct led_painter *painter, const struct layout *layout,
                       const struct lamp *lamp) {
    return place_of(painter, layout->x + lamp->x - lamp->width / 2,
                    layout->y + lamp->y - lamp->height / 2, lamp->width, lamp->height);
}

static struct rect moved(struct rect rect, struct rect to) {
    return (struct rect){rect.x + to.x, rect.y + to.y, rect.width, rect.height};
}

static void draw_label(const struct led_painter *painter, struct canvas *canvas, float x, float y,
                       const char *label) {
    const struct rect at = place_of(painter, x, y, 0, 0);
    font_draw(painter->font, canvas, at.x - font_width(painter->font, label) / 2, at.y, COLOR_FAINT,
              label);
}

// The unlit lens first; once all of those are there, the light.
static void draw_lamp(struct led_painter *painter, struct canvas *canvas,
                      const struct layout *layout, const struct lamp *lamp, uint32_t color,
                      bool lens) {
    const struct sprite *sprite = sprite_for(painter, lamp);
    const struct rect middle = place_of(painter, layout->x + lamp->x, layout->y + lamp->y, 0, 0);
    const uint32_t value = (uint32_t)max_u64(color >> 16, max_u64(color >> 8 & 0xFF, color & 0xFF));
    if (sprite->masks == NULL) {
        return;
    }
    if (lens) {
        canvas_stencil(canvas, moved(sprite->body, middle), sprite->masks,
                       color_scale(COLOR_LENS, 256 - value) + color_scale(color, 200));
        draw_label(painter, canvas, layout->x + lamp->x,
                   layout->y + lamp->y + lamp->height / 2 + 0.15F, lamp->label);
    } else if (color != 0) {
        // A bright LED dazzles: its middle looks paler than its colour.
        const uint32_t dazzle =
            value * value / 256 * value / (lamp->shape == SHAPE_SEGMENT ? 800 : 400);
        canvas_shine(canvas, moved(sprite->body, middle), sprite->masks + area_of(sprite->body),
                     color_scale(0xFFFFFF, dazzle));
        canvas_shine(canvas, moved(sprite->glow, middle), sprite->masks + 2 * area_of(sprite->body),
                     color_scale(color, 96 + value * 5 / 8));
    }
}

void leds_draw(struct led_painter *painter, struct canvas *canvas, struct rect area,
               const struct panel *panel, const struct board *board, const struct light *light) {
    const struct rect clip = canvas->clip;
    const float scale = fmaxf(0.01F, fminf((float)area.width / (panel->width + 2 * MARGIN),
                                           (float)area.height / (panel->height + 2 * MARGIN)));
    if (scale != painter->scale) {
        leds_close(painter);
    }
    painter->scale = scale;
    painter->left = (float)area.x + ((float)area.width - panel->width * scale) / 2;
    painter->top = (float)area.y + ((float)area.height - panel->height * scale) / 2;
    canvas->clip = rect_within(area, clip);
    canvas_fill(canvas, area, COLOR_BOARD);
    font_set_size(painter->font, (int32_t)(0.34F * scale));
    for (const struct layout *layout = panel->layouts; layout < panel->layouts + panel->count;
         layout++) {
        if (layout->kind != LAYOUT_FREE && layout->kind != LAYOUT_RING) {
            canvas_fill(canvas,
                        place_of(painter, layout->x - 0.15F, layout->y - 0.15F,
                                 layout->width + 0.3F, layout->height + 0.3F),
                        COLOR_CARRIER);
        }
    }
    for (uint32_t pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < panel->count; i++) {
            const struct layout *layout = &panel->layouts[i];
            for (const struct lamp *lamp = layout->lamps; lamp < layout->lamps + layout->lamp_count;
                 lamp++) {
                if (lamp->led_count > 0) {
                    draw_lamp(
                        painter, canvas, layout, lamp,
                        leds_color(lamp, &board->chips[i], light->ma + board->chips[i].led_offset),
                        pass == 0);
                }
            }
            draw_label(painter, canvas, layout->x + layout->width / 2,
                       layout->y + layout->height - 0.5F, pass == 0 ? layout->label : "");
        }
    }
    canvas->clip = clip;
}

int32_t leds_height(const struct panel *panel, int32_t width) {
    return max_i32(16, min_i32(2 * width, (int32_t)((float)width * (panel->height + 2 * MARGIN) /
                                                    (panel->width + 2 * MARGIN))));
}
