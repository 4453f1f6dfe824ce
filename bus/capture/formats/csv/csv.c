// Tells a table of levels from one of decoded bytes.
#include "bus/capture/formats/csv/decoded_rows.h"
#include "bus/capture/formats/csv/kinds.h"
#include "bus/capture/formats/formats.h"

#include <inttypes.h>
#include <stdlib.h>

enum { PREAMBLE_LINES_MAX = 1000 };

// A number or a time, and then at least one more number or level.
static bool is_data(const char *line, size_t length) {
    char copy[PREAMBLE_ROW_SIZE];
    struct row row;
    int128 number = 0;
    text_format(copy, sizeof copy, "%.*s", (int)length, line);
    table_split(copy, strlen(copy), table_separator_of(copy), &row);
    size_t numbers = 0;
    for (size_t i = 1; i < row.count; i++) {
        numbers += number_parse(row.cells[i], 0, &number) || text_equal_nocase(row.cells[i], "x") ||
                   (row.count == 2 &&
                    strspn(row.cells[i], "0123456789abcdefABCDEFx") == strlen(row.cells[i]));
    }
    return numbers > 0 && table_time(row.cells[0], 0, &number);
}

bool csv_open(struct capture *capture, struct error *error) {
    struct table *table = calloc(1, sizeof *table);
    if (table == NULL) {
        return fail(error, "out of memory");
    }
    struct stream *stream = table->stream = capture->stream;
    size_t length = 0;
    for (char *line = NULL;
         stream->line < PREAMBLE_LINES_MAX && (line = stream_line(stream, &length)) != NULL;) {
        line[length] = '\0';
        table->separator = table_separator_of(line);
        if (is_data(line, length)) {
            table->first_data_line = stream->line;
            return table_open_levels(capture, table, error);
        }
        if (table->preamble_count == PREAMBLE_ROWS_MAX) {
            memmove(table->preamble[0], table->preamble[1],
                    --table->preamble_count * sizeof table->preamble[0]);
        }
        text_format(table->preamble[table->preamble_count++], PREAMBLE_ROW_SIZE, "%s", line);
        if (table_is_decoded_header(line)) {
            table->first_data_line = stream->line + 1;
            return table_open_decoded(capture, table, error);
        }
    }
    free(table);
    return stream_finish(stream, error) &&
           fail(error,
                "line %" PRIu64
                ": no table of samples has begun. etsim reads sigrok, DSView and Saleae files, "
                "VCD, and CSV with a column for each channel",
                stream->line);
}
