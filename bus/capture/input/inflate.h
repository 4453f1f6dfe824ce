// Raw deflate streams: ISA-L where it is installed, which is several times faster; zlib otherwise.
#ifndef ETSIM_BUS_CAPTURE_INPUT_INFLATE_H
#define ETSIM_BUS_CAPTURE_INPUT_INFLATE_H

#include "bus/base/base.h"

enum { INFLATER_INPUT_SIZE = 1 << 15 };

enum inflate_result { INFLATE_MORE, INFLATE_DONE, INFLATE_DAMAGED };

// Free it with inflater_close().
struct inflater *inflater_open(void);
void inflater_close(struct inflater *inflater);
void inflater_reset(struct inflater *inflater);
// Where to put more input, or NULL while some is left.
uint8_t *inflater_wants(struct inflater *inflater);
void inflater_give(struct inflater *inflater, size_t count);
enum inflate_result inflater_run(struct inflater *inflater, uint8_t *out, size_t room,
                                 size_t *count);
uint32_t inflater_crc(uint32_t crc, const uint8_t *bytes, size_t count);

#endif
