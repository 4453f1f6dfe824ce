/* Semaphores and mutexes. While one is waited for, only an interrupt can give it. */
#ifndef ETSIM_ESP_IDF_FREERTOS_SEMPHR_H
#define ETSIM_ESP_IDF_FREERTOS_SEMPHR_H

#include "task.h"

typedef struct {
    UBaseType_t count, most;
} * SemaphoreHandle_t;

#define xSemaphoreCreateMutex() xSemaphoreCreateCounting(1, 1)
#define xSemaphoreCreateBinary() xSemaphoreCreateCounting(1, 0)
#define xSemaphoreCreateRecursiveMutex() xSemaphoreCreateCounting(UINT16_MAX, UINT16_MAX)
#define xSemaphoreTakeRecursive xSemaphoreTake
#define xSemaphoreGiveRecursive xSemaphoreGive
#define xSemaphoreGiveFromISR(semaphore, woken) ((void)(woken), xSemaphoreGive(semaphore))
#define portYIELD_FROM_ISR(...) ((void)0)

static inline SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t count) {
    SemaphoreHandle_t semaphore = (SemaphoreHandle_t)malloc(sizeof *semaphore);
    if (semaphore != NULL) {
        semaphore->count = count;
        semaphore->most = most;
    }
    return semaphore;
}

static inline void vSemaphoreDelete(SemaphoreHandle_t semaphore) {
    free(semaphore);
}

/* It looks once a tick. */
static inline BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks) {
    for (; semaphore->count == 0; ticks--) {
        if (ticks == 0) {
            return pdFALSE;
        }
        vTaskDelay(1);
    }
    semaphore->count--;
    return pdTRUE;
}

static inline BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore) {
    const bool has_room = semaphore->count < semaphore->most;
    semaphore->count += has_room;
    return has_room;
}

#endif
