#include "sim/board/config.h"

#include <string.h>

int32_t board_config_find(const struct board_config *config, const char *id) {
    for (uint32_t i = 0; i < config->chip_count; i++) {
        if (strcmp(config->chips[i].id, id) == 0) {
            return (int32_t)i;
        }
    }
    return NO_CHIP;
}

enum line board_config_strobe(const struct board_config *config, uint32_t chip) {
    enum line strobe = LINE_STB;
    for (uint32_t i = 0; i < chip; i++) {
        strobe += chip_models[config->chips[i].type]->bus == BUS_THREE_WIRE;
    }
    return strobe;
}

static bool check_chip(const struct board_config *config, uint32_t index, struct error *error) {
    const struct chip_config *chip = &config->chips[index];
    const uint8_t address = chip_models[chip->type]->addresses[chip->strap];
    if (board_config_find(config, chip->id) != (int32_t)index) {
        return fail(error, "two chips have the id \"%s\"; give each an \"id\" of its own",
                    chip->id);
    }
    for (const struct chip_config *other = config->chips; other < chip; other++) {
        if (address != 0 && address == chip_models[other->type]->addresses[other->strap]) {
            return fail(
                error,
                "\"%s\" and \"%s\" both answer address 0x%02X; give one another \"addr_pin\"",
                other->id, chip->id, address);
        }
    }
    if (chip->sync_from != NO_CHIP) {
        const struct chip_config *leader = &config->chips[chip->sync_from];
        if (leader->type != chip->type || leader->strap != STRAP_GND || chip->strap == STRAP_GND) {
            return fail(
                error,
                "\"%s\" cannot take SYNCLK from \"%s\": the %s with addr_pin gnd drives it, "
                "and the one with vdd follows",
                chip->id, leader->id, chip_models[chip->type]->type);
        }
    }
    return true;
}

bool board_config_check(const struct board_config *config, uint32_t *culprit, struct error *error) {
    for (*culprit = 0; *culprit < config->chip_count; (*culprit)++) {
        if (!check_chip(config, *culprit, error)) {
            return false;
        }
    }
    return true;
}
