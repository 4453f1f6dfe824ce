/* The HAL's blocking I2C calls. */
#ifndef ETSIM_STM32_STM32_HAL_I2C_H
#define ETSIM_STM32_STM32_HAL_I2C_H

#include "stm32_hal_def.h"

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

typedef enum {
    HAL_I2C_STATE_RESET,
    HAL_I2C_STATE_READY = 0x20,
    HAL_I2C_STATE_BUSY = 0x24
} HAL_I2C_StateTypeDef;

#define HAL_I2C_ERROR_NONE 0U
#define HAL_I2C_ERROR_AF 4U
#define HAL_I2C_ERROR_TIMEOUT 0x20U
#define I2C_MEMADD_SIZE_8BIT 1U
#define I2C_MEMADD_SIZE_16BIT 0x10U

/* The HAL takes addresses shifted left. Its timeout is for the whole call, and cuts a message
 * short. */
static inline HAL_StatusTypeDef etsim_hal_message(I2C_HandleTypeDef *i2c, uint16_t address,
                                                  const uint8_t *written, uint8_t *read,
                                                  size_t count, bool stop, uint32_t timeout) {
    etsim_board *board = etsim_adapter_board();
    if (i2c->Init.ClockSpeed != 0) {
        etsim_i2c_set_hz(board, i2c->Init.ClockSpeed);
    }
    const size_t room = timeout != 0 ? etsim_i2c_room(board, etsim_hal_ns_until_past(timeout)) : 0;
    const size_t sent = count < room ? count : room;
    if (etsim_i2c_message(board, (uint8_t)(address >> 1), written, read, sent,
                          stop || sent < count) != ETSIM_I2C_OK) {
        i2c->ErrorCode = HAL_I2C_ERROR_AF;
    } else if (sent < count) {
        etsim_note_dropped(
            board, (uint8_t)(address >> 1), sent, count,
            "the call's Timeout expired, and it returned HAL_ERROR. Use a longer Timeout");
        i2c->ErrorCode = HAL_I2C_ERROR_TIMEOUT;
    } else {
        i2c->ErrorCode = HAL_I2C_ERROR_NONE;
    }
    return i2c->ErrorCode == HAL_I2C_ERROR_NONE ? HAL_OK : HAL_ERROR;
}

static inline HAL_StatusTypeDef HAL_I2C_Init(I2C_HandleTypeDef *i2c) {
    return i2c != NULL ? HAL_OK : HAL_ERROR;
}
#define HAL_I2C_DeInit HAL_I2C_Init

static inline uint32_t HAL_I2C_GetError(const I2C_HandleTypeDef *i2c) {
    return i2c->ErrorCode;
}

static inline HAL_I2C_StateTypeDef HAL_I2C_GetState(const I2C_HandleTypeDef *i2c) {
    return i2c != NULL ? HAL_I2C_STATE_READY : HAL_I2C_STATE_RESET;
}

static inline HAL_StatusTypeDef HAL_I2C_Master_Transmit(I2C_HandleTypeDef *i2c, uint16_t address,
                                                        const uint8_t *bytes, uint16_t count,
                                                        uint32_t timeout) {
    return etsim_hal_message(i2c, address, bytes, NULL, count, true, timeout);
}

static inline HAL_StatusTypeDef HAL_I2C_Master_Receive(I2C_HandleTypeDef *i2c, uint16_t address,
                                                       uint8_t *bytes, uint16_t count,
                                                       uint32_t timeout) {
    return etsim_hal_message(i2c, address, NULL, bytes, count, true, timeout);
}

static inline HAL_StatusTypeDef HAL_I2C_IsDeviceReady(I2C_HandleTypeDef *i2c, uint16_t address,
                                                      uint32_t trials, uint32_t timeout) {
    HAL_StatusTypeDef status = HAL_I2C_Master_Transmit(i2c, address, NULL, 0, timeout);
    for (uint32_t trial = 1; trial < trials && status != HAL_OK; trial++) {
        status = HAL_I2C_Master_Transmit(i2c, address, NULL, 0, timeout);
    }
    return status;
}

static inline HAL_StatusTypeDef HAL_I2C_Mem_Write(I2C_HandleTypeDef *i2c, uint16_t address,
                                                  uint16_t memory, uint16_t memory_size,
                                                  const uint8_t *bytes, uint16_t count,
                                                  uint32_t timeout) {
    const size_t skipped = memory_size == I2C_MEMADD_SIZE_8BIT;
    uint8_t all[2 + UINT16_MAX];
    all[0] = (uint8_t)(memory >> 8);
    all[1] = (uint8_t)memory;
    memcpy(all + 2, bytes, count);
    return etsim_hal_message(i2c, address, all + skipped, NULL, 2U + count - skipped, true,
                             timeout);
}

static inline HAL_StatusTypeDef HAL_I2C_Mem_Read(I2C_HandleTypeDef *i2c, uint16_t address,
                                                 uint16_t memory, uint16_t memory_size,
                                                 uint8_t *bytes, uint16_t count, uint32_t timeout) {
    const size_t skipped = memory_size == I2C_MEMADD_SIZE_8BIT;
    const uint8_t pointer[] = {(uint8_t)(memory >> 8), (uint8_t)memory};
    const HAL_StatusTypeDef status =
        etsim_hal_message(i2c, address, pointer + skipped, NULL, 2 - skipped, false, timeout);
    return status == HAL_OK ? HAL_I2C_Master_Receive(i2c, address, bytes, count, timeout) : status;
}

#endif
