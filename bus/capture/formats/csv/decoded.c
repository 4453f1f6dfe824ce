// Turns an analyzer's decoded bytes into edges again, at a speed that breaks no limit.
// A first pass over the rows settles what these tables leave unsaid.
#include "bus/base/unicode.h"
#include "bus/capture/formats/csv/decoded_rows.h"
#include "bus/capture/formats/csv/kinds.h"
#include "bus/protocols/i2c/controller.h"
#include "bus/protocols/three_wire/controller.h"

#include <stdlib.h>
#include <string.h>

enum { I2C_HZ = 400000, SPI_HZ = 1250000, WORD_SIZE = 48, BUS_COUNT = 2 };

// What the first pass saw.
struct survey {
    bool ascii, decimal, lone_digits;
    bool above_7_bits, parity_breaks, any_read;
    bool known_as_7_bit, known_as_8_bit;
    bool uses[BUS_COUNT];
    bool has_data, has_answers, has_begun;
    int128 first_ps;
    bool framed[BUS_COUNT]; // rows, or packet numbers, say where a transfer ends
    int128 closest_ps[BUS_COUNT];
};

// Where one bus stands.
struct transfer {
    bool open;
    bool read;
    bool any;
    int128 last_ps;
    char packet[WORD_SIZE];
    char address[WORD_SIZE];
};

struct decoded {
    struct capture *capture;
    struct decoded_rows rows;
    struct survey survey;
    enum radix radix;
    uint32_t address_bits;
    struct transfer transfers[BUS_COUNT];
    struct table_clock clock;
    struct controller controllers[BUS_COUNT];
};

// "0x21", "33", "0b0010 0001", "'8' (0x08)"; in ASCII, "'0'" is 0 but "4" is 34h.
static bool read_value(const char *text, enum radix radix, uint64_t *value) {
    static const char *const escapes[] = {"\\t", "\\n", "\\r", "' '",  "comma", "\\a",
                                          "\\b", "\\f", "\\v", "\\\\", "\\0",   NULL};
    char word[WORD_SIZE];
    const char *inner = text[0] == '\0' ? NULL : strstr(text + 1, "(0");
    if (inner != NULL || (text[0] == '\'' && is_digit(text[1]))) {
        const char *digits = inner != NULL ? inner + 1 : text + 1;
        text_format(word, sizeof word, "%.*s", (int)strcspn(digits, ")'"), digits);
        return number_parse_whole(word, 10, value);
    }
    if (text_index(text, escapes) >= 0) {
        *value = (uint8_t) "\t\n\r ,\a\b\f\v\\"[text_index(text, escapes)];
        return true;
    }
    if (text_after_prefix(text, "\\x") != NULL) {
        return number_parse_whole(text + 2, 16, value);
    }
    if ((uint8_t)text[0] >= 0x80 && unicode_length(text) == 1) {
        *value = unicode_next(&text);
        return true;
    }
    if (text[0] != '\0' && text[1] == '\0' && radix != RADIX_HEX &&
        (radix == RADIX_ASCII || !is_digit(text[0]))) {
        *value = (uint8_t)text[0];
        return true;
    }
    return number_parse_whole(text, radix == RADIX_HEX ? 16 : 10, value);
}

static enum bus_kind bus_of(const struct decoded_event *event) {
    const bool is_edge = event->kind == DECODED_BEGIN || event->kind == DECODED_END;
    return event->kind == DECODED_SPI_BYTE ||
                   (is_edge && event->packet != NULL && strcmp(event->packet, "spi") == 0)
               ? BUS_THREE_WIRE
               : BUS_I2C;
}

static void remember(struct transfer *transfer, const struct decoded_event *event) {
    transfer->any = true;
    transfer->last_ps = event->time_ps;
    transfer->read = event->read;
    text_format(transfer->packet, WORD_SIZE, "%s", event->packet != NULL ? event->packet : "");
    text_format(transfer->address, WORD_SIZE, "%s", event->address != NULL ? event->address : "");
}

static bool has_new_packet(const struct transfer *transfer, const struct decoded_event *event) {
    return event->packet != NULL && strncmp(event->packet, transfer->packet, WORD_SIZE - 1) != 0;
}

