/* The flags of an interrupt, none of which matters here. */
#ifndef ETSIM_ESP_IDF_ESP_INTR_ALLOC_H
#define ETSIM_ESP_IDF_ESP_INTR_ALLOC_H

#define ESP_INTR_FLAG_LEVEL1 0x002
#define ESP_INTR_FLAG_LEVEL2 0x004
#define ESP_INTR_FLAG_LEVEL3 0x008
#define ESP_INTR_FLAG_LOWMED 0x00E
#define ESP_INTR_FLAG_SHARED 0x100
#define ESP_INTR_FLAG_EDGE 0x200
#define ESP_INTR_FLAG_IRAM 0x400

typedef enum {
    ESP_INTR_CPU_AFFINITY_AUTO,
    ESP_INTR_CPU_AFFINITY_0,
    ESP_INTR_CPU_AFFINITY_1
} esp_intr_cpu_affinity_t;

#endif
