// A gzip file, of one member or several, unpacked as it is read.
#ifndef ETSIM_BUS_CAPTURE_INPUT_GZIP_H
#define ETSIM_BUS_CAPTURE_INPUT_GZIP_H

#include "bus/base/text.h"

enum { GZIP_INPUT_SIZE = 1 << 16 };

static inline bool gzip_begins(const uint8_t *bytes, size_t count) {
    return count >= 2 && bytes[0] == 0x1F && bytes[1] == 0x8B;
}

// NULL when out of memory.
struct gzip *gzip_open(void);
void gzip_close(struct gzip *gzip);
// Where to put more input, or NULL while some is left.
uint8_t *gzip_wants(struct gzip *gzip);
void gzip_give(struct gzip *gzip, size_t count);
// False if it is damaged.
bool gzip_run(struct gzip *gzip, uint8_t *out, size_t room, size_t *count);
bool gzip_is_whole(const struct gzip *gzip);

#endif
