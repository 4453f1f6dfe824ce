// A stretch of a tape, seen at a steady frame rate.
#ifndef ETSIM_FRONTEND_PICTURES_ANIMATION_H
#define ETSIM_FRONTEND_PICTURES_ANIMATION_H

#include "sim/recording/playback.h"

#include <stdio.h>

struct animation {
    struct playback playback;
    const struct panel *panel;
    uint64_t from_ns, to_ns;
    uint32_t fps;

    struct playhead head;
    struct board scratch;
    struct light light;
};

bool animation_go_to(struct animation *animation, uint64_t t_ns, struct error *error);
// Brings the board to `from_ns`.
bool animation_rewind(struct animation *animation, struct error *error);
uint64_t animation_frames_in(uint64_t span_ns, uint32_t fps);
static inline uint64_t animation_frame_count(const struct animation *animation) {
    return animation_frames_in(animation->to_ns - animation->from_ns, animation->fps);
}
// Fills `light`. Frames are taken in order, but any may be left out.
void animation_expose(struct animation *animation, uint64_t frame);

enum { GIF_FRAMES_MAX = 6000 };

bool animation_fits_gif(uint64_t span_ns, uint32_t fps, struct error *error);
bool animation_write_gif(struct animation *animation, FILE *file, int32_t width,
                         struct error *error);

#endif
