// A plot as an SVG file.
#ifndef ETSIM_FRONTEND_PICTURES_SVG_FILE_H
#define ETSIM_FRONTEND_PICTURES_SVG_FILE_H

#include "frontend/draw/plot.h"

#include <stdio.h>

void svg_file_write(FILE *file, const struct plot *plot, int32_t width, int32_t height);

#endif
