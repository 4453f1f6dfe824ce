#include "frontend/pictures/animation.h"

#include "sim/recording/exposure.h"

#include <inttypes.h>

bool animation_go_to(struct animation *animation, uint64_t t_ns, struct error *error) {
    return playback_seek(&animation->playback, &animation->head, t_ns) ||
           fail(error, "cannot read the recording of the run back");
}

bool animation_rewind(struct animation *animation, struct error *error) {
    animation->from_ns = max_u64(animation->from_ns, animation->playback.state.begin_ns);
    return animation_go_to(animation, animation->from_ns, error);
}

uint64_t animation_frames_in(uint64_t span_ns, uint32_t fps) {
    return max_u64(1, (uint64_t)(((uint128)span_ns * fps + NS_PER_S - 1) / NS_PER_S));
}

bool animation_fits_gif(uint64_t span_ns, uint32_t fps, struct error *error) {
    return animation_frames_in(span_ns, fps) <= GIF_FRAMES_MAX ||
           fail(error,
                "the GIF would have at least %" PRIu64 " frames, and the limit is %d; "
                "choose a part with --from and --to, or lower --fps",
                animation_frames_in(span_ns, fps), GIF_FRAMES_MAX);
}

void animation_expose(struct animation *animation, uint64_t frame) {
    playback_seek(&animation->playback, &animation->head,
                  animation->from_ns + time_of_index(frame, animation->fps));
    exposure_take(&animation->head.cursor, &animation->head.board, NS_PER_S / animation->fps,
                  &animation->scratch, &animation->light);
}
