// Chooses the colours of a GIF, by median cut. The encoder takes only indexed pictures.
#ifndef ETSIM_FRONTEND_PICTURES_PALETTE_H
#define ETSIM_FRONTEND_PICTURES_PALETTE_H

#include "frontend/draw/canvas.h"

// Colours are counted with six bits to a part. One index is left for transparency.
enum { PALETTE_CELLS = 1 << 18, PALETTE_COLORS = 255 };

struct palette {
    uint32_t counts[PALETTE_CELLS];
    uint32_t cells[PALETTE_CELLS];  // those in use, box by box
    uint8_t nearest[PALETTE_CELLS]; // an index plus one, once it is known
    uint16_t size;
    uint8_t rgb[3 * PALETTE_COLORS];
};

// Start from all zeros.
void palette_count(struct palette *palette, const struct canvas *canvas);
void palette_choose(struct palette *palette);
void palette_map(struct palette *palette, const struct canvas *canvas, uint8_t *indexes);

#endif
