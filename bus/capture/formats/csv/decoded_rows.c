#include "bus/capture/formats/csv/decoded_rows.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool table_is_decoded_header(const char *line) {
    return annotations_is_heading(line) || text_after(line, "packet id") != NULL ||
           text_after(line, "analyzer name") != NULL || text_after(line, "m:s.ms.us") != NULL ||
           (text_after(line, "start_time") != NULL && text_after(line, "type") != NULL);
}

bool table_is_decoded_line(const char *line) {
    return annotations_is_line(line) || kernel_trace_is_line(line);
}

static bool read_heading(struct decoded_rows *rows, struct table *table, struct error *error) {
    static const char *const names[COLUMN_COUNT][5] = {
        [COLUMN_TIME] = {"time", "start_time", "m:s.ms.us"},
        [COLUMN_PACKET] = {"packet id"},
        [COLUMN_ADDRESS] = {"addr"},
        [COLUMN_DATA] = {"data"},
        [COLUMN_DIRECTION] = {"read"},
        [COLUMN_ACK] = {"ack"},
        [COLUMN_MOSI] = {"mosi"},
        [COLUMN_TYPE] = {"type", "record"},
        [COLUMN_RESULT] = {"decoded"},
        [COLUMN_LENGTH] = {"len"},
        [COLUMN_START_STOP] = {"s/p"},
    };
    char *line = table->preamble[table->preamble_count - 1];
    const bool total_phase = text_after(line, "m:s.ms.us") != NULL;
    struct row header;
    table_split(line, strlen(line), table->separator, &header);
    *rows = (struct decoded_rows){
        .table = table, .column_count = header.count, .name = "Saleae analyzer export"};
    size_t *columns = rows->columns;
    for (size_t i = header.count; i-- > 2;) {
        if (header.cells[i][0] == '\0') {
            rows->column_count = i;
        }
    }
    table->width = rows->column_count;
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        columns[column] = CELLS_MAX;
        for (size_t i = rows->column_count; i-- > 0;) {
            for (const char *const *name = names[column]; *name != NULL; name++) {
                if (text_after_prefix(header.cells[i] + strspn(header.cells[i], "# "), *name) !=
                    NULL) {
                    columns[column] = i;
                }
            }
        }
    }
    if (total_phase || columns[COLUMN_TYPE] != CELLS_MAX) {
        rows->style = total_phase ? STYLE_TOTAL_PHASE : STYLE_DATA_TABLE;
        rows->name = total_phase ? "Total Phase export" : "Saleae data table";
        rows->address_bits = 7;
    } else if (columns[COLUMN_RESULT] != CELLS_MAX) {
        rows->style = STYLE_RESULT_LIST;
    } else if (columns[COLUMN_ADDRESS] != CELLS_MAX &&
               (columns[COLUMN_ACK] == CELLS_MAX ||
                text_equal_nocase(header.cells[columns[COLUMN_ACK]], "ack"))) {
        rows->style = columns[COLUMN_ACK] == CELLS_MAX ? STYLE_ROW_A_TRANSFER : STYLE_ROW_A_BYTE;
        rows->name = "Kingst analyzer export";
        rows->address_bits = 8;
    }
    const bool has_bytes =
        (columns[COLUMN_ADDRESS] != CELLS_MAX &&
         (columns[COLUMN_DATA] != CELLS_MAX || rows->style == STYLE_DATA_TABLE)) ||
        columns[COLUMN_MOSI] != CELLS_MAX || rows->style == STYLE_RESULT_LIST;
    return (columns[COLUMN_TIME] != CELLS_MAX && has_bytes) ||
           fail(error,
                "line %" PRIu64
                ": this table has no time, or neither I2C addresses and data nor MOSI bytes",
                table->stream->line);
}

bool decoded_rows_open(struct decoded_rows *rows, struct capture *capture, struct table *table,
                       struct error *error) {
    char *line = table->preamble[table->preamble_count - 1];
    rows->table = table;
    if (kernel_trace_is_line(line)) {
        rows->style = STYLE_KERNEL_TRACE;
        rows->name = "kernel trace";
        rows->address_bits = 7;
        return kernel_trace_open(&rows->trace, capture, table, error);
    }
    if (annotations_is_heading(line) || annotations_is_line(line)) {
        rows->style = STYLE_ANNOTATIONS;
        rows->name = annotations_is_heading(line) ? "DSView decoder export" : "sigrok annotations";
        return table_rewind(table, error) &&
               annotations_open(&rows->annotations, capture, table, line, error);
    }
    return read_heading(rows, table, error);
}

bool decoded_rows_rewind(struct decoded_rows *rows, struct error *error) {
    rows->annotations.is_waiting = false;
    rows->trace.count = 0;
    return table_rewind(rows->table, error);
}

bool decoded_rows_finish(struct decoded_rows *rows, decoded_taker *take, void *context,
                         struct error *error) {
    return kernel_trace_finish(&rows->trace, take, context, error);
}

