#include "frontend/pictures/png_file.h"
#include "frontend/pictures/font_file.h"

#include <png.h>
#include <stdlib.h>

enum { CAPTION_HEIGHT = 28 };

bool png_file_write(FILE *file, const struct canvas *canvas, struct error *error) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (uint32_t)canvas->width,
                       .height = (uint32_t)canvas->height,
                       .format = PNG_FORMAT_RGB};
    const size_t count = (size_t)image.width * image.height;
    uint8_t *bytes = malloc(3 * count);
    if (bytes == NULL) {
        return fail(error, "out of memory");
    }
    for (size_t i = 0; i < 3 * count; i++) {
        bytes[i] = (uint8_t)(canvas->pixels[i / 3] >> (16 - 8 * (i % 3)));
    }
    const bool ok = png_image_write_to_stdio(&image, file, 0, bytes, 0, NULL) ||
                    fail(error, "cannot write the picture: %s", image.message);
    free(bytes);
    return ok;
}

bool png_file_write_panels(FILE *file, const struct panel *panel, const struct board *board,
                           const struct light *const *lights, const char *const *captions,
                           int32_t count, int32_t width, struct error *error) {
    const int32_t top = captions != NULL ? CAPTION_HEIGHT : 0;
    const int32_t height = leds_height(panel, width);
    struct canvas canvas;
    if (!canvas_open(&canvas, count * width, top + height, error)) {
        return false;
    }
    struct led_painter painter = {.font = font_find(error)};
    canvas_fill(&canvas, canvas.clip, COLOR_SURFACE);
    for (int32_t i = 0; i < count; i++) {
        leds_draw(&painter, &canvas, (struct rect){i * width, top, width, height}, panel, board,
                  lights[i]);
        font_set_size(painter.font, 15);
        font_draw(painter.font, &canvas, i * width + 12, 3, COLOR_TEXT,
                  captions != NULL ? captions[i] : "");
    }
    const bool ok = png_file_write(file, &canvas, error);
    leds_close(&painter);
    font_close(painter.font);
    canvas_close(&canvas);
    return ok;
}
