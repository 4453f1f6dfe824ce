// PulseView writes "100-140 I²C: Address/data: Start", with sample numbers; sigrok-cli
// "i2c-1: Start", perhaps after them. DSView writes "Id,Time[ns]," and a column for each row
// of the decoder.
#include "bus/capture/formats/csv/annotations.h"

#include <stdlib.h>
#include <string.h>

// For lines that have no sample numbers: slow enough for a byte to fit between two.
enum { SAMPLES_A_LINE = 50 };

static const char *const row_names[] = {[ANNOTATIONS_I2C] = "address/data",
                                        [ANNOTATIONS_SPI_FRAMES] = "mosi transfer",
                                        [ANNOTATIONS_SPI_BYTES] = "mosi data"};

bool annotations_is_heading(const char *line) {
    return text_after_prefix(line + (line[0] == '"'), "id") != NULL &&
           text_after(line, "time[ns]") != NULL;
}

static const char *after_samples(const char *line) {
    const size_t first = strspn(line, "0123456789");
    const size_t second = line[first] == '-' ? strspn(line + first + 1, "0123456789") : 0;
    return first > 0 && second > 0 && line[first + 1 + second] == ' ' ? line + first + second + 2
                                                                      : NULL;
}

bool annotations_is_line(const char *line) {
    return (after_samples(line) != NULL && strstr(line, ": ") != NULL) ||
           (text_after_prefix(line, "i2c-") != NULL && strstr(line, ": ") != NULL);
}

bool annotations_open(struct annotations *annotations, struct capture *capture, struct table *table,
                      char *first, struct error *error) {
    struct row row;
    *annotations = (struct annotations){.spi_row = ANNOTATIONS_SPI_BYTES};
    if (annotations_is_heading(first)) {
        table_split(first, strlen(first), table->separator, &row);
        for (size_t i = 2; i < row.count; i++) {
            for (size_t kind = 0; kind < COUNT_OF(row_names); kind++) {
                if (text_after(row.cells[i], row_names[kind]) != NULL) {
                    annotations->columns[kind] = i;
                }
            }
        }
        annotations->spi_row = annotations->columns[ANNOTATIONS_SPI_FRAMES] != 0
                                   ? ANNOTATIONS_SPI_FRAMES
                                   : ANNOTATIONS_SPI_BYTES;
        return true;
    }
    table->separator = NO_SEPARATOR;
    annotations->rate_hz = capture_settle_rate(capture, 0);
    while (!capture_is_pressing(capture) && annotations->spi_row != ANNOTATIONS_SPI_FRAMES &&
           table_next(table, &row)) {
        annotations->spi_row = text_after(row.cells[0], row_names[ANNOTATIONS_SPI_FRAMES]) != NULL
                                   ? ANNOTATIONS_SPI_FRAMES
                                   : ANNOTATIONS_SPI_BYTES;
    }
    return stream_finish(table->stream, error);
}

struct giving {
    decoded_taker *take;
    void *context;
    struct error *error;
    int128 time_ps;
};

static bool give(const struct giving *giving, enum decoded_kind kind, const char *value,
                 const char *packet) {
    return giving->take(
        giving->context,
        &(struct decoded_event){
            .kind = kind, .time_ps = giving->time_ps, .value = value, .packet = packet},
        giving->error);
}

static void read_hex(char value[16], const char *text) {
    const size_t length = strcspn(text, " \"");
    text_format(value, 16, "%s%.*s",
                length == 8                             ? "0b"
                : text_after_prefix(text, "0x") != NULL ? ""
                                                        : "0x",
                (int)length, text);
}

static bool take_i2c(struct annotations *annotations, const char *text,
                     const struct giving *giving) {
    static const char *const words[] = {"ack", "nack", "start", "start repeat", "stop", NULL};
    enum { ACK, NACK, START, START_REPEAT, STOP };
    const int32_t word = text_index(text, words);
    const bool is_address = text_after_prefix(text, "address ") != NULL;
    const bool was_waiting = annotations->is_waiting;
    const bool is_byte =
        (is_address || text_after_prefix(text, "data ") != NULL) && strchr(text, ':') != NULL;
    if (word < 0 && !is_byte) {
        return true;
    }
    annotations->is_waiting = false;
    if (word == ACK || word == NACK) {
        annotations->waiting.nack = word == NACK;
        annotations->waiting.value = annotations->value;
        return !was_waiting || giving->take(giving->context, &annotations->waiting, giving->error);
    }
    if (was_waiting && is_byte) {
        return fail(
            giving->error,
            "the byte before this has no ACK or NACK; export the decoder's whole Address/Data row");
    }
    if (!is_byte) {
        return give(giving, word == STOP ? DECODED_END : DECODED_BEGIN, NULL, NULL);
    }
    annotations->is_waiting = true;
    annotations->waiting =
        (struct decoded_event){.kind = is_address ? DECODED_ADDRESS : DECODED_BYTE,
                               .time_ps = giving->time_ps,
                               .read = text_after(text, " read") != NULL};
    read_hex(annotations->value, skip_spaces(strchr(text, ':') + 1));
    return true;
}

static bool take_spi(const struct annotations *annotations, const char *text,
                     const struct giving *giving) {
    const bool is_frame = annotations->spi_row == ANNOTATIONS_SPI_FRAMES;
    bool ok = !is_frame || give(giving, DECODED_BEGIN, NULL, "spi");
    for (; ok && *(text = skip_spaces(text)) != '\0'; text += strcspn(text, " ")) {
        char value[16];
        read_hex(value, text);
        ok = give(giving, DECODED_SPI_BYTE, value, NULL);
    }
    return ok && (!is_frame || give(giving, DECODED_END, NULL, "spi"));
}

static bool take_line(struct annotations *annotations, const char *line, uint64_t number,
                      struct giving *giving) {
    if (!annotations_is_line(line) && strchr(line, ':') == NULL) {
        return fail(giving->error, "\"%.40s\" is not an annotation", line);
    }
    const char *spi = text_after(line, row_names[annotations->spi_row]);
    const char *i2c = text_after(line, row_names[ANNOTATIONS_I2C]) != NULL
                          ? text_after(line, row_names[ANNOTATIONS_I2C])
                          : text_after(line, "i2c-");
    const char *colon = spi != NULL || i2c != NULL ? strchr(spi != NULL ? spi : i2c, ':') : NULL;
    const uint64_t sample =
        after_samples(line) != NULL ? strtoull(line, NULL, 10) : number * SAMPLES_A_LINE;
    giving->time_ps = (int128)sample * NS_PER_S * PS_PER_NS / annotations->rate_hz;
    return colon == NULL || (spi != NULL ? take_spi(annotations, colon + 1, giving)
                                         : take_i2c(annotations, skip_spaces(colon + 1), giving));
}

bool annotations_take(struct annotations *annotations, const struct table *table,
                      const struct row *row, decoded_taker *take, void *context,
                      struct error *error) {
    struct giving giving = {take, context, error, 0};
    if (annotations->rate_hz != 0) {
        return take_line(annotations, row->cells[0], table->stream->line, &giving);
    }
    const size_t i2c = annotations->columns[ANNOTATIONS_I2C];
    const size_t spi = annotations->columns[annotations->spi_row];
    if (!table_time(row->cells[1], 3, &giving.time_ps)) {
        return fail(error, "\"%.40s\" is not a time", row->cells[1]);
    }
    return (i2c == 0 || i2c >= row->count || take_i2c(annotations, row->cells[i2c], &giving)) &&
           (spi == 0 || spi >= row->count || row->cells[spi][0] == '\0' ||
            take_spi(annotations, row->cells[spi], &giving));
}
