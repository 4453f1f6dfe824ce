/* Delays; and tasks, of which one runs at a time, to its end. */
#ifndef ETSIM_ESP_IDF_FREERTOS_TASK_H
#define ETSIM_ESP_IDF_FREERTOS_TASK_H

#include "FreeRTOS.h"

#include <etsim_esp.h>
#include <setjmp.h>

typedef void *TaskHandle_t;
typedef void (*TaskFunction_t)(void *context);

#define tskIDLE_PRIORITY 0U
#define tskNO_AFFINITY 0x7FFFFFFF
#define xTaskCreatePinnedToCore(task, name, stack, context, priority, handle, core)                \
    ((void)(core), xTaskCreate(task, name, stack, context, priority, handle))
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

static inline BaseType_t xTaskCreate(TaskFunction_t task, const char *name, uint32_t stack,
                                     void *context, UBaseType_t priority, TaskHandle_t *handle) {
    void *const outer = etsim_esp()->task_end;
    jmp_buf end;
    (void)name;
    (void)stack;
    (void)priority;
    if (handle != NULL) {
        *handle = handle;
    }
    etsim_say_once("tasks are not scheduled here: a new task runs at once, "
                   "and its creator continues only after the new task has deleted itself");
    etsim_esp()->task_end = &end;
    if (setjmp(end) == 0) {
        task(context);
    }
    etsim_esp()->task_end = outer;
    return pdPASS;
}

/* Any task but the one that calls has ended, or waits for this one. */
static inline void vTaskDelete(TaskHandle_t task) {
    if (task == NULL && etsim_esp()->task_end != NULL) {
        longjmp(*(jmp_buf *)etsim_esp()->task_end, 1);
    }
    if (task == NULL) {
        vTaskDelay(portMAX_DELAY);
    }
}

#endif
