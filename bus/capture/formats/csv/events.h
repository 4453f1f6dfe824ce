// What every table of decoded bytes comes down to.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_CSV_EVENTS_H
#define ETSIM_BUS_CAPTURE_FORMATS_CSV_EVENTS_H

#include "bus/capture/input/table.h"

enum decoded_kind {
    DECODED_BEGIN, // START, or the enable line going active
    DECODED_END,
    DECODED_ADDRESS,
    DECODED_BYTE,
    DECODED_SPI_BYTE,
};

struct decoded_event {
    enum decoded_kind kind;
    int128 time_ps;
    const char *value;   // as it is written
    const char *address; // where every byte's row repeats it; otherwise NULL
    const char *packet;  // likewise
    bool read;
    bool nack;
};

typedef bool decoded_taker(void *context, const struct decoded_event *event, struct error *error);

#endif
