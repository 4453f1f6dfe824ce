#include "sim/firmware/settings.h"

#include <string.h>

static bool read_number(const char *text, uint32_t radix, uint64_t most, uint64_t *number) {
    return text != NULL && number_parse_whole(text, radix, number) && *number <= most;
}

static bool read_setting(struct setting *setting, const char *name, const char *value,
                         struct error *error) {
    static const char *const levels[] = {
        [DRIVE_NONE] = "z", [DRIVE_LOW] = "0", [DRIVE_HIGH] = "1", NULL};
    static const char *const answers[] = {"nack", "ack", NULL};
    uint64_t which = 0;
    uint64_t number = 0;
    if (text_after_prefix(name, "adc") != NULL) {
        const bool ok = (name[3] == '\0' || read_number(text_after_prefix(name, "adc:"), 10,
                                                        ADC_CHANNELS - 1, &which)) &&
                        read_number(value, 10, 4095, &number);
        *setting = (struct setting){SETTING_ADC, name[3] == '\0' ? EVERY_CHANNEL : (int64_t)which,
                                    (uint32_t)number};
        return ok ||
               fail(error,
                    "write adc=READING, or adc:CHANNEL=READING, with a reading from 0 to 4095");
    }
    if (text_after_prefix(name, "i2c") != NULL) {
        const bool ok = read_number(text_after_prefix(name, "i2c:"), 16, 0x7F, &which) &&
                        text_index(value, answers) >= 0;
        *setting =
            (struct setting){SETTING_DEVICE, (int64_t)which, text_index(value, answers) == 1};
        return ok || fail(error, "write a 7-bit address and ack or nack, as in i2c:0x68=ack");
    }
    if (text_after_prefix(name, "0x") != NULL) {
        const bool ok = read_number(name, 16, UINT32_MAX, &which) && which % 4 == 0 &&
                        read_number(value, 10, UINT32_MAX, &number);
        *setting = (struct setting){SETTING_REGISTER, (int64_t)which, (uint32_t)number};
        return ok ||
               fail(error, "write a register's address, a multiple of 4, and its 32-bit value, "
                           "as in 0x40006404=0x01");
    }
    *setting =
        (struct setting){SETTING_PIN, wiring_read_pin(name), (uint32_t)text_index(value, levels)};
    if (setting->which == NO_PIN) {
        return fail(error, "name a pin (PA0), an ADC channel (adc:3), an I2C address "
                           "(i2c:0x68) or a register (0x40006404)");
    }
    return text_index(value, levels) >= 0 ||
           fail(error, "a pin is set to 0, 1, or z to release it");
}

bool settings_add(struct settings *settings, const char *name, const char *value,
                  struct error *error) {
    if (settings->count == SETTINGS_MAX) {
        return fail(error, "at most %d inputs can be set at once", SETTINGS_MAX);
    }
    if (!read_setting(&settings->items[settings->count], name, value, error)) {
        error_prefix(error, "%.40s=%.40s", name, value);
        return false;
    }
    settings->count++;
    return true;
}

bool settings_parse(struct settings *settings, const char *text, struct error *error) {
    bool ok = true;
    for (const char *at = text; ok && *at != '\0'; at += strcspn(at, ","), at += *at == ',') {
        char word[96];
        char *value = word;
        if (strcspn(at, ",") >= sizeof word) {
            return fail(error, "\"%.20s...\" is longer than %zu characters", at, sizeof word - 1);
        }
        text_format(word, sizeof word, "%.*s", (int)strcspn(at, ","), at);
        const char *name = skip_spaces(text_split(&value, '='));
        ok = settings_add(settings, name, value != NULL ? value : "", error);
    }
    return ok;
}

void settings_set_stand_in(struct board *board, uint32_t address, bool answers) {
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        board_set(board, BOARD_FIRST_STAND_IN + number, address, answers);
    }
}

bool setting_apply_to_pins(const struct setting *setting, struct pins *pins, struct error *error) {
    if (setting->kind == SETTING_DEVICE) {
        const uint32_t address = (uint32_t)setting->which;
        for (uint32_t number = 0; number < BUSES_MAX; number++) {
            if (board_chip_at(pins->board, BUS_I2C, number, address) != NO_CHIP) {
                return fail(error, "i2c:0x%02X cannot be set: a chip has that address", address);
            }
        }
        settings_set_stand_in(pins->board, address, setting->value);
        return true;
    }
    const uint32_t wire = wiring_find(&pins->wiring, (int32_t)setting->which);
    if (wire != WIRE_COUNT) {
        return fail(error, "%s cannot be set: it is wired to %s",
                    wiring_pin_name((int32_t)setting->which).text, wire_name(wire).text);
    }
    pins->outside[setting->which] = setting->value;
    return true;
}
