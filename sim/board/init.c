// Builds a board from its description.
#include "bus/protocols/protocol.h"
#include "chips/other/stand_in.h"
#include "sim/board/board.h"
#include "sim/board/devices.h"
#include "sim/checks/checks.h"

#include <string.h>

// Bus 0 keeps the strobes that no chip has: in a capture they may select other devices.
static void add_buses(struct board *board) {
    for (enum bus_kind kind = 0; kind < BUS_KIND_COUNT; kind++) {
        for (uint32_t number = 0; number < BUSES_MAX; number++) {
            struct bus *bus = &board->buses[bus_index(kind, number)];
            *bus = (struct bus){.kind = kind,
                                .number = number,
                                .first_net = net_of(LINE_SCL, number),
                                .clock = BIT64(net_of(protocols[kind].clock, number)),
                                .data = BIT64(net_of(protocols[kind].data, number)),
                                .pull_due_ns = TIME_NEVER};
            bus->nets = bus->clock | bus->data;
            if (protocols[kind].has_strobe && number == 0) {
                bus->nets |= STROBE_BITS;
            }
        }
    }
    // Which addresses are called there is of interest even if it has no chip.
    board->active_buses = BIT(bus_index(BUS_I2C, 0));
}

static uint8_t *take_memory(struct board *board, size_t size) {
    uint8_t *memory = board->memory + board->memory_used;
    board->memory_used += (uint32_t)device_align(size);
    return memset(memory, 0, device_align(size));
}

static void add_chip(struct board *board, const struct board_config *config, uint32_t index) {
    const struct chip_model *model = board_config_model(config, index);
    struct chip *chip = &board->chips[index];
    chip_init(chip, &config->chips[index], take_memory(board, chip_memory_size(model)));
    chip->device.index = (uint8_t)index;
    chip->device.three_wire.strobe = (uint8_t)board_config_strobe(config, index);
    for (uint32_t other = 0; other < config->chip_count; other++) {
        chip->config.in_cascade |=
            chip->config.sync_from != NO_CHIP || config->chips[other].sync_from == (int32_t)index;
        if (other < index) {
            chip->led_offset += board_config_model(config, other)->led_count;
        }
    }
    const uint64_t nets = board_config_nets(config, index);
    chip->device.nets = nets;
    const uint32_t place = bus_index(model->device.bus, chip->config.bus_number);
    board->buses[bus_index(model->device.bus, 0)].nets &= ~(nets & STROBE_BITS);
    board->buses[place].nets |= nets;
    board->buses[place].devices |= BIT(index);
    board->buses[place].chips |= BIT(index);
    board->active_buses |= BIT(place);
}

// It takes part in the traffic from its first input on.
static void add_other(struct board *board, uint32_t index, const struct device_model *model,
                      uint32_t bus_number) {
    struct device *device = board_device(board, index);
    const uint8_t *state = take_memory(board, model->state_size);
    *device = (struct device){.index = (uint8_t)index,
                              .bus_number = (uint8_t)bus_number,
                              .powered = true,
                              .nets = board->buses[bus_index(model->bus, bus_number)].nets &
                                      ~(uint64_t)STROBE_BITS,
                              .state_at = (uint32_t)(state - (uint8_t *)device),
                              .i2c.readable = model->read != NULL};
    while (device_model(device) != model) {
        device->type++;
    }
}

void board_init(struct board *board, const struct board_config *config) {
    memset(board, 0, offsetof(struct board, memory));
    board->tap = BOARD_NO_TAP;
    board->engine = config->engine;
    board->chip_count = config->chip_count;
    board->driven = board->nets = ALL_NETS;
    board->pull_due_ns = TIME_NEVER;
    board->sole_listener = NO_CHIP;
    add_buses(board);
    for (uint32_t i = 0; i < config->chip_count; i++) {
        add_chip(board, config, i);
    }
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        add_other(board, BOARD_FIRST_STAND_IN + number, &stand_in_model, number);
    }
    for (uint32_t i = 0; i < config->choice_count; i++) {
        const struct reading_choice *choice = &config->choices[i];
        chip_readings(&board->chips[choice->chip])[choice->reading] =
            (struct reading_state){.value = choice->value, .settled = true};
    }
    for (struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        const int32_t leader = chip->config.sync_from;
        chip_start(chip, leader == NO_CHIP ? chip->config.osc_error_ppm
                                           : config->chips[leader].osc_error_ppm);
    }
    devices_review_stalls(board);
    checks_start(CHECKER(board));
}
