// Still pictures.
#ifndef ETSIM_FRONTEND_PICTURES_PNG_FILE_H
#define ETSIM_FRONTEND_PICTURES_PNG_FILE_H

#include "frontend/draw/leds.h"

#include <stdio.h>

bool png_file_write(FILE *file, const struct canvas *canvas, struct error *error);
// The panel with each of `count` lights, side by side. `captions` may be NULL.
bool png_file_write_panels(FILE *file, const struct panel *panel, const struct board *board,
                           const struct light *const *lights, const char *const *captions,
                           int32_t count, int32_t width, struct error *error);

#endif
