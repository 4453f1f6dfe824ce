// Which chips are on a board, and how they are strapped.
#ifndef ETSIM_SIM_BOARD_CONFIG_H
#define ETSIM_SIM_BOARD_CONFIG_H

#include "chips/led/chip.h"

enum { BOARD_CHIPS_MAX = 16 };

struct board_config {
    uint32_t chip_count;
    enum engine engine;
    struct chip_config chips[BOARD_CHIPS_MAX];
};

// Refuses boards that cannot be built, such as two chips at one address; `culprit` is the later.
bool board_config_check(const struct board_config *config, uint32_t *culprit, struct error *error);
// The index of the chip with this id, or NO_CHIP.
int32_t board_config_find(const struct board_config *config, const char *id);
enum line board_config_strobe(const struct board_config *config, uint32_t chip);

#endif
