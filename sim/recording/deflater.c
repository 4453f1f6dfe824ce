#include "sim/recording/deflater.h"

#include <stdlib.h>

#ifdef HAVE_ISAL
#include <isa-l/igzip_lib.h>

struct deflater {
    struct isal_zstream stream;
    uint8_t tables[ISAL_DEF_LVL1_SMALL];
};

struct deflater *deflater_open(void) {
    return malloc(sizeof(struct deflater));
}

void deflater_close(struct deflater *deflater) {
    free(deflater);
}

size_t deflater_pack(struct deflater *deflater, const struct piece *pieces, size_t count,
                     uint8_t *to, size_t room) {
    struct isal_zstream *stream = &deflater->stream;
    isal_deflate_init(stream);
    stream->gzip_flag = IGZIP_ZLIB;
    stream->level = 1;
    stream->level_buf = deflater->tables;
    stream->level_buf_size = sizeof deflater->tables;
    stream->next_out = to;
    stream->avail_out = (uint32_t)room;
    for (size_t i = 0; i < count; i++) {
        stream->next_in = (uint8_t *)pieces[i].bytes;
        stream->avail_in = (uint32_t)pieces[i].size;
        stream->end_of_stream = i + 1 == count;
        isal_deflate(stream);
    }
    return stream->total_out;
}

#else
#include <zlib.h>

struct deflater {
    z_stream stream;
};

struct deflater *deflater_open(void) {
    struct deflater *deflater = calloc(1, sizeof *deflater);
    if (deflater != NULL && deflateInit(&deflater->stream, Z_BEST_SPEED) != Z_OK) {
        free(deflater);
        return NULL;
    }
    return deflater;
}

void deflater_close(struct deflater *deflater) {
    if (deflater != NULL) {
        deflateEnd(&deflater->stream);
    }
    free(deflater);
}

size_t deflater_pack(struct deflater *deflater, const struct piece *pieces, size_t count,
                     uint8_t *to, size_t room) {
    z_stream *stream = &deflater->stream;
    deflateReset(stream);
    stream->next_out = to;
    stream->avail_out = (uInt)room;
    for (size_t i = 0; i < count; i++) {
        stream->next_in = (Bytef *)pieces[i].bytes;
        stream->avail_in = (uInt)pieces[i].size;
        deflate(stream, i + 1 == count ? Z_FINISH : Z_NO_FLUSH);
    }
    return stream->total_out;
}

#endif
