// A stretch of a tape, seen at a steady frame rate.
#ifndef ETSIM_FRONTEND_PICTURES_FILM_H
#define ETSIM_FRONTEND_PICTURES_FILM_H

#include "sim/playback.h"

struct film {
    struct playback playback;
    const struct panel *panel;
    uint64_t from_ns, to_ns;
    uint32_t fps;

    struct playhead head;
    struct board scratch;
    struct light lights[BOARD_CHIPS_MAX];
};

bool film_go_to(struct film *film, uint64_t t_ns, struct error *error);
// Brings the board to `from_ns`.
bool film_rewind(struct film *film, struct error *error);
uint64_t film_frames_in(uint64_t span_ns, uint32_t fps);
static inline uint64_t film_frame_count(const struct film *film) {
    return film_frames_in(film->to_ns - film->from_ns, film->fps);
}
// Fills `lights`. Frames are taken in order, but any may be left out.
void film_expose(struct film *film, uint64_t frame);

enum { GIF_FRAMES_MAX = 6000 };

bool film_fits_gif(uint64_t span_ns, uint32_t fps, struct error *error);
bool film_write_gif(struct film *film, FILE *file, int32_t width, struct error *error);

#endif
