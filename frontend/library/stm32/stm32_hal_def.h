/* What all of the HAL shares. */
#ifndef ETSIM_STM32_STM32_HAL_DEF_H
#define ETSIM_STM32_STM32_HAL_DEF_H

#include "../adapter.h"

#include <stdlib.h>
#include <string.h>

/* How long a call that touches a pin, or reads a time, takes. */
#ifndef ETSIM_HAL_CALL_NS
#define ETSIM_HAL_CALL_NS 1000
#endif

typedef enum { HAL_OK, HAL_ERROR, HAL_BUSY, HAL_TIMEOUT } HAL_StatusTypeDef;

#define HAL_MAX_DELAY 0xFFFFFFFFU

#ifndef UNUSED
#define UNUSED(value) (void)(value)
#endif
#ifndef __IO
#define __IO volatile
#endif
#ifndef __weak
#define __weak __attribute__((weak))
#endif
#ifndef __STATIC_INLINE
#define __STATIC_INLINE static inline
#endif
#ifndef assert_param
#define assert_param(condition) ((void)0)
#endif
#define __NOP() etsim_wait(etsim_adapter_board(), 20)
#define __WFI() etsim_wait(etsim_adapter_board(), ETSIM_MS)
#define __disable_irq() etsim_mask_interrupts(etsim_adapter_board(), true)
#define __enable_irq() etsim_mask_interrupts(etsim_adapter_board(), false)

/* Every clock runs. It takes `etsim arm` to see one that was left off. */
#define __HAL_RCC_GPIOA_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOA_CLK_DISABLE() ((void)0)
#define __HAL_RCC_GPIOB_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOB_CLK_DISABLE() ((void)0)
#define __HAL_RCC_GPIOC_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOC_CLK_DISABLE() ((void)0)
#define __HAL_RCC_GPIOD_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOD_CLK_DISABLE() ((void)0)
#define __HAL_RCC_GPIOE_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOE_CLK_DISABLE() ((void)0)
#define __HAL_RCC_GPIOF_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOF_CLK_DISABLE() ((void)0)
#define __HAL_RCC_GPIOG_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOG_CLK_DISABLE() ((void)0)
#define __HAL_RCC_GPIOH_CLK_ENABLE() ((void)0)
#define __HAL_RCC_GPIOH_CLK_DISABLE() ((void)0)
#define __HAL_RCC_AFIO_CLK_ENABLE() ((void)0)
#define __HAL_RCC_AFIO_CLK_DISABLE() ((void)0)
#define __HAL_RCC_PWR_CLK_ENABLE() ((void)0)
#define __HAL_RCC_PWR_CLK_DISABLE() ((void)0)
#define __HAL_RCC_SYSCFG_CLK_ENABLE() ((void)0)
#define __HAL_RCC_SYSCFG_CLK_DISABLE() ((void)0)
#define __HAL_RCC_I2C1_CLK_ENABLE() ((void)0)
#define __HAL_RCC_I2C1_CLK_DISABLE() ((void)0)
#define __HAL_RCC_I2C2_CLK_ENABLE() ((void)0)
#define __HAL_RCC_I2C2_CLK_DISABLE() ((void)0)
#define __HAL_RCC_I2C3_CLK_ENABLE() ((void)0)
#define __HAL_RCC_I2C3_CLK_DISABLE() ((void)0)
#define __HAL_RCC_SPI1_CLK_ENABLE() ((void)0)
#define __HAL_RCC_SPI1_CLK_DISABLE() ((void)0)
#define __HAL_RCC_SPI2_CLK_ENABLE() ((void)0)
#define __HAL_RCC_SPI2_CLK_DISABLE() ((void)0)
#define __HAL_RCC_SPI3_CLK_ENABLE() ((void)0)
#define __HAL_RCC_SPI3_CLK_DISABLE() ((void)0)
#define __HAL_RCC_TIM1_CLK_ENABLE() ((void)0)
#define __HAL_RCC_TIM1_CLK_DISABLE() ((void)0)
#define __HAL_RCC_TIM2_CLK_ENABLE() ((void)0)
#define __HAL_RCC_TIM2_CLK_DISABLE() ((void)0)
#define __HAL_RCC_TIM3_CLK_ENABLE() ((void)0)
#define __HAL_RCC_TIM3_CLK_DISABLE() ((void)0)
#define __HAL_RCC_TIM4_CLK_ENABLE() ((void)0)
#define __HAL_RCC_TIM4_CLK_DISABLE() ((void)0)

static inline HAL_StatusTypeDef HAL_Init(void) {
    return HAL_OK;
}

/* How long it is until the tick has gone up more than `ms` times. The HAL's delay and timeouts all
 * count so. */
static inline uint64_t etsim_hal_ns_until_past(uint32_t ms) {
    return (ms + UINT64_C(1)) * ETSIM_MS - etsim_now_ns(etsim_adapter_board()) % ETSIM_MS;
}

#endif
