// What libsigrokdecode's I2C and SPI decoders wrote, as PulseView, sigrok-cli and DSView export it.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_CSV_ANNOTATIONS_H
#define ETSIM_BUS_CAPTURE_FORMATS_CSV_ANNOTATIONS_H

#include "bus/capture/formats/csv/events.h"

enum annotation_row { ANNOTATIONS_I2C, ANNOTATIONS_SPI_FRAMES, ANNOTATIONS_SPI_BYTES };

struct annotations {
    enum annotation_row spi_row;
    size_t columns[ANNOTATIONS_SPI_BYTES + 1]; // in DSView's table; 0 for none
    uint64_t rate_hz;                          // 0 in DSView's table, which has times
    // A byte that waits for its ACK.
    bool is_waiting;
    struct decoded_event waiting;
    char value[16];
};

bool annotations_is_heading(const char *line);
bool annotations_is_line(const char *line);
// `first` is the heading or the first line.
bool annotations_open(struct annotations *annotations, struct capture *capture, struct table *table,
                      char *first, struct error *error);
bool annotations_take(struct annotations *annotations, const struct table *table,
                      const struct row *row, decoded_taker *take, void *context,
                      struct error *error);

#endif
