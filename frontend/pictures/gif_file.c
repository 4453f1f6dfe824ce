// Animations. One pass over a few frames chooses the colours, and a second writes every frame.
#include "frontend/draw/leds.h"
#include "frontend/pictures/animation.h"
#include "frontend/pictures/font_file.h"
#include "frontend/pictures/palette.h"

#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

enum { FRAMES_SAMPLED = 60, TICKS_PER_S = 100, COLOR_BITS = 8 };

struct studio {
    struct animation *animation;
    struct led_painter painter;
    struct canvas canvas;
    struct palette palette;
    uint8_t *shown, *line; // the frame before, and one line of this one
    uint8_t indexes[];
};

static void draw_frame(struct studio *studio, uint64_t frame) {
    struct animation *animation = studio->animation;
    animation_expose(animation, frame);
    leds_draw(&studio->painter, &studio->canvas, studio->canvas.clip, animation->panel,
              &animation->head.board, &animation->light);
}

static int write_bytes(GifFileType *gif, const GifByteType *bytes, int count) {
    return (int)fwrite(bytes, 1, (size_t)count, gif->UserData);
}

static bool put_head(GifFileType *gif, const struct studio *studio) {
    static const char looping[] = "NETSCAPE2.0";
    static const uint8_t for_ever[] = {1, 0, 0};
    GifColorType colors[1 << COLOR_BITS] = {{0}};
    memcpy(colors, studio->palette.rgb, (size_t)3 * studio->palette.size);
    EGifSetGifVersion(gif, true);
    return EGifPutScreenDesc(gif, studio->canvas.width, studio->canvas.height, COLOR_BITS, 0,
                             &(ColorMapObject){COUNT_OF(colors), COLOR_BITS, false, colors}) &&
           EGifPutExtensionLeader(gif, APPLICATION_EXT_FUNC_CODE) &&
           EGifPutExtensionBlock(gif, sizeof looping - 1, looping) &&
           EGifPutExtensionBlock(gif, sizeof for_ever, for_ever) && EGifPutExtensionTrailer(gif);
}

// At least one pixel, since a frame cannot be empty.
static struct rect changed_part(const struct studio *studio) {
    const int32_t width = studio->canvas.width;
    int32_t left = width;
    int32_t right = 0;
    int32_t top = -1;
    int32_t bottom = 0;
    for (int32_t y = 0; y < studio->canvas.height; y++) {
        const uint8_t *now = studio->indexes + (ptrdiff_t)y * width;
        const uint8_t *before = studio->shown + (ptrdiff_t)y * width;
        if (memcmp(now, before, (size_t)width) != 0) {
            for (int32_t x = 0; x < left; x++) {
                if (now[x] != before[x]) {
                    left = x;
                }
            }
            for (int32_t x = width; x > right; x--) {
                if (now[x - 1] != before[x - 1]) {
                    right = x;
                }
            }
            if (top < 0) {
                top = y;
            }
            bottom = y + 1;
        }
    }
    return top < 0 ? (struct rect){0, 0, 1, 1}
                   : (struct rect){left, top, right - left, bottom - top};
}

// What is as it was in the frame before is left transparent.
static bool put_frame(GifFileType *gif, struct studio *studio, int32_t ticks) {
    const struct rect part = changed_part(studio);
    GifByteType control[4];
    EGifGCBToExtension(&(GraphicsControlBlock){DISPOSE_DO_NOT, false, ticks, PALETTE_COLORS},
                       control);
    bool ok = EGifPutExtension(gif, GRAPHICS_EXT_FUNC_CODE, sizeof control, control) &&
              EGifPutImageDesc(gif, part.x, part.y, part.width, part.height, false, NULL);
    for (int32_t y = part.y; y < part.y + part.height && ok; y++) {
        const ptrdiff_t start = (ptrdiff_t)y * studio->canvas.width + part.x;
        const uint8_t *restrict now = studio->indexes + start;
        uint8_t *restrict shown = studio->shown + start;
        uint8_t *restrict line = studio->line;
        for (int32_t x = 0; x < part.width; x++) {
            line[x] = now[x] == shown[x] ? PALETTE_COLORS : now[x];
            shown[x] = now[x];
        }
        ok = EGifPutLine(gif, line, part.width);
    }
    return ok;
}

static bool encode(struct studio *studio, FILE *file, struct error *error) {
    struct animation *animation = studio->animation;
    const uint64_t frames = animation_frame_count(animation);
    for (uint64_t frame = 0; frame < frames; frame += frames / FRAMES_SAMPLED + 1) {
        draw_frame(studio, frame);
        palette_count(&studio->palette, &studio->canvas);
    }
    palette_choose(&studio->palette);
    if (!animation_rewind(animation, error)) {
        return false;
    }
    GifFileType *gif = EGifOpen(file, write_bytes, NULL);
    bool ok = gif != NULL && put_head(gif, studio);
    for (uint64_t frame = 0; ok && frame < frames; frame++) {
        draw_frame(studio, frame);
        palette_map(&studio->palette, &studio->canvas, studio->indexes);
        ok = put_frame(gif, studio,
                       (int32_t)((frame + 1) * TICKS_PER_S / animation->fps -
                                 frame * TICKS_PER_S / animation->fps));
    }
    return (gif != NULL && EGifCloseFile(gif, NULL) && ok) ||
           fail(error, "cannot write the GIF; is the disk full?");
}

bool animation_write_gif(struct animation *animation, FILE *file, int32_t width,
                         struct error *error) {
    if (!animation_fits_gif(animation->to_ns - animation->from_ns, animation->fps, error)) {
        return false;
    }
    const int32_t height = leds_height(animation->panel, width);
    const size_t pixels = (size_t)width * (size_t)height;
    struct studio *studio = calloc(1, sizeof *studio + 2 * pixels + (size_t)width);
    if (studio == NULL) {
        return fail(error, "out of memory");
    }
    studio->animation = animation;
    studio->shown = memset(studio->indexes + pixels, PALETTE_COLORS, pixels);
    studio->line = studio->shown + pixels;
    studio->painter.font = font_find(error);
    const bool ok =
        canvas_open(&studio->canvas, width, height, error) && encode(studio, file, error);
    leds_close(&studio->painter);
    font_close(studio->painter.font);
    canvas_close(&studio->canvas);
    free(studio);
    return ok;
}
