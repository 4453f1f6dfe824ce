#include "sim/firmware/wiring.h"

#include <string.h>

// Where an Arduino Uno's A0 comes in its numbering.
enum { FIRST_ANALOG_PIN = 14 };

struct wiring wiring_none(void) {
    struct wiring wiring = {0};
    for (size_t i = 0; i < WIRE_COUNT; i++) {
        wiring.pins[i] = NO_PIN;
    }
    return wiring;
}

void wiring_connect(struct wiring *wiring, uint32_t wire, int32_t pin) {
    wiring->pins[wire] = pin;
    wiring->connected &= ~BIT64(wire);
    if (pin != NO_PIN) {
        wiring->connected |= BIT64(wire);
    }
}

struct short_text wire_name(uint32_t wire) {
    return wire == WIRE_IRQ ? (struct short_text){"IRQ"} : net_name(wire);
}

int32_t wiring_read_pin(const char *text) {
    uint64_t number = 0;
    const int32_t first = text[0] | 0x20;
    if (first == 'p') {
        const int32_t port = (text[1] | 0x20) - 'a';
        const bool ok = port >= 0 && port < PORTS_MAX &&
                        number_parse_whole(text + 2, 10, &number) && number < PINS_PER_PORT;
        return ok ? PIN_OF_PORT('A' + port, (int32_t)number) : NO_PIN;
    }
    const bool ok = number_parse_whole(text + (first == 'a' || first == 'd'), 10, &number) &&
                    number < FIRST_PORT_PIN - FIRST_ANALOG_PIN;
    return ok ? (int32_t)number + (first == 'a' ? FIRST_ANALOG_PIN : 0) : NO_PIN;
}

bool wiring_parse(struct wiring *wiring, const char *text, struct error *error) {
    for (const char *at = text; at != NULL && *at != '\0';
         at += strcspn(at, ","), at += *at == ',') {
        char word[64];
        text_format(word, sizeof word, "%.*s", (int)strcspn(at, ","), at);
        char *pin_name = word;
        const char *name = skip_spaces(text_split(&pin_name, '='));
        const int32_t found = text_equal_nocase(name, "irq") ? WIRE_IRQ : net_find(name);
        const int32_t pin = pin_name != NULL ? wiring_read_pin(pin_name) : NO_PIN;
        if (found == NO_NET || pin == NO_PIN) {
            return fail(error,
                        "wire \"%.*s\": write LINE=PIN, with a pin such as PB2 or 10. "
                        "The lines are scl, sda, clk, din, stb and irq, "
                        "and for a second bus or strobe scl2, stb2 and so on",
                        (int)strcspn(at, ","), at);
        }
        const uint32_t wire = (uint32_t)found;
        const uint32_t other = wiring_find(wiring, pin);
        if (other != WIRE_COUNT && other != wire) {
            return fail(error, "pin %s is wired to two lines", pin_name);
        }
        wiring_connect(wiring, wire, pin);
    }
    return true;
}

struct short_text wiring_pin_name(int32_t pin) {
    struct short_text name;
    if (pin < FIRST_PORT_PIN) {
        text_format(name.text, sizeof name.text, "%d", pin);
    } else {
        text_format(name.text, sizeof name.text, "P%c%d",
                    'A' + (pin - FIRST_PORT_PIN) / PINS_PER_PORT, pin % PINS_PER_PORT);
    }
    return name;
}

void wiring_say(const struct wiring *wiring, struct text *text) {
    const char *separator = "";
    for (uint32_t wire = 0; wire < WIRE_COUNT; wire++) {
        struct short_text name = wire_name(wire);
        for (char *at = name.text; *at != '\0'; at++) {
            *at |= 0x20;
        }
        if (wiring->pins[wire] != NO_PIN) {
            text_add(text, "%s%s=%s", separator, name.text,
                     wiring_pin_name(wiring->pins[wire]).text);
            separator = ",";
        }
    }
}
