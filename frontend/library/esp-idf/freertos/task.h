/* The delays of the one task. */
#ifndef ETSIM_ESP_IDF_FREERTOS_TASK_H
#define ETSIM_ESP_IDF_FREERTOS_TASK_H

#include "FreeRTOS.h"

#define taskENTER_CRITICAL portENTER_CRITICAL
#define taskEXIT_CRITICAL portEXIT_CRITICAL
#define taskYIELD() vTaskDelay(0)
#define vTaskDelayUntil xTaskDelayUntil

static inline TickType_t xTaskGetTickCount(void) {
    etsim_wait(etsim_adapter_board(), ETSIM_ESP_CALL_NS);
    return (TickType_t)(etsim_now_ns(etsim_adapter_board()) / ETSIM_ESP_TICK_NS);
}

/* It ends on a tick, so it may be almost one tick short. */
static inline void vTaskDelay(TickType_t ticks) {
    etsim_board *board = etsim_adapter_board();
    etsim_wait(board, ticks == 0
                          ? ETSIM_ESP_CALL_NS
                          : ticks * ETSIM_ESP_TICK_NS - etsim_now_ns(board) % ETSIM_ESP_TICK_NS);
}

static inline BaseType_t xTaskDelayUntil(TickType_t *woken, TickType_t period) {
    const int32_t left = (int32_t)((*woken += period) - xTaskGetTickCount());
    vTaskDelay(left > 0 ? (TickType_t)left : 0);
    return left > 0;
}

#endif
