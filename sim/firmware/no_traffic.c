#include "sim/firmware/no_traffic.h"

// Fewer edges than one byte's clock has are a pin being set up, or a lamp.
enum { BYTE_EDGES = 16, SET_UP_EDGES = 2 };

struct wires {
    size_t count;
    enum line lines[3]; // the clock first, then the data
};

static uint64_t edges_on(const struct pins *pins, enum line line) {
    return pins->history[pins->wiring.pins[line]].edges;
}

static int32_t busiest_unwired_pin(const struct pins *pins) {
    int32_t busiest = NO_PIN;
    for (int32_t pin = 0; pin < PIN_COUNT; pin++) {
        if (pins->history[pin].edges >=
                (busiest != NO_PIN ? pins->history[busiest].edges + 1 : BYTE_EDGES) &&
            wiring_find(&pins->wiring, pin) == WIRE_COUNT) {
            busiest = pin;
        }
    }
    return busiest;
}

static void say_other_pin(const struct pins *pins, struct text *why) {
    const int32_t pin = busiest_unwired_pin(pins);
    if (pin != NO_PIN) {
        text_add(why, " %s, which is wired to nothing, changed %llu times.",
                 wiring_pin_name(pin).text, (unsigned long long)pins->history[pin].edges);
    }
}

static bool blame_a_pin(const struct pins *pins, const struct wires *wires, struct text *why) {
    for (const enum line *line = wires->lines; line < wires->lines + wires->count; line++) {
        if (pins->wiring.pins[*line] == NO_PIN) {
            text_add(why, " No pin is wired to %s; say which with --wire.", line_name(*line).text);
            say_other_pin(pins, why);
            return true;
        }
    }
    for (const enum line *line = wires->lines; line < wires->lines + wires->count; line++) {
        const int32_t pin = pins->wiring.pins[*line];
        if (pins->history[pin].idle_writes > SET_UP_EDGES &&
            edges_on(pins, *line) <= SET_UP_EDGES) {
            text_add(
                why,
                " %s (%s) is written, but it is an input, and drives nothing. Make it an output first.",
                wiring_pin_name(pin).text, line_name(*line).text);
            return true;
        }
    }
    return false;
}

static void blame_the_wiring(const struct pins *pins, const struct wires *wires, struct text *why) {
    const enum line clock = wires->lines[0];
    enum line busiest = clock;
    enum line stillest = clock;
    for (const enum line *line = wires->lines; line < wires->lines + wires->count; line++) {
        busiest = edges_on(pins, *line) > edges_on(pins, busiest) ? *line : busiest;
        stillest = edges_on(pins, *line) < edges_on(pins, stillest) ? *line : stillest;
    }
    if (busiest != clock && edges_on(pins, busiest) >= BYTE_EDGES) {
        text_add(why, " %s (%s) moves like a clock, and %s (%s) less: they seem to be swapped.",
                 wiring_pin_name(pins->wiring.pins[busiest]).text, line_name(busiest).text,
                 wiring_pin_name(pins->wiring.pins[clock]).text, line_name(clock).text);
    } else if (edges_on(pins, stillest) <= SET_UP_EDGES) {
        const enum line line = edges_on(pins, clock) <= SET_UP_EDGES ? clock : stillest;
        text_add(why, " %s (%s) never pulsed.", wiring_pin_name(pins->wiring.pins[line]).text,
                 line_name(line).text);
        say_other_pin(pins, why);
    } else if (wires->count > 2 && edges_on(pins, wires->lines[2]) > edges_on(pins, LINE_DIN)) {
        text_add(why, " STB moves more often than DIN: they seem to be swapped.");
    }
}

static bool say_other_addresses(const struct board *board, struct text *why) {
    uint32_t count = 0;
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (board->watch.called >> address & 1) {
            if (count < 6) {
                text_add(why, "%s0x%02X", count == 0 ? " The firmware called " : ", ", address);
            }
            text_add(why, "%s", count == 6 ? " and more" : "");
            count++;
        }
    }
    text_add(why, "%s", count > 0 ? "." : "");
    return count > 0;
}

// One of these already says why.
static bool is_explained(const struct board *board, const struct chip *chip) {
    bool explained = false;
    for (const struct finding *finding = board->findings.items;
         finding < board->findings.items + board->findings.count; finding++) {
        explained |= finding->key.chip == chip->index &&
                     finding->key.code == FINDING_WRONG_ADDRESS && !finding->key.lowered;
    }
    return explained;
}

static void report(struct board *board, const struct pins *pins, const struct chip *chip) {
    const bool is_i2c = chip_model(chip)->bus == BUS_I2C;
    const struct wires wires =
        is_i2c ? (struct wires){2, {LINE_SCL, LINE_SDA}}
               : (struct wires){3, {LINE_CLK, LINE_DIN, chip->three_wire.strobe}};
    char cause[300];
    struct text why = TEXT_IN(cause);
    const bool swapped = pins != NULL && is_i2c && pins->wiring.pins[LINE_SCL] != NO_PIN &&
                         pins->wiring.pins[LINE_SDA] != NO_PIN &&
                         edges_on(pins, LINE_SDA) > edges_on(pins, LINE_SCL);
    if ((!is_i2c || swapped || !say_other_addresses(board, &why)) && pins != NULL &&
        !blame_a_pin(pins, &wires, &why)) {
        blame_the_wiring(pins, &wires, &why);
    }
    char what[40] = "a byte";
    if (is_i2c) {
        text_format(what, sizeof what, "its address, 0x%02X", chip->i2c.address);
    }
    chip_report_at(chip, &board->findings, board->now_ns, FINDING_NO_TRAFFIC, 0,
                   "The firmware ran for %s, and the chip never got %s.%s",
                   time_format_short(board->now_ns).text, what, cause);
}

void no_traffic_report(struct board *board, const struct pins *pins) {
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (!(board->watch.reached & BIT(chip->index)) && !is_explained(board, chip)) {
            report(board, pins, chip);
        }
    }
    if (board->chip_count == 0 && pins != NULL) {
        char cause[300];
        struct text why = TEXT_IN(cause);
        if (!say_other_addresses(board, &why)) {
            say_other_pin(pins, &why);
        }
        findings_raise(
            &board->findings, (struct finding_key){FINDING_NO_TRAFFIC, OF_FIRMWARE, 0, false},
            board->now_ns, 1,
            "The firmware ran for %s, "
            "and sent nothing that is for a chip that etsim knows.%s If it starts later, "
            "run it for longer; if it waits for an input, see --set.",
            time_format_short(board->now_ns).text, cause);
    }
}
