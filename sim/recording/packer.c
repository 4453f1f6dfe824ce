#include "sim/recording/packer.h"

#include <stdlib.h>

#ifdef HAVE_ISAL
#include <isa-l/igzip_lib.h>

struct packer {
    struct isal_zstream stream;
    uint8_t tables[ISAL_DEF_LVL1_SMALL];
};

struct packer *packer_open(void) {
    return malloc(sizeof(struct packer));
}

void packer_close(struct packer *packer) {
    free(packer);
}

size_t packer_pack(struct packer *packer, const struct piece *pieces, size_t count, uint8_t *to,
                   size_t room) {
    struct isal_zstream *stream = &packer->stream;
    isal_deflate_init(stream);
    stream->gzip_flag = IGZIP_ZLIB;
    stream->level = 1;
    stream->level_buf = packer->tables;
    stream->level_buf_size = sizeof packer->tables;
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

struct packer {
    z_stream stream;
};

struct packer *packer_open(void) {
    struct packer *packer = calloc(1, sizeof *packer);
    if (packer != NULL && deflateInit(&packer->stream, Z_BEST_SPEED) != Z_OK) {
        free(packer);
        return NULL;
    }
    return packer;
}

void packer_close(struct packer *packer) {
    if (packer != NULL) {
        deflateEnd(&packer->stream);
    }
    free(packer);
}

size_t packer_pack(struct packer *packer, const struct piece *pieces, size_t count, uint8_t *to,
                   size_t room) {
    z_stream *stream = &packer->stream;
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
