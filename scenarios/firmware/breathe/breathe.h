// An ET6296Y driver for the STM32 HAL. It knows nothing of etsim.
#ifndef BREATHE_H
#define BREATHE_H

#include "stm32f4xx_hal.h"

HAL_StatusTypeDef breathe_init(I2C_HandleTypeDef *i2c);
// One breath on one LED. Returns when the chip pulls IRQ (PB0) low.
HAL_StatusTypeDef breathe_once(I2C_HandleTypeDef *i2c, uint8_t led);

#endif
