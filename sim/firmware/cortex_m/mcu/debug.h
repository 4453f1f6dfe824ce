// The machine as gdb sees it.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_DEBUG_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_DEBUG_H

#include "sim/firmware/cortex_m/mcu/machine.h"

// The context of each is the machine.
const char *debug_describe(void *context);
size_t debug_get_register(void *context, uint32_t number, uint32_t *value);
void debug_set_register(void *context, uint32_t number, uint32_t value);
bool debug_read(void *context, uint32_t address, uint8_t *bytes, size_t count);
bool debug_write(void *context, uint32_t address, const uint8_t *bytes, size_t count);

#endif
