/* The short delay, under its new and its old name. */
#ifndef ETSIM_ESP_IDF_ESP_ROM_SYS_H
#define ETSIM_ESP_IDF_ESP_ROM_SYS_H

#include "esp_err.h"

#define esp_rom_printf printf
#define ets_printf printf
#define ets_delay_us esp_rom_delay_us

static inline void esp_rom_delay_us(uint32_t us) {
    etsim_wait(etsim_adapter_board(), us * ETSIM_US);
}

#endif
