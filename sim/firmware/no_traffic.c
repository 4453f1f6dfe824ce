#include "sim/firmware/no_traffic.h"
#include "bus/protocols/protocol.h"

// Fewer edges than one byte's clock has are a pin being set up, or a lamp.
enum { BYTE_EDGES = 16, SET_UP_EDGES = 2 };

struct wires {
    size_t count;
    uint32_t nets[3]; // the clock first, then the data
};

static uint64_t edges_on(const struct pins *pins, uint32_t net) {
    return pins->history[pins->wiring.pins[net]].edges;
}

static bool reaches_a_chip(const struct pins *pins, int32_t pin) {
    const uint32_t wire = wiring_find(&pins->wiring, pin);
    return wire < NET_COUNT && (board_used_nets(pins->board) & BIT64(wire));
}

static int32_t busiest_unwired_pin(const struct pins *pins) {
    int32_t busiest = NO_PIN;
    for (int32_t pin = 0; pin < PIN_COUNT; pin++) {
        if (pins->history[pin].edges >=
                (busiest != NO_PIN ? pins->history[busiest].edges + 1 : BYTE_EDGES) &&
            !reaches_a_chip(pins, pin)) {
            busiest = pin;
        }
    }
    return busiest;
}

static void say_other_pin(const struct pins *pins, struct text *why) {
    const int32_t pin = busiest_unwired_pin(pins);
    if (pin != NO_PIN) {
        text_add(why, " %s, which is not wired to a chip, changed %llu times.",
                 wiring_pin_name(pin).text, (unsigned long long)pins->history[pin].edges);
    }
}

static bool blame_a_pin(const struct pins *pins, const struct wires *wires, struct text *why) {
    for (const uint32_t *net = wires->nets; net < wires->nets + wires->count; net++) {
        if (pins->wiring.pins[*net] == NO_PIN) {
            text_add(why, " No pin is wired to %s; say which with --wire.", net_name(*net).text);
            say_other_pin(pins, why);
            return true;
        }
    }
    for (const uint32_t *net = wires->nets; net < wires->nets + wires->count; net++) {
        const int32_t pin = pins->wiring.pins[*net];
        if (pins->history[pin].idle_writes > SET_UP_EDGES && edges_on(pins, *net) <= SET_UP_EDGES) {
            text_add(
                why,
                " %s (%s) is written, but it is an input, and drives nothing. Make it an output first.",
                wiring_pin_name(pin).text, net_name(*net).text);
            return true;
        }
    }
    return false;
}

static void blame_the_wiring(const struct pins *pins, const struct wires *wires, struct text *why) {
    const uint32_t clock = wires->nets[0];
    uint32_t busiest = clock;
    uint32_t stillest = clock;
    for (const uint32_t *net = wires->nets; net < wires->nets + wires->count; net++) {
        if (edges_on(pins, *net) > edges_on(pins, busiest)) {
            busiest = *net;
        }
        if (edges_on(pins, *net) < edges_on(pins, stillest)) {
            stillest = *net;
        }
    }
    if (busiest != clock && edges_on(pins, busiest) >= BYTE_EDGES) {
        text_add(why,
                 " %s (%s) changes like a clock, and %s (%s) changes less often: "
                 "they seem to be swapped.",
                 wiring_pin_name(pins->wiring.pins[busiest]).text, net_name(busiest).text,
                 wiring_pin_name(pins->wiring.pins[clock]).text, net_name(clock).text);
    } else if (edges_on(pins, stillest) <= SET_UP_EDGES) {
        const uint32_t net = edges_on(pins, clock) <= SET_UP_EDGES ? clock : stillest;
        text_add(why, " %s (%s) never pulsed.", wiring_pin_name(pins->wiring.pins[net]).text,
                 net_name(net).text);
        say_other_pin(pins, why);
    } else if (wires->count > 2 &&
               edges_on(pins, wires->nets[2]) > edges_on(pins, wires->nets[1])) {
        text_add(why, " STB changes more often than DIN: they seem to be swapped.");
    }
}

static bool say_other_addresses(uint128 called, struct text *why) {
    uint32_t count = 0;
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (called >> address & 1) {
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
        explained |= finding->key.chip == chip->device.index &&
                     finding->key.code == FINDING_WRONG_ADDRESS && !finding->key.lowered;
    }
    return explained;
}

// Its address was called, but on another bus.
static bool say_other_bus(const struct board *board, const struct chip *chip, struct text *why) {
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        if ((board->checks.i2c[number].called >> chip_address(chip) & 1) &&
            board_chip_at(board, BUS_I2C, number, chip_address(chip)) == NO_CHIP) {
            text_add(why, " The firmware called that on bus %u, and the chip is on bus %u.",
                     number + 1, chip->device.bus_number + 1U);
            return true;
        }
    }
    return false;
}

static bool blame_the_address(const struct board *board, const struct pins *pins,
                              const struct chip *chip, const struct wires *wires,
                              struct text *why) {
    const bool is_swapped = pins != NULL && pins->wiring.pins[wires->nets[0]] != NO_PIN &&
                            pins->wiring.pins[wires->nets[1]] != NO_PIN &&
                            edges_on(pins, wires->nets[1]) > edges_on(pins, wires->nets[0]);
    return !is_swapped &&
           (say_other_bus(board, chip, why) ||
            say_other_addresses(board->checks.i2c[chip->device.bus_number].called, why));
}

static void report(struct board *board, const struct pins *pins, const struct chip *chip) {
    const struct protocol *protocol = &protocols[chip_model(chip)->device.bus];
    const uint32_t number = chip->device.bus_number;
    const struct wires wires = {protocol->has_strobe ? 3 : 2,
                                {net_of(protocol->clock, number), net_of(protocol->data, number),
                                 chip->device.three_wire.strobe}};
    char cause[300];
    struct text why = TEXT_IN(cause);
    if ((protocol->has_strobe || !blame_the_address(board, pins, chip, &wires, &why)) &&
        pins != NULL && !blame_a_pin(pins, &wires, &why)) {
        blame_the_wiring(pins, &wires, &why);
    }
    char what[40] = "a byte";
    if (!protocol->has_strobe) {
        text_format(what, sizeof what, "its address, 0x%02X", chip_address(chip));
    }
    board_report(board,
                 (struct finding_key){.code = FINDING_NO_TRAFFIC, .chip = chip->device.index},
                 board->now_ns, "The firmware ran for %s, and the chip never got %s.%s",
                 time_format_short(board->now_ns).text, what, cause);
}

void no_traffic_report(struct board *board, const struct pins *pins) {
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (!(board->checks.reached & BIT(chip->device.index)) && !is_explained(board, chip)) {
            report(board, pins, chip);
        }
    }
    if (board->chip_count == 0 && pins != NULL) {
        char cause[300];
        struct text why = TEXT_IN(cause);
        if (!say_other_addresses(board_called_addresses(board), &why)) {
            say_other_pin(pins, &why);
        }
        board_report(board, (struct finding_key){FINDING_NO_TRAFFIC, OF_FIRMWARE, 0, false},
                     board->now_ns,
                     "The firmware ran for %s, "
                     "and etsim found no traffic for a chip that it knows.%s If it starts later, "
                     "run it for longer; if it waits for an input, see --set.",
                     time_format_short(board->now_ns).text, cause);
    }
}