// The first pass

static void survey_value(struct decoded *decoded, const char *text) {
    struct survey *survey = &decoded->survey;
    const size_t digits = strspn(text, "0123456789");
    survey->lone_digits |= digits == 1 && text[1] == '\0';
    survey->decimal |= digits > 1 && text[digits] == '\0';
    survey->ascii |= digits == 0 && text[0] != '\0';
}

static void survey_address(struct decoded *decoded, const char *text, bool read,
                           bool acknowledged) {
    struct survey *survey = &decoded->survey;
    const struct capture_options *options = &decoded->capture->options;
    uint64_t address = 0;
    survey_value(decoded, text);
    if (read_value(text, options->radix, &address) && address <= UINT8_MAX) {
        survey->above_7_bits |= address > 0x7F;
        survey->parity_breaks |= (address & 1) != read;
        survey->any_read |= read;
        survey->known_as_7_bit |= address <= 0x7F && (options->known_addresses >> address & 1);
        survey->known_as_8_bit |= acknowledged && (options->known_addresses >> address / 2 & 1);
    }
}

static bool survey_event(void *context, const struct decoded_event *event, struct error *error) {
    (void)error;
    struct decoded *decoded = context;
    struct survey *survey = &decoded->survey;
    const enum bus_kind bus = bus_of(event);
    struct transfer *transfer = &decoded->transfers[bus];
    if (!survey->has_begun) {
        survey->first_ps = event->time_ps;
    }
    survey->has_begun = true;
    survey->has_data |= event->kind >= DECODED_BYTE;
    survey->has_answers |= event->kind == DECODED_ADDRESS && !event->nack;
    if (event->kind == DECODED_BEGIN || event->kind == DECODED_END) {
        survey->framed[bus] |= decoded->rows.style != STYLE_ROW_A_BYTE;
        return true;
    }
    survey->uses[bus] = true;
    if (event->kind == DECODED_ADDRESS) {
        survey_address(decoded, event->value, event->read, !event->nack);
        return true;
    }
    if (event->address != NULL) {
        survey_address(decoded, event->address, event->read, true);
    }
    survey_value(decoded, event->value);
    const int128 gap_ps = event->time_ps - transfer->last_ps;
    if (transfer->any && gap_ps > 0 &&
        (survey->closest_ps[bus] == 0 || gap_ps < survey->closest_ps[bus])) {
        survey->closest_ps[bus] = gap_ps;
    }
    survey->framed[bus] |= transfer->any && has_new_packet(transfer, event);
    remember(transfer, event);
    return true;
}

static void settle_address_bits(struct decoded *decoded) {
    const struct survey *survey = &decoded->survey;
    const struct capture *capture = decoded->capture;
    decoded->address_bits = capture->options.address_bits != 0 ? capture->options.address_bits
                                                               : decoded->rows.address_bits;
    if (decoded->address_bits != 0 || !survey->uses[BUS_I2C]) {
        return;
    }
    const bool looks_8_bit = !survey->parity_breaks && !survey->known_as_7_bit &&
                             (survey->any_read || survey->known_as_8_bit);
    decoded->address_bits = survey->above_7_bits || looks_8_bit ? 8 : 7;
    if (!survey->above_7_bits && !survey->parity_breaks) {
        capture_note(capture,
                     "the table does not say whether its addresses have 7 bits or 8; assuming %u "
                     "(--address-bits %u for the other)",
                     decoded->address_bits, 15 - decoded->address_bits);
    }
}

