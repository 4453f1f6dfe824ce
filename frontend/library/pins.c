// The processor's pins, for the adapters and for drivers that bit-bang.
#include "frontend/library/library.h"

// CubeMX writes a pin's first level before it sets the mode, so the first changes prove nothing.
enum { UNSET_CHANGES_NOTED = 4 };

static struct pin *pin_at(etsim_board *board, int pin) {
    library_wires(board);
    return pin >= 0 && pin < PIN_COUNT ? &board->pins.pins[pin] : NULL;
}

// A bit for each chip on the bus that this wire belongs to.
static uint32_t chips_beside(const struct board *wires, uint32_t wire) {
    for (const struct bus *bus = wires->buses; bus < wires->buses + COUNT_OF(wires->buses); bus++) {
        if (bus->nets & BIT64(wire)) {
            return bus->chips;
        }
    }
    return 0;
}

void etsim_wire_by_default(etsim_board *board, int line, int pin) {
    struct wiring *wiring = &board->pins.wiring;
    if (line >= 0 && line < LINE_COUNT && pin_at(board, pin) != NULL &&
        !early_keeps(board, (struct early_call){EARLY_DEFAULT_WIRE, line, (uint64_t)pin}) &&
        wiring->pins[line] == NO_PIN && wiring_find(wiring, pin) == WIRE_COUNT &&
        chips_beside(board->pins.board, (uint32_t)line) != 0) {
        wiring_connect(wiring, (uint32_t)line, pin);
    }
}

int etsim_wired_pin(etsim_board *board, int line) {
    return line >= 0 && line < LINE_COUNT ? board->pins.wiring.pins[line] : ETSIM_NO_PIN;
}

void etsim_set_pin_mode(etsim_board *board, int pin, etsim_pin_mode mode) {
    static const struct pin modes[] = {
        [ETSIM_PIN_UNSET] = {.direction = PIN_UNSET},
        [ETSIM_PIN_INPUT] = {.direction = PIN_INPUT},
        [ETSIM_PIN_INPUT_PULL_UP] = {.direction = PIN_INPUT, .pull = PULL_UP},
        [ETSIM_PIN_INPUT_PULL_DOWN] = {.direction = PIN_INPUT, .pull = PULL_DOWN},
        [ETSIM_PIN_OUTPUT] = {.direction = PIN_OUTPUT},
        [ETSIM_PIN_OPEN_DRAIN] = {.direction = PIN_OUTPUT, .open_drain = true},
    };
    struct pin *state = pin_at(board, pin);
    if (state != NULL && (size_t)mode < COUNT_OF(modes)) {
        const bool latch = state->latch;
        *state = modes[mode];
        state->latch = latch;
        if (!early_keeps(board, (struct early_call){EARLY_MODE, pin, mode})) {
            pins_drive_one(&board->pins, pin, 0);
        }
    }
}

bool etsim_pin_has_mode(etsim_board *board, int pin) {
    return pin_at(board, pin) != NULL && pin_at(board, pin)->direction != PIN_UNSET;
}

void etsim_mind_pin_modes(etsim_board *board) {
    board->minds_pin_modes = true;
}

static void note_unset(etsim_board *board, int pin) {
    const uint32_t line = wiring_find(&board->pins.wiring, pin);
    struct board *wires = board->pins.board;
    const uint32_t chips = chips_beside(wires, line);
    if (chips != 0 && board->unset_changes[pin] < UNSET_CHANGES_NOTED &&
        ++board->unset_changes[pin] == UNSET_CHANGES_NOTED) {
        board_report(
            wires,
            (struct finding_key){FINDING_UNCONFIGURED_PIN, (uint8_t)__builtin_ctz(chips), 0, false},
            wires->now_ns,
            "%s (%s) is written, but was never given a mode. etsim lets it drive; "
            "on a real processor it is an input until HAL_GPIO_Init() makes it an output.",
            wiring_pin_name(pin).text, net_name(line).text);
    }
}

void etsim_set_pin(etsim_board *board, int pin, bool level) {
    struct pin *state = pin_at(board, pin);
    if (state == NULL) {
        return;
    }
    const bool changes = state->latch != level;
    state->latch = level;
    board->written[pin] = true;
    if (early_keeps(board, (struct early_call){EARLY_LATCH, pin, level})) {
        return;
    }
    if (board->minds_pin_modes && state->direction == PIN_UNSET && changes) {
        note_unset(board, pin);
    }
    pins_drive_one(&board->pins, pin, 0);
}

int etsim_pin_latch(etsim_board *board, int pin) {
    return pin_at(board, pin) != NULL && board->written[pin] ? pin_at(board, pin)->latch : -1;
}

bool etsim_get_pin(etsim_board *board, int pin) {
    return pin_at(board, pin) == NULL || board->session == NULL || pins_read(&board->pins, pin, 0);
}
