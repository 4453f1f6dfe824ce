// The one reader under every CSV format: cells, times, and the rows above the data.
#ifndef ETSIM_BUS_CAPTURE_INPUT_TABLE_H
#define ETSIM_BUS_CAPTURE_INPUT_TABLE_H

#include "bus/capture/input/stream.h"

enum { CELLS_MAX = 96, PREAMBLE_ROWS_MAX = 64, PREAMBLE_ROW_SIZE = 2048, PS_PER_NS = 1000 };

// Cells are unquoted and trimmed. Empty ones at the end are not counted, but are there as "".
struct row {
    size_t count;
    const char *cells[CELLS_MAX];
};

struct table {
    struct stream *stream;
    char separator;
    uint64_t first_data_line;
    size_t width; // cells beyond this are notes; 0 until it is known
    // The last rows before the data, as they were written.
    size_t preamble_count;
    char preamble[PREAMBLE_ROWS_MAX][PREAMBLE_ROW_SIZE];
};

// For a table with a whole line in each cell.
enum { NO_SEPARATOR = '\n' };

// A simulation's x or z.
static inline bool table_is_weak_level(const char *cell) {
    return ((cell[0] | 0x20) == 'x' || (cell[0] | 0x20) == 'z') && cell[1] == '\0';
}

char table_separator_of(const char *line);
// Splits a line where it stands.
void table_split(char *line, size_t length, char separator, struct row *row);
bool table_rewind(struct table *table, struct error *error);
// False at the end. Skips blank rows.
bool table_next(struct table *table, struct row *row);
// Puts the line number before the message. Always false.
bool table_fail_here(const struct table *table, struct error *error);

// A number of 10^-`decimals` picoseconds, or an ISO 8601 time.
bool table_time(const char *cell, int32_t decimals, int128 *ps);
// Whether a row that is wider than the table is so because of a decimal comma in this column.
bool table_has_split_decimal(const struct row *row, size_t column, size_t width);
// With a decimal comma in a file of commas, the cell at `column` is split in two. This joins them.
void table_join_decimal(struct row *row, size_t column);

// Counts from the first time it is given.
struct table_clock {
    bool begun;
    int128 first_ps, last_ps;
};

bool table_clock_reach(struct table_clock *clock, int128 ps, uint64_t *t_ns, struct error *error);

#endif
