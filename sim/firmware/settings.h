// The rest of the board, as far as firmware can tell: "PA0=0",
// "adc:3=2048", "i2c:0x68=ack", "0x40023808=0x0A".
#ifndef ETSIM_SIM_FIRMWARE_SETTINGS_H
#define ETSIM_SIM_FIRMWARE_SETTINGS_H

#include "sim/firmware/pins.h"

enum { SETTINGS_MAX = 64, EVERY_CHANNEL = -1, ADC_CHANNELS = 32 };

enum setting_kind { SETTING_PIN, SETTING_ADC, SETTING_DEVICE, SETTING_REGISTER };

struct setting {
    enum setting_kind kind;
    int64_t which;  // a pin, a channel, an I2C address or a register
    uint32_t value; // for a pin, an enum pin_drive
};

struct settings {
    size_t count;
    struct setting items[SETTINGS_MAX];
};

bool settings_add(struct settings *settings, const char *name, const char *value,
                  struct error *error);
// NAME=VALUE, with commas between.
bool settings_parse(struct settings *settings, const char *text, struct error *error);
// The stand-in answers on every I2C bus.
void settings_set_stand_in(struct board *board, uint32_t address, bool answers);
// For a pin or a device.
bool setting_apply_to_pins(const struct setting *setting, struct pins *pins, struct error *error);

#endif
