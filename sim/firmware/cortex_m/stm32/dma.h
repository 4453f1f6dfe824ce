// What peripherals ask of the DMA.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_DMA_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_DMA_H

#include "sim/firmware/cortex_m/mcu/machine.h"

// How many items the channel that serves this peripheral has yet to move.
uint32_t dma_items_left(const struct peripheral *peripheral, enum dma_way way);

#endif
