// Skipping idle samples, which are nearly all of a capture.
#ifndef ETSIM_BUS_CAPTURE_INPUT_SCAN_H
#define ETSIM_BUS_CAPTURE_INPUT_SCAN_H

#include "bus/base/base.h"

// The index of the first byte in which `bytes` differs from `pattern`, repeated, under `mask`;
// `count` if none does. Both are eight bytes, lowest first.
size_t scan_for_change(const uint8_t *bytes, size_t count, uint64_t pattern, uint64_t mask);
// The same without vector instructions.
size_t scan_for_change_portably(const uint8_t *bytes, size_t count, uint64_t pattern,
                                uint64_t mask);

#endif