static bool settle(struct decoded *decoded, struct error *error) {
    const struct survey *survey = &decoded->survey;
    const struct capture *capture = decoded->capture;
    decoded->radix = capture->options.radix;
    if (decoded->radix == RADIX_UNKNOWN) {
        if (survey->ascii == survey->decimal && survey->lone_digits) {
            return fail(error, "its bytes could be decimal or ASCII; say which with --radix, "
                               "or export them as hex");
        }
        decoded->radix = survey->ascii ? RADIX_ASCII : RADIX_DECIMAL;
    }
    settle_address_bits(decoded);
    if (survey->first_ps != 0) {
        const int128 first_ns = survey->first_ps / PS_PER_NS;
        capture_note(capture, "times count from the table's first row, which it gives as %s s",
                     number_format((int64_t)(first_ns % INT64_MAX), 9).text);
    }
    if (survey->has_answers && !survey->has_data) {
        capture_note(capture,
                     "the table has addresses and no data at all; unless it is a scan of the bus, "
                     "its Data column is empty");
    }
    if ((survey->uses[BUS_I2C] && !survey->framed[BUS_I2C]) ||
        (survey->uses[BUS_THREE_WIRE] && !survey->framed[BUS_THREE_WIRE])) {
        capture_note(capture,
                     "the table does not say where transfers end; splitting them at pauses, "
                     "which can be wrong (export the raw data instead)");
    }
    if (survey->uses[BUS_THREE_WIRE] && !capture->options.msb_first) {
        capture_note(capture, "the table does not record the bit order; assuming LSB first "
                              "(--bit-order msb if the analyzer was set to that)");
    }
    return true;
}

// The edges

// Channel n is line n.
static uint64_t drive(const struct wire_port *port, uint64_t t_ns, uint32_t mask, uint32_t levels) {
    struct capture *capture = port->context;
    capture_reach(capture, max_u64(t_ns, capture->end_ns));
    capture_emit(capture, mask, levels, 0);
    return (uint32_t)capture->levels;
}

static void end_transfer(struct decoded *decoded, enum bus_kind bus) {
    struct controller *controller = &decoded->controllers[bus];
    controller->t_ns = max_u64(controller->t_ns, decoded->capture->end_ns);
    if (decoded->transfers[bus].open && bus == BUS_I2C) {
        i2c_stop(controller);
    } else if (decoded->transfers[bus].open) {
        three_wire_release(controller, LINE_STB);
    }
    decoded->transfers[bus].open = false;
}

static void begin_transfer(struct decoded *decoded, enum bus_kind bus, uint64_t t_ns) {
    struct controller *controller = &decoded->controllers[bus];
    // The controller waits before its first edge, and the row's time is that edge's.
    const uint64_t lead_ns = bus == BUS_I2C ? controller->low_ns : NS_PER_US;
    controller->t_ns = max_u64(decoded->capture->end_ns, t_ns - min_u64(t_ns, lead_ns));
    if (bus == BUS_I2C) {
        i2c_start(controller);
    } else {
        three_wire_select(controller, LINE_STB);
    }
    decoded->transfers[bus].open = true;
}

static bool send(struct decoded *decoded, enum decoded_kind kind, const char *text,
                 const struct decoded_event *event, struct error *error) {
    uint64_t value = 0;
    const bool is_7_bit = kind == DECODED_ADDRESS && decoded->address_bits != 8;
    if (!read_value(text, decoded->radix, &value) || value > (is_7_bit ? 0x7FU : 0xFFU)) {
        return fail(error, "\"%.40s\" is not %s", text,
                    is_7_bit ? "a 7-bit address (see --address-bits)" : "a byte (see --radix)");
    }
    const uint8_t byte =
        (uint8_t)(kind == DECODED_ADDRESS ? (value << is_7_bit & 0xFE) | event->read : value);
    struct controller *controller = &decoded->controllers[bus_of(event)];
    controller->t_ns = max_u64(controller->t_ns, decoded->capture->end_ns);
    if (kind == DECODED_SPI_BYTE) {
        three_wire_byte(controller,
                        decoded->capture->options.msb_first ? reverse_bits(byte) : byte);
    } else {
        i2c_bits(controller, byte);
        i2c_bit(controller, kind == event->kind && event->nack);
    }
    return true;
}

// Between I2C transfers there is at least an address byte; between 3-wire frames only a
// pulse of STB.
static bool starts_a_transfer(const struct decoded *decoded, enum bus_kind bus,
                              const struct decoded_event *event) {
    const struct transfer *transfer = &decoded->transfers[bus];
    const int128 pause_ps = decoded->survey.closest_ps[bus] / 10 * (bus == BUS_I2C ? 18 : 11);
    if (bus == BUS_I2C && event->address == NULL) {
        return false;
    }
    return !transfer->open || has_new_packet(transfer, event) ||
           (!decoded->survey.framed[bus] && event->time_ps - transfer->last_ps > pause_ps) ||
           (bus == BUS_I2C && (event->read != transfer->read ||
                               strncmp(event->address, transfer->address, WORD_SIZE - 1) != 0));
}

