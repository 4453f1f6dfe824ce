#include "bus/capture/input/inflate.h"

#include <stdlib.h>

#ifdef HAVE_ISAL
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

struct inflater {
    struct inflate_state state;
    uint8_t input[INFLATER_INPUT_SIZE];
};

struct inflater *inflater_open(void) {
    return malloc(sizeof(struct inflater));
}

void inflater_close(struct inflater *inflater) {
    free(inflater);
}

void inflater_reset(struct inflater *inflater) {
    isal_inflate_init(&inflater->state);
}

static enum inflate_result run(struct inflater *inflater) {
    if (isal_inflate(&inflater->state) != ISAL_DECOMP_OK) {
        return INFLATE_DAMAGED;
    }
    return inflater->state.block_state == ISAL_BLOCK_FINISH ? INFLATE_DONE : INFLATE_MORE;
}

uint32_t inflater_crc(uint32_t crc, const uint8_t *bytes, size_t count) {
    return crc32_gzip_refl(crc, bytes, count);
}

#else
#include <zlib.h>

struct inflater {
    z_stream state;
    uint8_t input[INFLATER_INPUT_SIZE];
};

struct inflater *inflater_open(void) {
    struct inflater *inflater = calloc(1, sizeof *inflater);
    if (inflater != NULL && inflateInit2(&inflater->state, -MAX_WBITS) != Z_OK) {
        free(inflater);
        return NULL;
    }
    return inflater;
}

void inflater_close(struct inflater *inflater) {
    if (inflater != NULL) {
        inflateEnd(&inflater->state);
        free(inflater);
    }
}

void inflater_reset(struct inflater *inflater) {
    inflateReset(&inflater->state);
    inflater->state.avail_in = 0;
}

static enum inflate_result run(struct inflater *inflater) {
    const int result = inflate(&inflater->state, Z_NO_FLUSH);
    if (result == Z_OK || result == Z_BUF_ERROR) {
        return INFLATE_MORE;
    }
    return result == Z_STREAM_END ? INFLATE_DONE : INFLATE_DAMAGED;
}

uint32_t inflater_crc(uint32_t crc, const uint8_t *bytes, size_t count) {
    return (uint32_t)crc32(crc, bytes, (uInt)count);
}
#endif

uint8_t *inflater_wants(struct inflater *inflater) {
    return inflater->state.avail_in == 0 ? inflater->input : NULL;
}

void inflater_give(struct inflater *inflater, size_t count) {
    inflater->state.next_in = inflater->input;
    inflater->state.avail_in = (uint32_t)count;
}

enum inflate_result inflater_run(struct inflater *inflater, uint8_t *out, size_t room,
                                 size_t *count) {
    inflater->state.next_out = out;
    inflater->state.avail_out = (uint32_t)room;
    const enum inflate_result result = run(inflater);
    *count = room - inflater->state.avail_out;
    return result;
}
