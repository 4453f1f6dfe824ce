// What channel names say.
#ifndef ETSIM_BUS_CAPTURE_NAMES_H
#define ETSIM_BUS_CAPTURE_NAMES_H

#include "bus/capture/capture.h"

enum { NAMED_FOR_ANSWERS = 1 << (LINE_STB + 1) }; // MISO

// A bit for each line that a channel so named might be, with LINE_STB for any strobe.
uint32_t names_suggest(const char *name);
// Whether the user means this channel by `wanted`: 0 for no, and more for a closer match.
uint32_t names_match(const struct channel *channel, const char *wanted);
// The one channel that the user means.
bool names_find(const struct capture *capture, const char *wanted, uint32_t *channel,
                struct error *error);
// Adds the names of all the capture's channels.
void names_list(const struct capture *capture, struct text *text);

// A way to give this channel, and no other, on the command line.
struct channel_word {
    char text[CHANNEL_PATH_SIZE];
};
struct channel_word names_unique(const struct capture *capture, uint32_t channel);

#endif
