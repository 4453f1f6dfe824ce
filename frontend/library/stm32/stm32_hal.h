/* The part of the STM32 HAL that a driver names, on etsim_current(). It is installed under each
 * family's name too (stm32f4xx_hal.h and so on). Pins reach lines by --wire or etsim_wire(). */
#ifndef ETSIM_STM32_STM32_HAL_H
#define ETSIM_STM32_STM32_HAL_H

#include "stm32_hal_gpio.h"
#include "stm32_hal_i2c.h"
#include "stm32_hal_spi.h"
#include "stm32_hal_time.h"

#endif