struct taking {
    const struct decoded_rows *rows;
    const struct row *row;
    struct decoded_event event;
    decoded_taker *take;
    void *context;
    struct error *error;
};

static const char *cell(const struct taking *taking, enum decoded_column column) {
    const size_t index = taking->rows->columns[column];
    return index < taking->row->count ? taking->row->cells[index] : "";
}

static bool give(struct taking *taking, enum decoded_kind kind, const char *value, bool nack) {
    taking->event.kind = kind;
    taking->event.value = value;
    taking->event.nack = nack;
    return taking->take(taking->context, &taking->event, taking->error);
}

// A spreadsheet writes truth in its own language.
static bool is_true(const char *word) {
    static const char *const words[] = {"true", "1",    "wahr", "vrai", "verdadero",
                                        "vero", "waar", "read", NULL};
    return text_index(word, words) >= 0;
}

static bool is_nack(const char *word) {
    return text_after(word, "nak") != NULL || text_after(word, "nack") != NULL;
}

// Words such as "0x3F" or "1F*", where the star is a NACK.
static bool give_list(struct taking *taking, const char *list, uint64_t *count) {
    for (*count = 0; *(list = skip_spaces(list)) != '\0'; ++*count) {
        char word[24];
        const size_t length = strcspn(list, " ");
        const bool nack = list[length - 1] == '*';
        text_format(
            word, sizeof word, "%s%.*s",
            taking->rows->style == STYLE_TOTAL_PHASE && text_after_prefix(list, "0x") == NULL ? "0x"
                                                                                              : "",
            (int)(length - nack), list);
        list += length;
        const bool is_last_read = taking->event.read && *skip_spaces(list) == '\0';
        if (!give(taking, taking->event.kind == DECODED_BEGIN ? DECODED_ADDRESS : DECODED_BYTE,
                  word,
                  nack || (is_last_read && taking->rows->style == STYLE_ROW_A_TRANSFER &&
                           taking->event.kind != DECODED_BEGIN))) {
            return false;
        }
    }
    return true;
}

static bool take_transfer(struct taking *taking, bool stops) {
    uint64_t count = 0;
    uint64_t length = 0;
    if (!give(taking, DECODED_BEGIN, NULL, false) ||
        !give_list(taking, cell(taking, COLUMN_ADDRESS), &count)) {
        return false;
    }
    if (count != 1) {
        return fail(taking->error, "the row has no address; the file is cut short or damaged");
    }
    if (!give_list(taking, cell(taking, COLUMN_DATA), &count)) {
        return false;
    }
    length = strtoull(cell(taking, COLUMN_LENGTH), NULL, 10);
    if (length > count) {
        return fail(taking->error,
                    "the row shows %" PRIu64 " of its %" PRIu64
                    " bytes; export it again without shortening the data",
                    count, length);
    }
    return !stops || give(taking, DECODED_END, NULL, false);
}

// "0:02.100.250" or "0:02.100.250.125"
static bool read_total_phase_time(const char *text, int128 *ps) {
    static const uint64_t units_ps[] = {60000000000000, 1000000000000, 1000000000, 1000000, 1000};
    *ps = 0;
    for (size_t part = 0; part < COUNT_OF(units_ps) && is_digit(*text); part++) {
        char *end = NULL;
        *ps += (int128)strtoull(text, &end, 10) * units_ps[part];
        if (*end == '\0') {
            return part >= 2;
        }
        text = end + 1;
    }
    return false;
}

// "Setup Write to [0xE0] + ACK", "0x21 + ACK", "MOSI: 0x40;  MISO: 0xFF"
static bool take_result(struct taking *taking) {
    const char *result = cell(taking, COLUMN_RESULT);
    const char *mosi = text_after(result, "mosi:");
    const char *address = text_after_prefix(result, "setup") != NULL ? strchr(result, '[') : NULL;
    const char *ack = strrchr(result, '+');
    char value[48];
    if (mosi != NULL) {
        mosi = skip_spaces(mosi);
        text_format(value, sizeof value, "%.*s",
                    (int)(mosi[0] == '\0' ? 0 : 1 + strcspn(mosi + 1, ";")), mosi);
        return give(taking, DECODED_SPI_BYTE, value, false);
    }
    if (address != NULL && strrchr(address, ']') != NULL && ack != NULL) {
        text_format(value, sizeof value, "%.*s", (int)(strrchr(address, ']') - address - 1),
                    address + 1);
        taking->event.read = text_after(result, "setup read") != NULL;
        return give(taking, DECODED_END, NULL, false) && give(taking, DECODED_BEGIN, NULL, false) &&
               give(taking, DECODED_ADDRESS, value, is_nack(ack));
    }
    text_format(value, sizeof value, "%.*s",
                ack != NULL && ack > result ? (int)(ack - result - 1) : 0, result);
    return value[0] == '\0' || give(taking, DECODED_BYTE, value, is_nack(ack));
}

