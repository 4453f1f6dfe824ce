/* FreeRTOS's types and ticks. */
#ifndef ETSIM_ESP_IDF_FREERTOS_FREERTOS_H
#define ETSIM_ESP_IDF_FREERTOS_FREERTOS_H

#include <esp_heap_caps.h>
#include <esp_rom_sys.h>

typedef uint32_t TickType_t;
typedef int BaseType_t;
typedef unsigned UBaseType_t;
typedef int portMUX_TYPE;

#define pdFALSE 0
#define pdTRUE 1
#define pdFAIL pdFALSE
#define pdPASS pdTRUE
#define configTICK_RATE_HZ CONFIG_FREERTOS_HZ
#define configMINIMAL_STACK_SIZE 1536
#define configMAX_PRIORITIES 25
#define portMAX_DELAY ((TickType_t)0xFFFFFFFFU)
#define portTICK_PERIOD_MS ((TickType_t)1000 / configTICK_RATE_HZ)
#define portTICK_RATE_MS portTICK_PERIOD_MS
#define pdMS_TO_TICKS(ms) ((TickType_t)((uint64_t)(ms)*configTICK_RATE_HZ / 1000))
#define pdTICKS_TO_MS(ticks) ((TickType_t)((uint64_t)(ticks)*1000 / configTICK_RATE_HZ))
#define portMUX_INITIALIZER_UNLOCKED 0
#define portENTER_CRITICAL(lock) ((void)(lock), etsim_mask_interrupts(etsim_adapter_board(), true))
#define portEXIT_CRITICAL(lock) ((void)(lock), etsim_mask_interrupts(etsim_adapter_board(), false))
#define ETSIM_ESP_TICK_NS (ETSIM_S / configTICK_RATE_HZ)

#include "task.h"

#endif
