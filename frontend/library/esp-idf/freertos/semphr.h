/* A mutex. With one task, one that is taken is never given back while it is waited for. */
#ifndef ETSIM_ESP_IDF_FREERTOS_SEMPHR_H
#define ETSIM_ESP_IDF_FREERTOS_SEMPHR_H

#include "task.h"

typedef bool *SemaphoreHandle_t;

static inline SemaphoreHandle_t xSemaphoreCreateMutex(void) {
    return (SemaphoreHandle_t)calloc(1, sizeof(bool));
}

static inline void vSemaphoreDelete(SemaphoreHandle_t taken) {
    free(taken);
}

static inline BaseType_t xSemaphoreTake(SemaphoreHandle_t taken, TickType_t ticks) {
    if (*taken) {
        vTaskDelay(ticks);
        return pdFALSE;
    }
    *taken = true;
    return pdTRUE;
}

static inline BaseType_t xSemaphoreGive(SemaphoreHandle_t taken) {
    const bool was_taken = *taken;
    *taken = false;
    return was_taken;
}

#endif
