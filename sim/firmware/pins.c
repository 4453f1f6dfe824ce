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
    struct board *board = pins->board;
    const uint32_t wire = wiring_find(&pins->wiring, pin);
    t_ns = max_u64(t_ns, board->now_ns);
    if (wire < NET_COUNT && net_line(wire) == LINE_CLK) {
        if (pins->fallen_pin != NO_PIN && pins->other_select == NO_PIN &&
            t_ns - pins->fallen_ns < NS_PER_MS && (board->nets & STROBE_BITS) == STROBE_BITS) {
            pins->other_select = pins->fallen_pin;
        }
    } else if (low && wire == WIRE_COUNT) {
        pins->fallen_pin = pin;
        pins->fallen_ns = t_ns;
    } else if (!low) {
        if (pin == pins->fallen_pin) {
            pins->fallen_pin = NO_PIN;
        }
        if (pin == pins->other_select) {
            pins->other_select = NO_PIN;
        }
    }
    if (board->other_is_selected != (pins->other_select != NO_PIN)) {
        board_tell(board, INPUT_OTHER_SELECTED, pins->other_select != NO_PIN);
    }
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

static uint64_t nets_pulled_low(const struct pins *pins) {
    uint64_t low = 0;
    for (uint64_t rest = pins->wiring.connected & ALL_NETS; rest != 0; rest &= rest - 1) {
        const int32_t net = __builtin_ctzll(rest);
        if (pin_drive(&pins->pins[pins->wiring.pins[net]]) == DRIVE_LOW) {
            low |= BIT64(net);
        }
    }
    return low;
}

bool pins_would_move(const struct pins *pins) {
    return nets_pulled_low(pins) != pins->low_nets;
}

void pins_drive(struct pins *pins, uint64_t t_ns) {
    const uint64_t low = nets_pulled_low(pins);
    if (low != pins->low_nets) {
        board_drive(pins->board, t_ns, low ^ pins->low_nets, ~low);
        pins->low_nets = low;
    }
}

void pins_drive_one(struct pins *pins, int32_t pin, uint64_t t_ns) {
    const uint32_t net = wiring_find(&pins->wiring, pin);
    pins_changed(pins, pin, t_ns);
    if (net < NET_COUNT) {
        const bool low = pin_drive(&pins->pins[pin]) == DRIVE_LOW;
        pins->low_nets = (pins->low_nets & ~BIT64(net)) | (low ? BIT64(net) : 0);
        board_drive(pins->board, t_ns, BIT64(net), ~pins->low_nets);
    }
}

void pins_connect_spare_i2c(struct pins *pins, int32_t scl, int32_t sda, uint64_t t_ns) {
    struct wiring *wiring = &pins->wiring;
    if (scl == NO_PIN || sda == NO_PIN || wiring_find(wiring, scl) != WIRE_COUNT ||
        wiring_find(wiring, sda) != WIRE_COUNT) {
        return;
    }
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        const struct bus *bus = &pins->board->buses[bus_index(BUS_I2C, number)];
        if (bus->devices != 0 && bus->chips == 0 && !(wiring->connected & bus->nets)) {
            wiring_connect(wiring, net_of(LINE_SCL, number), scl);
            wiring_connect(wiring, net_of(LINE_SDA, number), sda);
            pins_drive(pins, t_ns);
            return;
        }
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
    if (wire < NET_COUNT) {
        return board_wait(pins->board, t_ns) & BIT64(wire);
    }
    return unwired_level(pins, pin);
}

uint32_t pins_read_port(struct pins *pins, int32_t first, uint64_t t_ns) {
    uint32_t levels = 0;
    for (int32_t bit = 0; bit < PINS_PER_PORT; bit++) {
        levels |= (uint32_t)unwired_level(pins, first + bit) << bit;
    }
    for (uint64_t rest = pins->wiring.connected; rest != 0; rest &= rest - 1) {
        const int32_t wire = __builtin_ctzll(rest);
        const uint32_t bit = (uint32_t)(pins->wiring.pins[wire] - first);
        if (bit < PINS_PER_PORT) {
            levels = (levels & ~BIT(bit)) | (uint32_t)pins_read(pins, pins->wiring.pins[wire], t_ns)
                                                << bit;
        }
    }
    return levels;
}
