#include "sim/firmware/pins.h"

void pins_init(struct pins *pins, struct board *board, struct pin pin) {
    pins->board = board;
    pins->wiring = wiring_none();
    pins->low_lines = 0;
    pins_reset(pins, pin);
}

void pins_reset(struct pins *pins, struct pin pin) {
    for (size_t i = 0; i < PIN_COUNT; i++) {
        pins->pins[i] = pin;
    }
}

void pins_drive(struct pins *pins, uint64_t t_ns) {
    uint32_t low = 0;
    for (uint32_t line = 0; line < LINE_STB + board_strobe_count(pins->board); line++) {
        const int32_t pin = pins->wiring.pins[line];
        low |= pin != NO_PIN && pin_drive(&pins->pins[pin]) == DRIVE_LOW ? BIT(line) : 0;
    }
    if (low != pins->low_lines) {
        board_drive(pins->board, t_ns, low ^ pins->low_lines, ~low);
        pins->low_lines = low;
    }
}

void pins_drive_one(struct pins *pins, int32_t pin, uint64_t t_ns) {
    const uint32_t line = wiring_find(&pins->wiring, pin);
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

bool pins_read(struct pins *pins, int32_t pin, uint64_t t_ns) {
    const uint32_t wire = wiring_find(&pins->wiring, pin);
    const struct pin *state = &pins->pins[pin];
    if (wire == WIRE_IRQ) {
        return irq_level(pins->board, t_ns);
    }
    if (wire < LINE_COUNT) {
        return board_drive(pins->board, t_ns, 0, 0) & BIT(wire);
    }
    const enum pin_drive drive = state->direction == PIN_UNSET ? DRIVE_NONE : pin_drive(state);
    return drive == DRIVE_NONE ? state->pull != PULL_DOWN : drive == DRIVE_HIGH;
}
