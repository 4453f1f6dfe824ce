// What every flash interface does alike: wait states, erasing, and reporting mistakes.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_FLASH_CELLS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_FLASH_CELLS_H

#include "sim/firmware/cortex_m/stm32/kinds.h"

struct flash_timing {
    uint8_t wait_states, line_size;
    bool prefetches, caches_code, caches_data;
};

void flash_set_timing(struct machine *machine, struct flash_timing timing);
// Does nothing for a part that lies outside the flash.
void flash_erase(struct peripheral *self, uint64_t offset, uint32_t size);
void flash_store(struct peripheral *self, uint32_t offset, uint32_t size, uint64_t value);
uint64_t flash_load(const struct peripheral *self, uint32_t offset, uint32_t size);
// `result` says what the part does with the write.
void flash_report_unerased(const struct peripheral *self, uint32_t offset, const char *result);
void flash_report_refused(const struct peripheral *self, uint32_t offset, const char *why);

#endif
