#include "frontend/draw/font.h"

#include "bus/base/unicode.h"

#include <ft2build.h>
#include <stdlib.h>
#include <string.h>
#include FT_FREETYPE_H

enum { CACHE_PLACES = 1024, FIRST_SIZE = 13 };

struct glyph {
    uint32_t character;
    int32_t size;
    struct rect place; // from the pen, on the baseline
    uint8_t *mask;
};

struct font {
    FT_Library library;
    FT_Face face;
    uint8_t *file;
    int32_t size;
    struct glyph cache[CACHE_PLACES];
};

struct font *font_open(uint8_t *file, size_t size) {
    struct font *font = calloc(1, sizeof *font);
    if (font == NULL) {
        free(file);
        return NULL;
    }
    font->file = file;
    font->size = FIRST_SIZE;
    if (FT_Init_FreeType(&font->library) != 0 ||
        FT_New_Memory_Face(font->library, file, (FT_Long)size, 0, &font->face) != 0) {
        font_close(font);
        return NULL;
    }
    return font;
}

void font_close(struct font *font) {
    if (font != NULL) {
        for (size_t i = 0; i < CACHE_PLACES; i++) {
            free(font->cache[i].mask);
        }
        FT_Done_FreeType(font->library);
        free(font->file);
        free(font);
    }
}

void font_set_size(struct font *font, int32_t pixels) {
    if (font != NULL) {
        font->size = max_i32(4, min_i32(200, pixels));
    }
}

// Fixed-width typefaces are three fifths as wide as they are high.
int32_t font_advance(const struct font *font) {
    return font != NULL ? (font->size * 6 + 5) / 10 : 1;
}

int32_t font_line_height(const struct font *font) {
    return font != NULL ? font->size * 7 / 5 : 1;
}

int32_t font_width(const struct font *font, const char *text) {
    return font_advance(font) * (int32_t)unicode_length(text);
}

static const struct glyph *glyph_of(struct font *font, uint32_t character) {
    struct glyph *glyph = &font->cache[(character + (uint32_t)font->size * 131) % CACHE_PLACES];
    if (glyph->character == character && glyph->size == font->size) {
        return glyph;
    }
    free(glyph->mask);
    *glyph = (struct glyph){.character = character, .size = font->size};
    if (FT_Set_Pixel_Sizes(font->face, 0, (FT_UInt)font->size) == 0 &&
        FT_Load_Char(font->face, character, FT_LOAD_RENDER | FT_LOAD_NO_BITMAP) == 0) {
        const FT_Bitmap *bitmap = &font->face->glyph->bitmap;
        glyph->mask = malloc((size_t)bitmap->width * bitmap->rows + 1);
        for (size_t y = 0; glyph->mask != NULL && y < bitmap->rows; y++) {
            memcpy(glyph->mask + y * bitmap->width, bitmap->buffer + (ptrdiff_t)y * bitmap->pitch,
                   bitmap->width);
            glyph->place =
                (struct rect){font->face->glyph->bitmap_left, -font->face->glyph->bitmap_top,
                              (int32_t)bitmap->width, (int32_t)bitmap->rows};
        }
    }
    return glyph;
}

static int32_t draw_span(struct font *font, struct canvas *canvas, int32_t x, int32_t y,
                         uint32_t color, const char *text, const char *end) {
    for (; font != NULL && canvas != NULL && text < end && x < canvas->clip.x + canvas->clip.width;
         x += font_advance(font)) {
        const uint32_t character = unicode_next(&text);
        const struct glyph *glyph = glyph_of(font, unicode_is_control(character) ? ' ' : character);
        struct rect place = glyph->place;
        place.x += x;
        place.y += y + font->size * 21 / 20;
        canvas_stencil(canvas, place, glyph->mask, color);
    }
    return x;
}

int32_t font_draw(struct font *font, struct canvas *canvas, int32_t x, int32_t y, uint32_t color,
                  const char *text) {
    return draw_span(font, canvas, x, y, color, text, text + strcspn(text, "\n"));
}

int32_t font_draw_wrapped(struct font *font, struct canvas *canvas, int32_t x, int32_t y,
                          int32_t width, uint32_t color, const char *text) {
    int32_t height = 0;
    for (; *text != '\0'; height += font_line_height(font)) {
        const char *end = text;
        const char *space = NULL;
        for (int32_t room = max_i32(1, width / font_advance(font));
             room > 0 && *end != '\0' && *end != '\n'; room--) {
            unicode_next(&end);
            if (*end == ' ') {
                space = end;
            }
        }
        if (*end != '\0' && *end != '\n' && space != NULL) {
            end = space;
        }
        draw_span(font, canvas, x, y + height, color, text, end);
        text = end + (*end == ' ' || *end == '\n');
    }
    return height;
}
