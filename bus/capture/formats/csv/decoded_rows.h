// The tables that analyzers export after decoding, each as a stream of the same few events.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_CSV_DECODED_ROWS_H
#define ETSIM_BUS_CAPTURE_FORMATS_CSV_DECODED_ROWS_H

#include "bus/capture/formats/csv/annotations.h"
#include "bus/capture/formats/csv/kernel_trace.h"

enum decoded_style {
    STYLE_ROW_A_BYTE,
    STYLE_ROW_A_TRANSFER,
    STYLE_RESULT_LIST,
    STYLE_DATA_TABLE,
    STYLE_TOTAL_PHASE,
    STYLE_ANNOTATIONS,
    STYLE_KERNEL_TRACE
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
    struct annotations annotations;
    struct kernel_trace trace;
};

bool table_is_decoded_header(const char *line);
// For the kinds that have no heading.
bool table_is_decoded_line(const char *line);
bool decoded_rows_open(struct decoded_rows *rows, struct capture *capture, struct table *table,
                       struct error *error);
bool decoded_rows_rewind(struct decoded_rows *rows, struct error *error);
// Gives what was waiting for a further row.
bool decoded_rows_finish(struct decoded_rows *rows, decoded_taker *take, void *context,
                         struct error *error);
bool decoded_rows_take(struct decoded_rows *rows, struct row *row, decoded_taker *take,
                       void *context, struct error *error);

#endif
