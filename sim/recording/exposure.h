// What a camera would see: light gathered from now on, as a tape plays.
#ifndef ETSIM_SIM_RECORDING_EXPOSURE_H
#define ETSIM_SIM_RECORDING_EXPOSURE_H

#include "sim/recording/playback.h"

// An exposure is rounded to whole scan frames, so that it never beats with the scan. One much
// shorter than a frame is taken as it is, and shows the rows one by one.
bool exposure_shows_rows(const struct chip *chip, uint64_t span_ns);
// The board and the cursor stay as they are; `scratch` is room to work in.
void exposure_take(const struct tape_cursor *cursor, const struct board *board, uint64_t span_ns,
                   struct board *scratch, struct light *light);

#endif
