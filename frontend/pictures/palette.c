#include "frontend/pictures/palette.h"

#include <math.h>

struct box {
    uint32_t first, count;
    double mean[3];
    double spread; // along its widest part
    uint32_t widest;
};

static uint32_t cell_of(uint32_t color) {
    return (color >> 6 & 0x3F000) | (color >> 4 & 0xFC0) | (color >> 2 & 0x3F);
}

static int32_t part_of(uint32_t cell, size_t part) {
    return (int32_t)(cell >> (12 - 6 * part) & 0x3F) * 4 + 2;
}

void palette_count(struct palette *palette, const struct canvas *canvas) {
    for (int32_t i = 0; i < canvas->width * canvas->height; i++) {
        palette->counts[cell_of(canvas->pixels[i])]++;
    }
}

// Weighted by the root of the count, so that the background does not take every colour.
static struct box measure(const struct palette *palette, uint32_t first, uint32_t count) {
    struct box box = {.first = first, .count = count};
    for (uint32_t part = 0; part < 3; part++) {
        double weights = 0;
        double sum = 0;
        double squares = 0;
        for (const uint32_t *cell = palette->cells + first; cell < palette->cells + first + count;
             cell++) {
            const double weight = sqrt(palette->counts[*cell]);
            weights += weight;
            sum += weight * part_of(*cell, part);
            squares += weight * part_of(*cell, part) * part_of(*cell, part);
        }
        box.mean[part] = sum / weights;
        if (count > 1 && squares - sum * box.mean[part] > box.spread) {
            box.spread = squares - sum * box.mean[part];
            box.widest = part;
        }
    }
    return box;
}

void palette_choose(struct palette *palette) {
    struct box boxes[PALETTE_COLORS];
    uint32_t used = 0;
    for (uint32_t cell = 0; cell < PALETTE_CELLS; cell++) {
        palette->cells[used] = cell;
        used += palette->counts[cell] > 0;
    }
    boxes[0] = measure(palette, 0, used);
    for (palette->size = 1; palette->size < PALETTE_COLORS; palette->size++) {
        struct box *box = boxes;
        for (size_t i = 1; i < palette->size; i++) {
            if (boxes[i].spread > box->spread) {
                box = &boxes[i];
            }
        }
        uint32_t *cells = palette->cells + box->first;
        uint32_t below = 0;
        for (uint32_t i = 0; i < box->count; i++) {
            const uint32_t cell = cells[i];
            if (part_of(cell, box->widest) < box->mean[box->widest]) {
                cells[i] = cells[below];
                cells[below++] = cell;
            }
        }
        if (below == 0 || below == box->count) {
            break;
        }
        boxes[palette->size] = measure(palette, box->first + below, box->count - below);
        *box = measure(palette, box->first, below);
    }
    for (size_t i = 0; i < 3 * (size_t)palette->size; i++) {
        palette->rgb[i] = (uint8_t)boxes[i / 3].mean[i % 3];
    }
}

static uint8_t find_nearest(const struct palette *palette, uint32_t cell) {
    size_t best = 0;
    int32_t least = INT32_MAX;
    for (size_t i = 0; i < palette->size; i++) {
        int32_t distance = 0;
        for (size_t part = 0; part < 3; part++) {
            const int32_t difference = part_of(cell, part) - palette->rgb[3 * i + part];
            distance += difference * difference;
        }
        if (distance < least) {
            best = i;
        }
        least = min_i32(least, distance);
    }
    return (uint8_t)best;
}

void palette_map(struct palette *palette, const struct canvas *canvas, uint8_t *indexes) {
    for (int32_t i = 0; i < canvas->width * canvas->height; i++) {
        const uint32_t cell = cell_of(canvas->pixels[i]);
        if (palette->nearest[cell] == 0) {
            palette->nearest[cell] = find_nearest(palette, cell) + 1;
        }
        indexes[i] = palette->nearest[cell] - 1;
    }
}
