#include "frontend/pictures/film.h"

#include "sim/exposure.h"

#include <inttypes.h>

bool film_go_to(struct film *film, uint64_t t_ns, struct error *error) {
    return playback_seek(&film->playback, &film->head, t_ns) ||
           fail(error, "cannot read the recording of the run back");
}

bool film_rewind(struct film *film, struct error *error) {
    film->from_ns = max_u64(film->from_ns, film->playback.state.begin_ns);
    return film_go_to(film, film->from_ns, error);
}

uint64_t film_frames_in(uint64_t span_ns, uint32_t fps) {
    return max_u64(1, (uint64_t)(((uint128)span_ns * fps + NS_PER_S - 1) / NS_PER_S));
}

bool film_fits_gif(uint64_t span_ns, uint32_t fps, struct error *error) {
    return film_frames_in(span_ns, fps) <= GIF_FRAMES_MAX ||
           fail(error,
                "the GIF would have at least %" PRIu64 " frames, and the limit is %d; "
                "choose a part with --from and --to, or lower --fps",
                film_frames_in(span_ns, fps), GIF_FRAMES_MAX);
}

void film_expose(struct film *film, uint64_t frame) {
    playback_seek(&film->playback, &film->head, film->from_ns + time_of_index(frame, film->fps));
    exposure_take(&film->head.cursor, &film->head.board, NS_PER_S / film->fps, &film->scratch,
                  film->lights);
}
