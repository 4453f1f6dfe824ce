// Which chips are on a board, on which buses, and how they are strapped.
#ifndef ETSIM_SIM_BOARD_CONFIG_H
#define ETSIM_SIM_BOARD_CONFIG_H

#include "bus/nets.h"
#include "chips/led/chip.h"

enum { BOARD_CHIPS_MAX = 16, BOARD_CHOICES_MAX = 1024, BOARD_RESERVED_MEMORY = 1024 };

// The value that a board gives to one reading of one chip.
struct reading_choice {
    uint8_t chip;
    uint8_t value;
    uint16_t reading;
};

struct board_config {
    uint32_t chip_count;
    enum engine engine;
    struct chip_config chips[BOARD_CHIPS_MAX];
    uint32_t choice_count;
    struct reading_choice choices[BOARD_CHOICES_MAX];
};

static inline const struct chip_model *board_config_model(const struct board_config *config,
                                                          uint32_t chip) {
    return chip_models[config->chips[chip].type];
}

// Refuses boards that cannot be built, such as two chips at one address; `culprit` is the later.
bool board_config_check(const struct board_config *config, uint32_t *culprit, struct error *error);
// The index of the chip with this id, or NO_CHIP.
int32_t board_config_find(const struct board_config *config, const char *id);
// The 3-wire chips take the strobes in their order on the board, whichever bus they are on.
enum line board_config_strobe(const struct board_config *config, uint32_t chip);
// A bit for each net that the chip is on.
uint64_t board_config_nets(const struct board_config *config, uint32_t chip);

#endif
