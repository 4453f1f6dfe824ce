// Finds the bus lines among a capture's channels, and reads the capture as changes of those lines.
#ifndef ETSIM_BUS_CAPTURE_LINES_LINES_H
#define ETSIM_BUS_CAPTURE_LINES_LINES_H

#include "bus/capture/capture.h"
#include "bus/capture/lines/map.h"

// Takes the options' channels, and finds the others from names and signals. A bus that the options
// give in full is all that is looked for, unless `needed` has a bit for the other bus_kind.
bool lines_find(struct capture *capture, uint32_t needed, struct line_map *map,
                struct error *error);
// After a reading: false if its times were too coarse for its pulses.
bool lines_check_times(const struct capture *capture, struct error *error);
// For lines that were given: notes in the map what is wrong with them.
void lines_look_for_faults(struct capture *capture, struct line_map *map);
void lines_say_faults(const struct capture *capture, const struct line_map *map, struct text *text);

// The sink gets a bit for each line, and should ignore higher ones. Spikes are
// removed, and counted.
bool lines_read(struct capture *capture, const struct line_map *map, struct sample_sink sink,
                uint64_t *spikes, struct error *error);

#endif
