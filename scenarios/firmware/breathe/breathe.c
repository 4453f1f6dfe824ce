#include "breathe.h"

enum { ADDRESS = 0x63 << 1, TIMEOUT_MS = 100, BREATH_TIMEOUT_MS = 3000 };

static HAL_StatusTypeDef set(I2C_HandleTypeDef *i2c, uint8_t address, uint8_t value) {
    return HAL_I2C_Mem_Write(i2c, ADDRESS, address, I2C_MEMADD_SIZE_8BIT, &value, 1, TIMEOUT_MS);
}

HAL_StatusTypeDef breathe_init(I2C_HandleTypeDef *i2c) {
    // Awake, 30 mA, six lines; IRQ on; and every LED fixed, at the level of 0 that it has at reset.
    uint8_t registers[] = {0x00, 0x24, 0x80, 0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x3F};
    return HAL_I2C_Master_Transmit(i2c, ADDRESS, registers, sizeof registers, TIMEOUT_MS);
}

HAL_StatusTypeDef breathe_once(I2C_HandleTypeDef *i2c, uint8_t led) {
    // 0 to 124 and back, in steps of 1 that last 4 ms each.
    uint8_t frames[] = {0x20, 0x3F, 0x3F, 0x20};
    if (HAL_I2C_Mem_Write(i2c, ADDRESS, (uint16_t)(0x8000 | led * 16), I2C_MEMADD_SIZE_16BIT,
                          frames, sizeof frames, TIMEOUT_MS) != HAL_OK ||
        set(i2c, (uint8_t)(0x0A + led), 2 << 3 | 1) != HAL_OK ||
        set(i2c, (uint8_t)(0x03 + led / 8), (uint8_t) ~(1U << led % 8)) != HAL_OK ||
        set(i2c, 0x7F, 0x80) != HAL_OK) {
        return HAL_ERROR;
    }
    for (const uint32_t start = HAL_GetTick(); HAL_GPIO_ReadPin(GPIOB, GPIO_PIN_0) == GPIO_PIN_SET;
         HAL_Delay(1)) {
        if (HAL_GetTick() - start > BREATH_TIMEOUT_MS) {
            return HAL_TIMEOUT;
        }
    }
    return set(i2c, 0x7F, 0) == HAL_OK && set(i2c, (uint8_t)(0x03 + led / 8), 0xFF) == HAL_OK
               ? set(i2c, 0x02, 0)
               : HAL_ERROR;
}
