// Finds a font on this computer.
#ifndef ETSIM_FRONTEND_PICTURES_FONT_FILE_H
#define ETSIM_FRONTEND_PICTURES_FONT_FILE_H

#include "frontend/draw/font.h"

// The file in ETSIM_FONT, or else a usual one. NULL if there is none.
struct font *font_find(struct error *error);

#endif
