// The tables that analyzers export after decoding, each as a stream of the same few events.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_CSV_DECODED_ROWS_H
#define ETSIM_BUS_CAPTURE_FORMATS_CSV_DECODED_ROWS_H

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

enum decoded_style {
    STYLE_ROW_A_BYTE,
    STYLE_ROW_A_TRANSFER,
    STYLE_RESULT_LIST,
    STYLE_DATA_TABLE,
    STYLE_TOTAL_PHASE
};

enum decoded_column {
    COLUMN_TIME,
    COLUMN_PACKET,
    COLUMN_ADDRESS,
    COLUMN_DATA,
    COLUMN_DIRECTION,
    COLUMN_ACK,
    COLUMN_MOSI,
    COLUMN_TYPE,
    COLUMN_RESULT,
    COLUMN_LENGTH,
    COLUMN_START_STOP,
    COLUMN_COUNT
};

struct decoded_rows {
    struct table *table;
    enum decoded_style style;
    size_t column_count;
    size_t columns[COLUMN_COUNT]; // CELLS_MAX where there is none
    uint32_t address_bits;        // where the format says
    const char *name;
};

typedef bool decoded_taker(void *context, const struct decoded_event *event, struct error *error);

bool table_is_decoded_header(const char *line);
bool decoded_rows_open(struct decoded_rows *rows, struct table *table, struct error *error);
bool decoded_rows_take(const struct decoded_rows *rows, struct row *row, decoded_taker *take,
                       void *context, struct error *error);

#endif
