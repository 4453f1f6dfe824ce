// Text in one fixed-width typeface, rendered by FreeType.
#ifndef ETSIM_FRONTEND_DRAW_FONT_H
#define ETSIM_FRONTEND_DRAW_FONT_H

#include "frontend/draw/canvas.h"

struct font;

// Takes over the bytes of a font file, which come from malloc(). NULL if they hold no font; drawing
// with NULL draws nothing.
struct font *font_open(uint8_t *file, size_t size);
void font_close(struct font *font);
void font_set_size(struct font *font, int32_t pixels);
int32_t font_advance(const struct font *font);
int32_t font_line_height(const struct font *font);
int32_t font_width(const struct font *font, const char *text);
// From the top left corner, up to the end of the line. Returns where it ended.
int32_t font_draw(struct font *font, struct canvas *canvas, int32_t x, int32_t y, uint32_t color,
                  const char *text);
// Breaks lines to fit `width`. With no canvas it only measures. Returns the height.
int32_t font_draw_wrapped(struct font *font, struct canvas *canvas, int32_t x, int32_t y,
                          int32_t width, uint32_t color, const char *text);

#endif
