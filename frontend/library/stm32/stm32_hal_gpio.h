/* The HAL's pins. */
#ifndef ETSIM_STM32_STM32_HAL_GPIO_H
#define ETSIM_STM32_STM32_HAL_GPIO_H

#include "stm32_hal_def.h"

typedef enum { GPIO_PIN_RESET, GPIO_PIN_SET } GPIO_PinState;

typedef struct {
    uint32_t Pin, Mode, Pull, Speed, Alternate;
} GPIO_InitTypeDef;

/* Of a port's registers only BSRR and BRR are here. A store to one is carried out when the board is
 * next used, which the next such store also does. */
typedef struct {
    uint32_t etsim_stored[2];
} GPIO_TypeDef;

#define BSRR etsim_stored[etsim_hal_store(0)]
#define BRR etsim_stored[etsim_hal_store(1)]

enum { ETSIM_HAL_PORTS = 8 };
#ifdef __cplusplus
extern "C" {
#endif
extern GPIO_TypeDef etsim_hal_ports[ETSIM_HAL_PORTS];
#ifdef __cplusplus
}
#endif

#define GPIOA (&etsim_hal_ports[0])
#define GPIOB (&etsim_hal_ports[1])
#define GPIOC (&etsim_hal_ports[2])
#define GPIOD (&etsim_hal_ports[3])
#define GPIOE (&etsim_hal_ports[4])
#define GPIOF (&etsim_hal_ports[5])
#define GPIOG (&etsim_hal_ports[6])
#define GPIOH (&etsim_hal_ports[7])

/* clang-format off */
enum {
    GPIO_PIN_0 = 0x0001, GPIO_PIN_1 = 0x0002, GPIO_PIN_2 = 0x0004, GPIO_PIN_3 = 0x0008,
    GPIO_PIN_4 = 0x0010, GPIO_PIN_5 = 0x0020, GPIO_PIN_6 = 0x0040, GPIO_PIN_7 = 0x0080,
    GPIO_PIN_8 = 0x0100, GPIO_PIN_9 = 0x0200, GPIO_PIN_10 = 0x0400, GPIO_PIN_11 = 0x0800,
    GPIO_PIN_12 = 0x1000, GPIO_PIN_13 = 0x2000, GPIO_PIN_14 = 0x4000, GPIO_PIN_15 = 0x8000,
    GPIO_PIN_All = 0xFFFF
};
enum {
    GPIO_MODE_INPUT, GPIO_MODE_OUTPUT_PP, GPIO_MODE_OUTPUT_OD, GPIO_MODE_AF_PP, GPIO_MODE_AF_OD,
    GPIO_MODE_ANALOG
};
enum { GPIO_NOPULL, GPIO_PULLUP, GPIO_PULLDOWN };
enum { GPIO_SPEED_FREQ_LOW, GPIO_SPEED_FREQ_MEDIUM, GPIO_SPEED_FREQ_HIGH, GPIO_SPEED_FREQ_VERY_HIGH };
/* clang-format on */

static inline int etsim_hal_pin(const GPIO_TypeDef *port, int bit) {
    return ETSIM_PORT_PIN('A' + (int)(port - etsim_hal_ports), bit);
}

/* A pin that is both set and reset is set. */
static inline void etsim_hal_write(etsim_board *board, const GPIO_TypeDef *port, uint32_t set,
                                   uint32_t reset) {
    etsim_mind_pin_modes(board);
    for (int bit = 0; bit < 16; bit++) {
        if ((set | reset) >> bit & 1) {
            etsim_adapter_write(board, etsim_hal_pin(port, bit), set >> bit & 1, 0);
        }
    }
    etsim_wait(board, ETSIM_HAL_CALL_NS);
}

static inline void etsim_hal_finish_store(etsim_board *board) {
    for (GPIO_TypeDef *port = etsim_hal_ports; port < etsim_hal_ports + ETSIM_HAL_PORTS; port++) {
        const uint32_t bits = port->etsim_stored[0] | port->etsim_stored[1] << 16;
        if (bits != 0) {
            port->etsim_stored[0] = port->etsim_stored[1] = 0;
            etsim_hal_write(board, port, bits & 0xFFFF, bits >> 16);
        }
    }
}

static inline int etsim_hal_store(int index) {
    etsim_defer(etsim_adapter_board(), etsim_hal_finish_store);
    return index;
}

static inline void HAL_GPIO_WritePin(const GPIO_TypeDef *port, uint16_t pins, GPIO_PinState state) {
    etsim_hal_write(etsim_adapter_board(), port, state != GPIO_PIN_RESET ? pins : 0, pins);
}

/* Each pin's latch is turned over, whatever its wire reads. */
static inline void HAL_GPIO_TogglePin(const GPIO_TypeDef *port, uint16_t pins) {
    uint32_t low = 0;
    for (int bit = 0; bit < 16; bit++) {
        low |= (uint32_t)(etsim_pin_latch(etsim_adapter_board(), etsim_hal_pin(port, bit)) == 0)
               << bit;
    }
    etsim_hal_write(etsim_adapter_board(), port, pins & low, pins);
}

/* Set if any of them is high. */
static inline GPIO_PinState HAL_GPIO_ReadPin(const GPIO_TypeDef *port, uint16_t pins) {
    etsim_wait(etsim_adapter_board(), ETSIM_HAL_CALL_NS);
    for (int bit = 0; bit < 16; bit++) {
        if ((pins >> bit & 1) && etsim_get_pin(etsim_adapter_board(), etsim_hal_pin(port, bit))) {
            return GPIO_PIN_SET;
        }
    }
    return GPIO_PIN_RESET;
}

/* The I2C and SPI calls drive the lines themselves, so a pin that is given to one lets go. A latch
 * that was never written is low, as after a reset. */
static inline void HAL_GPIO_Init(const GPIO_TypeDef *port, const GPIO_InitTypeDef *init) {
    etsim_board *board = etsim_adapter_board();
    const bool drives = init->Mode == GPIO_MODE_OUTPUT_PP || init->Mode == GPIO_MODE_OUTPUT_OD;
    const etsim_pin_mode output =
        init->Mode == GPIO_MODE_OUTPUT_OD ? ETSIM_PIN_OPEN_DRAIN : ETSIM_PIN_OUTPUT;
    const etsim_pin_mode input =
        init->Pull == GPIO_PULLDOWN ? ETSIM_PIN_INPUT_PULL_DOWN : ETSIM_PIN_INPUT;
    for (int bit = 0; bit < 16; bit++) {
        const int pin = etsim_hal_pin(port, bit);
        if (init->Pin >> bit & 1) {
            etsim_set_pin_mode(board, pin, drives ? output : input);
            if (etsim_pin_latch(board, pin) < 0) {
                etsim_set_pin(board, pin, false);
            }
        }
    }
    etsim_wait(board, ETSIM_HAL_CALL_NS);
}

static inline void HAL_GPIO_DeInit(const GPIO_TypeDef *port, uint32_t pins) {
    const GPIO_InitTypeDef init = {pins, GPIO_MODE_INPUT, GPIO_NOPULL, GPIO_SPEED_FREQ_LOW, 0};
    HAL_GPIO_Init(port, &init);
}

#endif
