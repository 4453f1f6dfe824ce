// What channel names say.
#ifndef ETSIM_BUS_CAPTURE_NAMES_H
#define ETSIM_BUS_CAPTURE_NAMES_H

#include "bus/capture/capture.h"

// A bit for each line that a channel so named might be, with LINE_STB for any strobe.
uint32_t names_suggest(const char *name);
// Whether the user means this channel by `wanted`: 0 for no, and more for a closer match.
uint32_t names_match(const struct channel *channel, const char *wanted);
// The one channel that the user means.
bool names_find(const struct capture *capture, const char *wanted, uint32_t *channel,
                struct error *error);
// Adds the names of all the capture's channels.
void names_list(const struct capture *capture, struct text *text);

#endif
