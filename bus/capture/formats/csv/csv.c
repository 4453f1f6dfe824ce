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
        numbers += number_parse(row.cells[i], 0, &number) || table_is_weak_level(row.cells[i]) ||
                   (row.count == 2 &&
                    strspn(row.cells[i], "0123456789abcdefABCDEFx") == strlen(row.cells[i]));
    }
    return numbers > 0 && table_time(row.cells[0], 0, &number);
}

// The heading that an analyzer's table with this first row would have had, or NULL.
static const char *missing_heading(const char *line, char separator) {
    static const char *const directions[] = {"read", "write", NULL};
    char copy[PREAMBLE_ROW_SIZE];
    struct row row;
    int128 number = 0;
    text_format(copy, sizeof copy, "%s", line);
    table_split(copy, strlen(copy), separator, &row);
    if (row.count >= 4 && table_time(row.cells[2], 0, &number) &&
        table_time(row.cells[3], 0, &number) && text_equal_nocase(row.cells[1], "enable")) {
        return "name,type,start_time,duration,mosi,miso";
    }
    if (row.count < 3 || !table_time(row.cells[0], 0, &number) ||
        row.cells[1][strspn(row.cells[1], "0123456789")] != '\0') {
        return NULL;
    }
    if (row.count >= 6 && text_index(row.cells[4], directions) >= 0) {
        return "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK";
    }
    return row.count <= 4 && text_after_prefix(row.cells[2], "0x") != NULL
               ? "Time [s],Packet ID,MOSI,MISO"
               : NULL;
}

static void add_to_preamble(struct table *table, const char *line) {
    if (table->preamble_count == PREAMBLE_ROWS_MAX) {
        memmove(table->preamble[0], table->preamble[1],
                --table->preamble_count * sizeof table->preamble[0]);
    }
    text_format(table->preamble[table->preamble_count++], PREAMBLE_ROW_SIZE, "%s", line);
}

static bool open_without_heading(struct capture *capture, struct table *table, const char *heading,
                                 struct error *error) {
    capture_note(capture, "the table has no heading; assuming that it is %s", heading);
    add_to_preamble(table, heading);
    text_replace(table->preamble[table->preamble_count - 1], ",", table->separator);
    table->first_data_line = table->stream->line;
    return table_open_decoded(capture, table, error);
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
        if (missing_heading(line, table->separator) != NULL) {
            return open_without_heading(capture, table, missing_heading(line, table->separator),
                                        error);
        }
        if (is_data(line, length)) {
            table->first_data_line = stream->line;
            return table_open_levels(capture, table, error);
        }
        add_to_preamble(table, line);
        if (table_is_decoded_header(line) || table_is_decoded_line(line)) {
            table->first_data_line = stream->line + !table_is_decoded_line(line);
            return table_open_decoded(capture, table, error);
        }
    }
    free(table);
    return stream_finish(stream, error) &&
           fail(error,
                "line %" PRIu64
                ": no table of samples was found. etsim reads sigrok, DSView and Saleae files, "
                "VCD, and CSV with a column for each channel",
                stream->line);
}
