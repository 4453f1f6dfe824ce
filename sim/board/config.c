#include "sim/board/config.h"

#include "bus/protocols/protocol.h"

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
        strobe += protocols[board_config_model(config, i)->device.bus].has_strobe;
    }
    return strobe;
}

uint64_t board_config_nets(const struct board_config *config, uint32_t chip) {
    const struct protocol *protocol = &protocols[board_config_model(config, chip)->device.bus];
    uint32_t lines = BIT(protocol->clock) | BIT(protocol->data);
    if (protocol->has_strobe) {
        lines |= BIT(board_config_strobe(config, chip));
    }
    return nets_of_lines(lines, config->chips[chip].bus_number);
}

static bool check_room(const struct board_config *config, uint32_t last, struct error *error) {
    // The rest is for the devices that every board has.
    const size_t room = DEVICE_MEMORY_SIZE - BOARD_RESERVED_MEMORY;
    size_t memory = 0;
    uint32_t leds = 0;
    for (uint32_t i = 0; i <= last; i++) {
        memory += chip_memory_size(board_config_model(config, i));
        leds += board_config_model(config, i)->led_count;
    }
    if (leds > LEDS_MAX) {
        return fail(error, "the chips of a board can have at most %d LEDs together", LEDS_MAX);
    }
    return memory <= room ||
           fail(error, "the chips of a board can have at most %zu bytes of state together", room);
}

static bool check_chip(const struct board_config *config, uint32_t index, struct error *error) {
    const struct chip_config *chip = &config->chips[index];
    const uint8_t address = chip_models[chip->type]->addresses[chip->strap];
    if (board_config_find(config, chip->id) != (int32_t)index) {
        return fail(error, "two chips have the id \"%s\"; give each an \"id\" of its own",
                    chip->id);
    }
    for (const struct chip_config *other = config->chips; other < chip; other++) {
        if (address != 0 && other->bus_number == chip->bus_number &&
            address == chip_models[other->type]->addresses[other->strap]) {
            return fail(error,
                        "\"%s\" and \"%s\" both answer address 0x%02X; "
                        "give one of them another \"addr_pin\" or \"bus\"",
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
                chip->id, leader->id, chip_models[chip->type]->device.type);
        }
    }
    return true;
}

bool board_config_check(const struct board_config *config, uint32_t *culprit, struct error *error) {
    for (*culprit = 0; *culprit < config->chip_count; (*culprit)++) {
        if (!check_chip(config, *culprit, error) || !check_room(config, *culprit, error)) {
            return false;
        }
    }
    return true;
}