static bool play_event(void *context, const struct decoded_event *event, struct error *error) {
    struct decoded *decoded = context;
    const enum bus_kind bus = bus_of(event);
    uint64_t t_ns = 0;
    if (!table_clock_reach(&decoded->clock, event->time_ps, &t_ns, error)) {
        return false;
    }
    if (event->kind == DECODED_END) {
        end_transfer(decoded, bus);
        return true;
    }
    if (event->kind == DECODED_BEGIN ||
        (event->kind == DECODED_ADDRESS && !decoded->transfers[bus].open)) {
        begin_transfer(decoded, bus, t_ns);
    } else if (event->kind != DECODED_ADDRESS && starts_a_transfer(decoded, bus, event)) {
        end_transfer(decoded, bus);
        begin_transfer(decoded, bus, t_ns);
        if (bus == BUS_I2C && !send(decoded, DECODED_ADDRESS, event->address, event, error)) {
            return false;
        }
    }
    if (event->kind == DECODED_BEGIN || !decoded->transfers[bus].open) {
        return true;
    }
    remember(&decoded->transfers[bus], event);
    return send(decoded, event->kind, event->value, event, error);
}

static bool read_decoded(struct capture *capture, struct error *error) {
    struct decoded *decoded = capture->reader;
    struct table *table = decoded->rows.table;
    const struct wire_port port = {.drive = drive, .context = capture};
    decoded->controllers[BUS_I2C] = controller_make(port, BUS_I2C, I2C_HZ, 0);
    decoded->controllers[BUS_THREE_WIRE] = controller_make(port, BUS_THREE_WIRE, SPI_HZ, 0);
    decoded->clock.begun = false;
    memset(decoded->transfers, 0, sizeof decoded->transfers);
    capture_emit(capture, LINES_IDLE, LINES_IDLE, 0);
    bool ok = decoded_rows_rewind(&decoded->rows, error);
    struct row row;
    while (ok && !capture->stopped && table_next(table, &row)) {
        ok = decoded_rows_take(&decoded->rows, &row, play_event, decoded, error) ||
             table_fail_here(table, error);
    }
    ok = ok && decoded_rows_finish(&decoded->rows, play_event, decoded, error);
    end_transfer(decoded, BUS_I2C);
    end_transfer(decoded, BUS_THREE_WIRE);
    return ok && stream_finish(table->stream, error);
}

static void close_decoded(void *reader) {
    free(((struct decoded *)reader)->rows.table);
    free(reader);
}

bool table_open_decoded(struct capture *capture, struct table *table, struct error *error) {
    static const struct capture_format format = {read_decoded, close_decoded};
    struct decoded *decoded = calloc(1, sizeof *decoded);
    if (decoded == NULL) {
        free(table);
        return fail(error, "out of memory");
    }
    decoded->capture = capture;
    capture->format = &format;
    capture->reader = decoded;
    capture->is_decoded = true;
    if (!decoded_rows_open(&decoded->rows, capture, table, error) ||
        !decoded_rows_rewind(&decoded->rows, error)) {
        return false;
    }
    capture->format_name = decoded->rows.name;
    // Damage is reported when the rows before it have been played.
    struct row row;
    bool sound = true;
    while (sound && !capture_is_pressing(capture) && table_next(table, &row)) {
        sound = decoded_rows_take(&decoded->rows, &row, survey_event, decoded, error) ||
                table_fail_here(table, error);
    }
    sound = sound && decoded_rows_finish(&decoded->rows, survey_event, decoded, error);
    for (enum line line = 0; line <= LINE_STB; line++) {
        capture_add_channel(capture, "%s",
                            decoded->survey.uses[line <= LINE_SDA ? BUS_I2C : BUS_THREE_WIRE]
                                ? line_name(line).text
                                : "");
    }
    if (!decoded->survey.uses[BUS_I2C] && !decoded->survey.uses[BUS_THREE_WIRE]) {
        return sound && fail(error, "the table has no I2C or SPI bytes");
    }
    return settle(decoded, error);
}
