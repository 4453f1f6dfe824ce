// The firmware formats other than ELF, and what a file may be wrapped in.
#ifndef ETSIM_SIM_FIRMWARE_IMAGE_FORMATS_H
#define ETSIM_SIM_FIRMWARE_IMAGE_FORMATS_H

#include "bus/base/text.h"

enum { IMAGE_SIZE_MAX = 256 << 20 };

// Takes some bytes of a file for their address.
struct image_sink {
    bool (*place)(void *context, uint64_t address, const uint8_t *bytes, size_t count,
                  struct error *error);
    void *context;
};

typedef bool image_parser(const uint8_t *bytes, size_t count, struct image_sink sink,
                          struct error *error);
image_parser image_parse_hex, image_parse_s_records, image_parse_uf2, image_parse_dfuse;

// Replaces gzipped bytes, and text in UTF-16, which come from malloc(). If a gzip file is damaged,
// they hold what came before that.
bool image_unwrap(uint8_t **bytes, size_t *count, size_t size_limit, struct error *error);

#endif
