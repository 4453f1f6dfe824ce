// What the columns of a table of levels mean, from its header, its comments and its first rows.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_CSV_COLUMNS_H
#define ETSIM_BUS_CAPTURE_FORMATS_CSV_COLUMNS_H

#include "bus/capture/input/table.h"

enum time_kind {
    TIME_BY_ROW,    // there is no column for it
    TIME_BY_INDEX,  // a sample number
    TIME_BY_SIGROK, // a whole number of units, summed from a period that may be truncated
    TIME_IN_UNITS,
};

struct table_columns {
    size_t count;
    size_t needed; // a row may lack the columns from here on, which hold only remarks
    size_t time_column;
    size_t first_channel; // the column of channel 0; the others follow
    enum time_kind time_kind;
    int32_t time_decimals; // from the column's unit to picoseconds
    uint64_t rate_hz;
    uint32_t word_radix; // above 0: one column holds every channel, as a number
    bool lenient;        // columns may hold decoded values, which are passed over
};

// Also adds the capture's channels.
bool table_columns_find(struct capture *capture, struct table *table, struct table_columns *columns,
                        struct error *error);

#endif
