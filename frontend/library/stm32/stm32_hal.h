/* The part of the STM32 HAL that an LED driver uses, on etsim_current(). It is installed under each
 * family's name too (stm32f4xx_hal.h and so on). Pins reach lines by --wire or etsim_wire(). */
#ifndef ETSIM_STM32_HAL_H
#define ETSIM_STM32_HAL_H

#include <etsim.h>
#include <stdlib.h>
#include <string.h>

/* How long a call that touches a pin, or reads the tick, takes. */
#ifndef ETSIM_HAL_CALL_NS
#define ETSIM_HAL_CALL_NS 1000
#endif

typedef enum { HAL_OK, HAL_ERROR, HAL_BUSY, HAL_TIMEOUT } HAL_StatusTypeDef;
typedef enum { GPIO_PIN_RESET, GPIO_PIN_SET } GPIO_PinState;

typedef struct {
    uint32_t ClockSpeed; /* 0 leaves the board's clock as it is */
    uint32_t Timing, DutyCycle, OwnAddress1, AddressingMode, DualAddressMode, OwnAddress2,
        GeneralCallMode, NoStretchMode;
} I2C_InitTypeDef;

typedef struct {
    void *Instance;
    I2C_InitTypeDef Init;
    uint32_t ErrorCode;
} I2C_HandleTypeDef;

typedef struct {
    uint32_t Pin, Mode, Pull, Speed, Alternate;
} GPIO_InitTypeDef;

/* A port is only its letter, so that it is the same in every file. */
typedef char GPIO_TypeDef;

#define GPIOA ((GPIO_TypeDef *)'A')
#define GPIOB ((GPIO_TypeDef *)'B')
#define GPIOC ((GPIO_TypeDef *)'C')
#define GPIOD ((GPIO_TypeDef *)'D')
#define GPIOE ((GPIO_TypeDef *)'E')
#define GPIOF ((GPIO_TypeDef *)'F')
#define GPIOG ((GPIO_TypeDef *)'G')
#define GPIOH ((GPIO_TypeDef *)'H')

/* clang-format off */
enum {
    GPIO_PIN_0 = 0x0001, GPIO_PIN_1 = 0x0002, GPIO_PIN_2 = 0x0004, GPIO_PIN_3 = 0x0008,
    GPIO_PIN_4 = 0x0010, GPIO_PIN_5 = 0x0020, GPIO_PIN_6 = 0x0040, GPIO_PIN_7 = 0x0080,
    GPIO_PIN_8 = 0x0100, GPIO_PIN_9 = 0x0200, GPIO_PIN_10 = 0x0400, GPIO_PIN_11 = 0x0800,
    GPIO_PIN_12 = 0x1000, GPIO_PIN_13 = 0x2000, GPIO_PIN_14 = 0x4000, GPIO_PIN_15 = 0x8000
};
enum { GPIO_MODE_INPUT, GPIO_MODE_OUTPUT_PP, GPIO_MODE_OUTPUT_OD };
enum { GPIO_NOPULL, GPIO_PULLUP, GPIO_PULLDOWN };
enum { GPIO_SPEED_FREQ_LOW, GPIO_SPEED_FREQ_MEDIUM, GPIO_SPEED_FREQ_HIGH, GPIO_SPEED_FREQ_VERY_HIGH };
/* clang-format on */

#define HAL_MAX_DELAY 0xFFFFFFFFU
#define HAL_I2C_ERROR_NONE 0U
#define HAL_I2C_ERROR_AF 4U
#define I2C_MEMADD_SIZE_8BIT 1U
#define I2C_MEMADD_SIZE_16BIT 0x10U
#define __NOP() etsim_wait(etsim_current(), 20)

/* The HAL takes addresses shifted left. */
static inline HAL_StatusTypeDef etsim_hal_message(I2C_HandleTypeDef *i2c, uint16_t address,
                                                  const uint8_t *written, uint8_t *read,
                                                  size_t count, bool stop) {
    if (i2c->Init.ClockSpeed != 0) {
        etsim_i2c_set_hz(etsim_current(), i2c->Init.ClockSpeed);
    }
    const bool ok = etsim_i2c_message(etsim_current(), (uint8_t)(address >> 1), written, read,
                                      count, stop) == ETSIM_I2C_OK;
    i2c->ErrorCode = ok ? HAL_I2C_ERROR_NONE : HAL_I2C_ERROR_AF;
    return ok ? HAL_OK : HAL_ERROR;
}

static inline HAL_StatusTypeDef HAL_I2C_Init(I2C_HandleTypeDef *i2c) {
    return i2c != NULL ? HAL_OK : HAL_ERROR;
}

static inline uint32_t HAL_I2C_GetError(const I2C_HandleTypeDef *i2c) {
    return i2c->ErrorCode;
}

