/* The HAL's tick, and the counters that drivers make short delays with. */
#ifndef ETSIM_STM32_STM32_HAL_TIME_H
#define ETSIM_STM32_STM32_HAL_TIME_H

#include "stm32_hal_def.h"

#ifdef __cplusplus
extern "C" {
#endif
/* The clock of the core and the timers. It is 72 MHz, unless the program defines its own. */
extern uint32_t etsim_core_hz;
#ifdef __cplusplus
}
#endif
#define SystemCoreClock etsim_core_hz

typedef struct {
    uint32_t Prescaler, CounterMode, Period, ClockDivision, RepetitionCounter, AutoReloadPreload;
} TIM_Base_InitTypeDef;

/* A timer always runs. One whose prescaler and period are both 0 was not set up, and counts
 * microseconds to 65535. */
typedef struct {
    void *Instance;
    TIM_Base_InitTypeDef Init;
    uint64_t etsim_origin;
} TIM_HandleTypeDef;

typedef struct {
    __IO uint32_t CTRL, LOAD, VAL;
} SysTick_Type;

#define TIM_COUNTERMODE_UP 0U
#define __HAL_TIM_GET_COUNTER(timer) etsim_hal_counter(timer)
#define __HAL_TIM_SET_COUNTER(timer, count)                                                        \
    ((timer)->etsim_origin = etsim_hal_counts(timer) - (count))
#define __HAL_TIM_GetCounter __HAL_TIM_GET_COUNTER
#define __HAL_TIM_SetCounter __HAL_TIM_SET_COUNTER
#define __HAL_TIM_ENABLE(timer) UNUSED(timer)
#define __HAL_TIM_DISABLE(timer) UNUSED(timer)
/* For reading only: it is the HAL's tick. */
#define SysTick etsim_hal_systick()

static inline uint64_t etsim_hal_read_ns(void) {
    etsim_wait(etsim_adapter_board(), ETSIM_HAL_CALL_NS);
    return etsim_now_ns(etsim_adapter_board());
}

static inline uint64_t etsim_hal_cycles(uint64_t ns) {
    return ns / ETSIM_S * SystemCoreClock + ns % ETSIM_S * SystemCoreClock / ETSIM_S;
}

static inline uint64_t etsim_hal_counts(const TIM_HandleTypeDef *timer) {
    const uint64_t ns = etsim_hal_read_ns();
    return timer->Init.Prescaler == 0 && timer->Init.Period == 0
               ? ns / ETSIM_US
               : etsim_hal_cycles(ns) / (timer->Init.Prescaler + 1);
}

static inline uint32_t etsim_hal_counter(const TIM_HandleTypeDef *timer) {
    return (uint32_t)((etsim_hal_counts(timer) - timer->etsim_origin) %
                      ((timer->Init.Period != 0 ? timer->Init.Period : 0xFFFF) + UINT64_C(1)));
}

static inline const SysTick_Type *etsim_hal_systick(void) {
    static __thread SysTick_Type tick;
    tick.CTRL = 7;
    tick.LOAD = SystemCoreClock / 1000 - 1;
    tick.VAL = tick.LOAD - (uint32_t)etsim_hal_cycles(etsim_hal_read_ns() % ETSIM_MS);
    return &tick;
}

static inline HAL_StatusTypeDef HAL_TIM_Base_Init(const TIM_HandleTypeDef *timer) {
    return timer != NULL ? HAL_OK : HAL_ERROR;
}
#define HAL_TIM_Base_Start HAL_TIM_Base_Init
#define HAL_TIM_Base_Stop HAL_TIM_Base_Init

static inline uint32_t HAL_RCC_GetHCLKFreq(void) {
    return SystemCoreClock;
}
#define HAL_RCC_GetSysClockFreq HAL_RCC_GetHCLKFreq

static inline void HAL_Delay(uint32_t ms) {
    etsim_wait(etsim_adapter_board(), etsim_hal_ns_until_past(ms));
}

static inline uint32_t HAL_GetTick(void) {
    return (uint32_t)(etsim_hal_read_ns() / ETSIM_MS);
}

#endif
