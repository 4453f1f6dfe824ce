#include "bus/capture/input/gzip.h"

#include <stdlib.h>
#include <zlib.h>

enum { GZIP_ONLY = 16 };

struct gzip {
    z_stream state;
    bool is_whole, has_output;
    uint8_t input[GZIP_INPUT_SIZE];
};

struct gzip *gzip_open(void) {
    struct gzip *gzip = calloc(1, sizeof *gzip);
    if (gzip != NULL && inflateInit2(&gzip->state, GZIP_ONLY + MAX_WBITS) != Z_OK) {
        free(gzip);
        return NULL;
    }
    return gzip;
}

void gzip_close(struct gzip *gzip) {
    if (gzip != NULL) {
        inflateEnd(&gzip->state);
        free(gzip);
    }
}

uint8_t *gzip_wants(struct gzip *gzip) {
    return gzip->state.avail_in == 0 && !gzip->has_output ? gzip->input : NULL;
}

void gzip_give(struct gzip *gzip, size_t count) {
    gzip->state.next_in = gzip->input;
    gzip->state.avail_in = (uInt)count;
}

bool gzip_run(struct gzip *gzip, uint8_t *out, size_t room, size_t *count) {
    gzip->state.next_out = out;
    gzip->state.avail_out = (uInt)room;
    const int result = inflate(&gzip->state, Z_NO_FLUSH);
    *count = room - gzip->state.avail_out;
    gzip->is_whole = result == Z_STREAM_END;
    gzip->has_output = !gzip->is_whole && gzip->state.avail_out == 0;
    return result == Z_OK || result == Z_BUF_ERROR ||
           (gzip->is_whole && inflateReset(&gzip->state) == Z_OK);
}

bool gzip_is_whole(const struct gzip *gzip) {
    return gzip->is_whole;
}
