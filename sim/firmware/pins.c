#include "sim/firmware/pins.h"
#include <string.h>

void pins_init(struct pins *pins, struct board *board, struct pin pin) {
    memset(pins, 0, sizeof *pins);
    pins->board = board;
    pins->wiring = wiring_none();
    pins->fallen_pin = pins->other_select = NO_PIN;
    pins_reset(pins, pin);
}

void pins_reset(struct pins *pins, struct pin pin) {
    for (size_t i = 0; i < PIN_COUNT; i++) {
        pins->pins[i] = pin;
        pins->history[i].latch = pin.latch;
    }
}

// A pin that falls just before CLK runs is another device's chip select, for as long as
// it stays low.
static void follow_other_select(struct pins *pins, int32_t pin, bool low, uint64_t t_ns) {
    const int32_t *wired = pins->wiring.pins;
    t_ns = max_u64(t_ns, pins->board->now_ns);
    if (pin == wired[LINE_CLK]) {
        if (pins->fallen_pin != NO_PIN && pins->other_select == NO_PIN &&
            t_ns - pins->fallen_ns < NS_PER_MS &&
            (pins->board->lines & STROBE_BITS) == STROBE_BITS) {
            pins->other_select = pins->fallen_pin;
        }
    } else if (!low) {
        pins->fallen_pin = pin == pins->fallen_pin ? NO_PIN : pins->fallen_pin;
        pins->other_select = pin == pins->other_select ? NO_PIN : pins->other_select;
    } else if (pin != wired[LINE_DIN] && wiring_find(&pins->wiring, pin) == WIRE_COUNT) {
        pins->fallen_pin = pin;
        pins->fallen_ns = t_ns;
    }
    pins->board->watch.other_is_selected = pins->other_select != NO_PIN;
}

void pins_changed(struct pins *pins, int32_t pin, uint64_t t_ns) {
    const struct pin *state = &pins->pins[pin];
    struct pin_history *history = &pins->history[pin];
    const bool low = pin_drive(state) == DRIVE_LOW;
    history->idle_writes += state->latch != history->latch && state->direction == PIN_INPUT &&
                            history->idle_writes < UINT32_MAX;
    history->latch = state->latch;
    if (low != history->low) {
        history->low = low;
        history->edges++;
        follow_other_select(pins, pin, low, t_ns);
        if (pins->recorder.record != NULL) {
            pins->recorder.record(pins->recorder.context, pin, !low, t_ns);
        }
    }
}

static uint32_t lines_pulled_low(const struct pins *pins) {
    const uint32_t count = LINE_STB + board_strobe_count(pins->board);
    uint32_t low = 0;
    for (uint32_t line = 0; line < count; line++) {
        const int32_t pin = pins->wiring.pins[line];
        low |= pin != NO_PIN && pin_drive(&pins->pins[pin]) == DRIVE_LOW ? BIT(line) : 0;
    }
    return low;
}

bool pins_would_move(const struct pins *pins) {
    return lines_pulled_low(pins) != pins->own_low_lines;
}

void pins_drive(struct pins *pins, uint64_t t_ns) {
    uint32_t low = pins->own_low_lines = lines_pulled_low(pins);
    if (pins->devices.addresses != 0 || pins->devices.pull_sda) {
        low |= devices_follow(&pins->devices, low) ? SDA_BIT : 0;
    }
    if (low != pins->low_lines) {
        board_drive(pins->board, t_ns, low ^ pins->low_lines, ~low);
        pins->low_lines = low;
    }
}

void pins_drive_one(struct pins *pins, int32_t pin, uint64_t t_ns) {
    const uint32_t line = wiring_find(&pins->wiring, pin);
    pins_changed(pins, pin, t_ns);
    if (line < LINE_COUNT) {
        const bool low = pin_drive(&pins->pins[pin]) == DRIVE_LOW;
        pins->low_lines = (pins->low_lines & ~BIT(line)) | (low ? BIT(line) : 0);
        board_drive(pins->board, t_ns, BIT(line), ~pins->low_lines);
    }
}

// The chips' IRQ pins are open-drain, and tied together.
static bool irq_level(struct board *board, uint64_t t_ns) {
    bool level = true;
    board_advance(board, t_ns);
    for (uint32_t i = 0; i < board->chip_count; i++) {
        level &= !chip_irq(&board->chips[i]);
    }
    return level;
}

static bool unwired_level(const struct pins *pins, int32_t pin) {
    const struct pin *state = &pins->pins[pin];
    const enum pin_drive own = state->direction == PIN_UNSET ? DRIVE_NONE : pin_drive(state);
    const enum pin_drive drive = own != DRIVE_NONE ? own : pins->outside[pin];
    return drive == DRIVE_NONE ? state->pull != PULL_DOWN : drive == DRIVE_HIGH;
}

bool pins_read(struct pins *pins, int32_t pin, uint64_t t_ns) {
    const uint32_t wire = wiring_find(&pins->wiring, pin);
    if (wire == WIRE_IRQ) {
        return irq_level(pins->board, t_ns);
    }
    if (wire < LINE_COUNT) {
        return board_drive(pins->board, t_ns, 0, 0) & BIT(wire);
    }
    return unwired_level(pins, pin);
}

uint32_t pins_read_port(struct pins *pins, int32_t first, uint64_t t_ns) {
    uint32_t levels = 0;
    for (int32_t bit = 0; bit < PINS_PER_PORT; bit++) {
        levels |= (uint32_t)unwired_level(pins, first + bit) << bit;
    }
    for (uint32_t wire = 0; wire < WIRE_COUNT; wire++) {
        const uint32_t bit = (uint32_t)(pins->wiring.pins[wire] - first);
        if (bit < PINS_PER_PORT) {
            levels = (levels & ~BIT(bit)) | (uint32_t)pins_read(pins, pins->wiring.pins[wire], t_ns)
                                                << bit;
        }
    }
    return levels;
}
