// A stretch of a tape, seen at a steady frame rate.
#ifndef ETSIM_FRONTEND_PICTURES_FILM_H
#define ETSIM_FRONTEND_PICTURES_FILM_H

#include "sim/tape.h"

struct film {
    FILE *tape;
    uint64_t begin_offset;
    const struct panel *panel;
    uint64_t from_ns, to_ns;
    uint32_t fps;

    struct tape_cursor cursor;
    struct board board;
    struct board scratch;
    struct light lights[BOARD_CHIPS_MAX];
};

// Brings the board to `from_ns`.
bool film_rewind(struct film *film, struct error *error);
uint64_t film_frame_count(const struct film *film);
// Fills `lights`. Frames are taken in order, but any may be left out.
void film_expose(struct film *film, uint64_t frame);

bool film_write_gif(struct film *film, FILE *file, int32_t width, struct error *error);

#endif
