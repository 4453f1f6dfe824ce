// The machine as avr-gdb sees it.
#ifndef ETSIM_SIM_FIRMWARE_AVR_DEBUG_H
#define ETSIM_SIM_FIRMWARE_AVR_DEBUG_H

#include "sim/firmware/avr/machine.h"

enum { DEBUG_AVR_STATUS = 32, DEBUG_AVR_SP, DEBUG_AVR_PC };

// The context of each is the machine.
size_t debug_avr_get_register(void *context, uint32_t number, uint32_t *value);
void debug_avr_set_register(void *context, uint32_t number, uint32_t value);
bool debug_avr_read(void *context, uint32_t address, uint8_t *bytes, size_t count);
bool debug_avr_write(void *context, uint32_t address, const uint8_t *bytes, size_t count);

#endif
