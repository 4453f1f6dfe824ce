// The machine as gdb sees it.
#ifndef ETSIM_FIRMWARE_ARM_DEBUG_H
#define ETSIM_FIRMWARE_ARM_DEBUG_H

#include "sim/firmware/arm/machine.h"

// The context of each is the machine.
const char *debug_describe(void *context);
size_t debug_get_register(void *context, uint32_t number, uint32_t *value);
void debug_set_register(void *context, uint32_t number, uint32_t value);
bool debug_read(void *context, uint32_t address, uint8_t *bytes, size_t count);
bool debug_write(void *context, uint32_t address, const uint8_t *bytes, size_t count);

#endif
