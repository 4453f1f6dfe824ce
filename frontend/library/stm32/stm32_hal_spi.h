/* The HAL's blocking SPI calls, on CLK and DIN. The mode and bit order are the handle's. The clock is
 * --three-wire-hz, since the one that the prescaler divides is not known here. MISO reads high. */
#ifndef ETSIM_STM32_STM32_HAL_SPI_H
#define ETSIM_STM32_STM32_HAL_SPI_H

#include "stm32_hal_def.h"

typedef struct {
    uint32_t Mode, Direction, DataSize, CLKPolarity, CLKPhase, NSS, BaudRatePrescaler, FirstBit,
        TIMode, CRCCalculation, CRCPolynomial;
} SPI_InitTypeDef;

typedef struct {
    void *Instance;
    SPI_InitTypeDef Init;
    uint32_t ErrorCode;
} SPI_HandleTypeDef;

typedef enum { HAL_SPI_STATE_RESET, HAL_SPI_STATE_READY, HAL_SPI_STATE_BUSY } HAL_SPI_StateTypeDef;

/* clang-format off */
enum {
    SPI_MODE_MASTER = 0x104, SPI_DIRECTION_2LINES = 0, SPI_DIRECTION_1LINE = 0x8000,
    SPI_DATASIZE_8BIT = 0, SPI_DATASIZE_16BIT = 0x800, SPI_POLARITY_LOW = 0, SPI_POLARITY_HIGH = 2,
    SPI_PHASE_1EDGE = 0, SPI_PHASE_2EDGE = 1, SPI_NSS_SOFT = 0x200, SPI_FIRSTBIT_MSB = 0,
    SPI_FIRSTBIT_LSB = 0x80, SPI_TIMODE_DISABLE = 0, SPI_CRCCALCULATION_DISABLE = 0,
    SPI_BAUDRATEPRESCALER_2 = 0x00, SPI_BAUDRATEPRESCALER_4 = 0x08, SPI_BAUDRATEPRESCALER_8 = 0x10,
    SPI_BAUDRATEPRESCALER_16 = 0x18, SPI_BAUDRATEPRESCALER_32 = 0x20, SPI_BAUDRATEPRESCALER_64 = 0x28,
    SPI_BAUDRATEPRESCALER_128 = 0x30, SPI_BAUDRATEPRESCALER_256 = 0x38
};
/* clang-format on */

static inline HAL_StatusTypeDef HAL_SPI_Init(const SPI_HandleTypeDef *spi) {
    return spi != NULL ? HAL_OK : HAL_ERROR;
}
#define HAL_SPI_DeInit HAL_SPI_Init

static inline HAL_SPI_StateTypeDef HAL_SPI_GetState(const SPI_HandleTypeDef *spi) {
    return spi != NULL ? HAL_SPI_STATE_READY : HAL_SPI_STATE_RESET;
}

/* `count` is in words, which lie in memory with their low byte first. */
static inline HAL_StatusTypeDef HAL_SPI_Transmit(const SPI_HandleTypeDef *spi, const uint8_t *bytes,
                                                 uint16_t count, uint32_t timeout) {
    etsim_board *board = etsim_adapter_board();
    const etsim_spi settings = {0, (uint8_t)(spi->Init.CLKPolarity | spi->Init.CLKPhase),
                                spi->Init.FirstBit == SPI_FIRSTBIT_LSB, ETSIM_NO_PIN, ETSIM_NO_PIN};
    const size_t wide = spi->Init.DataSize == SPI_DATASIZE_16BIT;
    const uint64_t end_ns = etsim_now_ns(board) + etsim_hal_ns_until_past(timeout);
    size_t sent = 0;
    if (bytes == NULL || count == 0) {
        return HAL_ERROR;
    }
    for (; sent < (size_t)count << wide && etsim_now_ns(board) < end_ns; sent++) {
        etsim_spi_send(board, &settings, &bytes[settings.lsb_first ? sent : sent ^ wide], 8);
    }
    etsim_wait(board, ETSIM_HAL_CALL_NS);
    return sent == (size_t)count << wide ? HAL_OK : HAL_TIMEOUT;
}

static inline HAL_StatusTypeDef HAL_SPI_TransmitReceive(const SPI_HandleTypeDef *spi,
                                                        const uint8_t *bytes, uint8_t *read,
                                                        uint16_t count, uint32_t timeout) {
    const HAL_StatusTypeDef status =
        read != NULL ? HAL_SPI_Transmit(spi, bytes, count, timeout) : HAL_ERROR;
    if (status == HAL_OK) {
        memset(read, 0xFF, (size_t)count << (spi->Init.DataSize == SPI_DATASIZE_16BIT));
    }
    return status;
}

/* Like ST's, it sends what the buffer holds. */
static inline HAL_StatusTypeDef HAL_SPI_Receive(const SPI_HandleTypeDef *spi, uint8_t *read,
                                                uint16_t count, uint32_t timeout) {
    return HAL_SPI_TransmitReceive(spi, read, read, count, timeout);
}

#endif
