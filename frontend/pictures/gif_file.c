// Animations. One pass over a few frames chooses the colours, and a second writes every frame.
#include "frontend/draw/leds.h"
#include "frontend/pictures/film.h"
#include "frontend/pictures/palette.h"

#include <cgif.h>
#include <stdlib.h>

enum { FRAMES_SAMPLED = 60, TICKS_PER_S = 100 };

struct studio {
    struct film *film;
    struct led_painter painter;
    struct canvas canvas;
    struct palette palette;
    uint8_t indexes[];
};

static void draw_frame(struct studio *studio, uint64_t frame) {
    struct film *film = studio->film;
    film_expose(film, frame);
    leds_draw(&studio->painter, &studio->canvas, studio->canvas.clip, film->panel,
              &film->head.board, film->lights);
}

static int write_bytes(void *file, const uint8_t *bytes, const size_t count) {
    return fwrite(bytes, 1, count, file) == count ? 0 : -1;
}

static bool encode(struct studio *studio, FILE *file, struct error *error) {
    struct film *film = studio->film;
    const uint64_t frames = film_frame_count(film);
    for (uint64_t frame = 0; frame < frames; frame += frames / FRAMES_SAMPLED + 1) {
        draw_frame(studio, frame);
        palette_count(&studio->palette, &studio->canvas);
    }
    palette_choose(&studio->palette);
    CGIF_Config config = {.pGlobalPalette = studio->palette.rgb,
                          .numGlobalPaletteEntries = studio->palette.size,
                          .attrFlags = CGIF_ATTR_IS_ANIMATED,
                          .width = (uint16_t)studio->canvas.width,
                          .height = (uint16_t)studio->canvas.height,
                          .pWriteFn = write_bytes,
                          .pContext = file};
    CGIF *gif = film_rewind(film, error) ? cgif_newgif(&config) : NULL;
    for (uint64_t frame = 0; gif != NULL && frame < frames; frame++) {
        CGIF_FrameConfig picture = {.pImageData = studio->indexes,
                                    .genFlags = CGIF_FRAME_GEN_USE_TRANSPARENCY |
                                                CGIF_FRAME_GEN_USE_DIFF_WINDOW,
                                    .delay = (uint16_t)((frame + 1) * TICKS_PER_S / film->fps -
                                                        frame * TICKS_PER_S / film->fps)};
        draw_frame(studio, frame);
        palette_map(&studio->palette, &studio->canvas, studio->indexes);
        cgif_addframe(gif, &picture);
    }
    return (gif != NULL && cgif_close(gif) == CGIF_OK) ||
           fail(error, "cannot write the GIF; is the disk full?");
}

bool film_write_gif(struct film *film, FILE *file, int32_t width, struct error *error) {
    if (!film_fits_gif(film->to_ns - film->from_ns, film->fps, error)) {
        return false;
    }
    const int32_t height = leds_height(film->panel, width);
    struct studio *studio = calloc(1, sizeof *studio + (size_t)width * (size_t)height);
    if (studio == NULL) {
        return fail(error, "out of memory");
    }
    studio->film = film;
    studio->painter.font = font_open(error);
    const bool ok =
        canvas_open(&studio->canvas, width, height, error) && encode(studio, file, error);
    leds_close(&studio->painter);
    font_close(studio->painter.font);
    canvas_close(&studio->canvas);
    free(studio);
    return ok;
}