static inline HAL_StatusTypeDef HAL_I2C_Master_Transmit(I2C_HandleTypeDef *i2c, uint16_t address,
                                                        const uint8_t *bytes, uint16_t count,
                                                        uint32_t timeout) {
    (void)timeout;
    return etsim_hal_message(i2c, address, bytes, NULL, count, true);
}

static inline HAL_StatusTypeDef HAL_I2C_Master_Receive(I2C_HandleTypeDef *i2c, uint16_t address,
                                                       uint8_t *bytes, uint16_t count,
                                                       uint32_t timeout) {
    (void)timeout;
    return etsim_hal_message(i2c, address, NULL, bytes, count, true);
}

static inline HAL_StatusTypeDef HAL_I2C_IsDeviceReady(I2C_HandleTypeDef *i2c, uint16_t address,
                                                      uint32_t trials, uint32_t timeout) {
    (void)trials;
    return HAL_I2C_Master_Transmit(i2c, address, NULL, 0, timeout);
}

static inline HAL_StatusTypeDef HAL_I2C_Mem_Write(I2C_HandleTypeDef *i2c, uint16_t address,
                                                  uint16_t memory, uint16_t memory_size,
                                                  const uint8_t *bytes, uint16_t count,
                                                  uint32_t timeout) {
    (void)timeout;
    const size_t skipped = memory_size == I2C_MEMADD_SIZE_8BIT;
    uint8_t all[2 + UINT16_MAX];
    all[0] = (uint8_t)(memory >> 8);
    all[1] = (uint8_t)memory;
    memcpy(all + 2, bytes, count);
    return etsim_hal_message(i2c, address, all + skipped, NULL, 2U + count - skipped, true);
}

static inline HAL_StatusTypeDef HAL_I2C_Mem_Read(I2C_HandleTypeDef *i2c, uint16_t address,
                                                 uint16_t memory, uint16_t memory_size,
                                                 uint8_t *bytes, uint16_t count, uint32_t timeout) {
    const size_t skipped = memory_size == I2C_MEMADD_SIZE_8BIT;
    const uint8_t pointer[] = {(uint8_t)(memory >> 8), (uint8_t)memory};
    const HAL_StatusTypeDef status =
        etsim_hal_message(i2c, address, pointer + skipped, NULL, 2 - skipped, false);
    return status == HAL_OK ? HAL_I2C_Master_Receive(i2c, address, bytes, count, timeout) : status;
}

static inline void HAL_GPIO_WritePin(const GPIO_TypeDef *port, uint16_t pins, GPIO_PinState state) {
    etsim_mind_pin_modes(etsim_current());
    for (int bit = 0; bit < 16; bit++) {
        if (pins >> bit & 1) {
            etsim_set_pin(etsim_current(), ETSIM_PORT_PIN((int)(uintptr_t)port, bit),
                          state != GPIO_PIN_RESET);
        }
    }
    etsim_wait(etsim_current(), ETSIM_HAL_CALL_NS);
}

static inline GPIO_PinState HAL_GPIO_ReadPin(const GPIO_TypeDef *port, uint16_t pin) {
    etsim_wait(etsim_current(), ETSIM_HAL_CALL_NS);
    return pin != 0 && etsim_get_pin(etsim_current(),
                                     ETSIM_PORT_PIN((int)(uintptr_t)port, __builtin_ctz(pin)))
               ? GPIO_PIN_SET
               : GPIO_PIN_RESET;
}

static inline void HAL_GPIO_TogglePin(const GPIO_TypeDef *port, uint16_t pin) {
    HAL_GPIO_WritePin(port, pin,
                      HAL_GPIO_ReadPin(port, pin) == GPIO_PIN_SET ? GPIO_PIN_RESET : GPIO_PIN_SET);
}

static inline void HAL_GPIO_Init(const GPIO_TypeDef *port, const GPIO_InitTypeDef *init) {
    const etsim_pin_mode output =
        init->Mode == GPIO_MODE_OUTPUT_OD ? ETSIM_PIN_OPEN_DRAIN : ETSIM_PIN_OUTPUT;
    const etsim_pin_mode input =
        init->Pull == GPIO_PULLDOWN ? ETSIM_PIN_INPUT_PULL_DOWN : ETSIM_PIN_INPUT;
    for (int bit = 0; bit < 16; bit++) {
        if (init->Pin >> bit & 1) {
            etsim_set_pin_mode(etsim_current(), ETSIM_PORT_PIN((int)(uintptr_t)port, bit),
                               init->Mode == GPIO_MODE_INPUT ? input : output);
        }
    }
    etsim_wait(etsim_current(), init->Mode == GPIO_MODE_INPUT ? ETSIM_HAL_CALL_NS : 0);
}

static inline void HAL_Delay(uint32_t ms) {
    etsim_wait(etsim_current(), ms * ETSIM_MS);
}

static inline uint32_t HAL_GetTick(void) {
    etsim_wait(etsim_current(), ETSIM_HAL_CALL_NS);
    return (uint32_t)(etsim_now_ns(etsim_current()) / ETSIM_MS);
}

#endif
