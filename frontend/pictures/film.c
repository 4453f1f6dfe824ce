#include "frontend/pictures/film.h"

#include "sim/exposure.h"

bool film_rewind(struct film *film, struct error *error) {
    film->cursor = (struct tape_cursor){.file = film->tape, .offset = film->begin_offset};
    if (!tape_read_begin(&film->cursor, NULL, &film->board)) {
        return fail(error, "cannot read the recording of the run back");
    }
    film->from_ns = max_u64(film->from_ns, film->board.now_ns);
    tape_play(&film->cursor, &film->board, film->from_ns);
    return true;
}

uint64_t film_frame_count(const struct film *film) {
    return max_u64(
        1,
        (uint64_t)(((uint128)(film->to_ns - film->from_ns) * film->fps + NS_PER_S - 1) / NS_PER_S));
}

void film_expose(struct film *film, uint64_t frame) {
    tape_play(&film->cursor, &film->board, film->from_ns + time_of_index(frame, film->fps));
    exposure_take(&film->cursor, &film->board, NS_PER_S / film->fps, &film->scratch, film->lights);
}
