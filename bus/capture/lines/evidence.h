// Finds the bus lines from the signals, by trying every pair of channels as each bus
// would use them.
#ifndef ETSIM_BUS_CAPTURE_LINES_EVIDENCE_H
#define ETSIM_BUS_CAPTURE_LINES_EVIDENCE_H

#include "bus/capture/capture.h"
#include "bus/capture/lines/map.h"

// Fills in what the signals on `channels` show, keeping the lines already in `map`. False if the
// file is damaged; what came before the damage still counts.
bool evidence_find_lines(struct capture *capture, uint64_t channels, struct line_map *map,
                         struct error *error);

#endif