static bool take_frame(struct taking *taking) {
    static const char *const types[] = {"start",   "enable", "stop",   "disable",
                                        "address", "data",   "result", NULL};
    static const enum decoded_kind kinds[] = {DECODED_BEGIN,   DECODED_BEGIN,   DECODED_END,
                                              DECODED_END,     DECODED_ADDRESS, DECODED_BYTE,
                                              DECODED_SPI_BYTE};
    static const enum decoded_column values[] = {[DECODED_ADDRESS] = COLUMN_ADDRESS,
                                                 [DECODED_BYTE] = COLUMN_DATA,
                                                 [DECODED_SPI_BYTE] = COLUMN_MOSI};
    const int32_t type = text_index(cell(taking, COLUMN_TYPE), types);
    const char *ack = cell(taking, COLUMN_ACK);
    if (type < 0 && ack[0] != '\0' && cell(taking, COLUMN_DATA)[0] != '\0') {
        return fail(taking->error, "\"%.40s\" is not a type of I2C frame",
                    cell(taking, COLUMN_TYPE));
    }
    // Other analyzers have "data" rows too, but no ACK.
    if (type < 0 || (kinds[type] == DECODED_BYTE && ack[0] == '\0') ||
        (kinds[type] == DECODED_SPI_BYTE && cell(taking, COLUMN_MOSI)[0] == '\0')) {
        return true;
    }
    taking->event.packet = type == 1 || type == 3 ? "spi" : NULL;
    return give(taking, kinds[type], cell(taking, values[kinds[type]]), !is_true(ack));
}

static bool take_byte_row(struct taking *taking) {
    taking->event.packet = cell(taking, COLUMN_PACKET);
    if (taking->rows->columns[COLUMN_ADDRESS] == CELLS_MAX) {
        return cell(taking, COLUMN_MOSI)[0] == '\0' ||
               give(taking, DECODED_SPI_BYTE, cell(taking, COLUMN_MOSI), false);
    }
    const char *ack = cell(taking, COLUMN_ACK);
    if (ack[0] == '\0') {
        return fail(taking->error, "the row has no ACK or NAK; the file is cut short or damaged");
    }
    // Only an address that was refused has a row of its own.
    if (cell(taking, COLUMN_DATA)[0] == '\0' && !is_nack(ack)) {
        return fail(
            taking->error,
            "the row was acknowledged, but its Data is empty; export the table again, in hex");
    }
    if (cell(taking, COLUMN_DATA)[0] == '\0') {
        return give(taking, DECODED_END, NULL, false) && give(taking, DECODED_BEGIN, NULL, false) &&
               give(taking, DECODED_ADDRESS, cell(taking, COLUMN_ADDRESS), is_nack(ack)) &&
               give(taking, DECODED_END, NULL, false);
    }
    taking->event.address = cell(taking, COLUMN_ADDRESS);
    return give(taking, DECODED_BYTE, cell(taking, COLUMN_DATA), is_nack(ack));
}

bool decoded_rows_take(struct decoded_rows *rows, struct row *row, decoded_taker *take,
                       void *context, struct error *error) {
    struct taking taking = {
        .rows = rows, .row = row, .take = take, .context = context, .error = error};
    if (rows->style == STYLE_KERNEL_TRACE) {
        return kernel_trace_take(&rows->trace, row->cells[0], take, context, error);
    }
    if (rows->style == STYLE_ANNOTATIONS) {
        return annotations_take(&rows->annotations, rows->table, row, take, context, error);
    }
    if (rows->style == STYLE_ROW_A_BYTE && rows->table->separator == ',' &&
        rows->columns[COLUMN_TIME] + 1 < row->count &&
        table_has_split_decimal(row, rows->columns[COLUMN_TIME], rows->column_count)) {
        table_join_decimal(row, rows->columns[COLUMN_TIME]);
    }
    const char *time = cell(&taking, COLUMN_TIME);
    const char *type = cell(&taking, COLUMN_TYPE);
    if (rows->style == STYLE_TOTAL_PHASE && text_after(type, "transaction") == NULL) {
        return true;
    }
    if (rows->style == STYLE_TOTAL_PHASE ? !read_total_phase_time(time, &taking.event.time_ps)
                                         : !table_time(time, 12, &taking.event.time_ps)) {
        return fail(error, "\"%.40s\" is not a time", time);
    }
    taking.event.read =
        is_true(cell(&taking, COLUMN_DIRECTION)) || text_after_prefix(type, "read") != NULL;
    switch (rows->style) {
    case STYLE_TOTAL_PHASE:
        if (rows->columns[COLUMN_ADDRESS] == CELLS_MAX) {
            return fail(error, "only I2C transactions can be read from a Total Phase export");
        }
        return take_transfer(&taking, !text_equal_nocase(cell(&taking, COLUMN_START_STOP), "s"));
    case STYLE_ROW_A_TRANSFER:
        return take_transfer(&taking, true);
    case STYLE_RESULT_LIST:
        return take_result(&taking);
    case STYLE_DATA_TABLE:
        return take_frame(&taking);
    default:
        return take_byte_row(&taking);
    }
}
