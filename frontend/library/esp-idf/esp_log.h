/* Logging, to standard output. All tags have one level. */
#ifndef ETSIM_ESP_IDF_ESP_LOG_H
#define ETSIM_ESP_IDF_ESP_LOG_H

#include "esp_rom_sys.h"
#include "etsim_esp.h"

typedef enum {
    ESP_LOG_NONE,
    ESP_LOG_ERROR,
    ESP_LOG_WARN,
    ESP_LOG_INFO,
    ESP_LOG_DEBUG,
    ESP_LOG_VERBOSE
} esp_log_level_t;

#define ESP_LOG_LEVEL(level, tag, ...)                                                             \
    do {                                                                                           \
        if (etsim_esp_begin_log(level, tag)) {                                                     \
            printf(__VA_ARGS__);                                                                   \
            putchar('\n');                                                                         \
        }                                                                                          \
    } while (0)
#define ESP_LOGE(tag, ...) ESP_LOG_LEVEL(ESP_LOG_ERROR, tag, __VA_ARGS__)
#define ESP_LOGW(tag, ...) ESP_LOG_LEVEL(ESP_LOG_WARN, tag, __VA_ARGS__)
#define ESP_LOGI(tag, ...) ESP_LOG_LEVEL(ESP_LOG_INFO, tag, __VA_ARGS__)
#define ESP_LOGD(tag, ...) ESP_LOG_LEVEL(ESP_LOG_DEBUG, tag, __VA_ARGS__)
#define ESP_LOGV(tag, ...) ESP_LOG_LEVEL(ESP_LOG_VERBOSE, tag, __VA_ARGS__)
#define ESP_LOG_BUFFER_HEX(tag, bytes, count) etsim_esp_log_bytes(tag, bytes, count, ESP_LOG_INFO)
#define ESP_LOG_BUFFER_HEX_LEVEL etsim_esp_log_bytes
#define ESP_LOG_BUFFER_HEXDUMP etsim_esp_log_bytes

static inline uint32_t esp_log_timestamp(void) {
    return (uint32_t)(etsim_now_ns(etsim_adapter_board()) / ETSIM_MS);
}

static inline void esp_log_level_set(const char *tag, esp_log_level_t level) {
    if (strcmp(tag, "*") == 0) {
        etsim_esp()->log_cut = (uint8_t)(ESP_LOG_VERBOSE - level);
    }
}

static inline bool etsim_esp_begin_log(int level, const char *tag) {
    return level <= CONFIG_LOG_DEFAULT_LEVEL && level <= ESP_LOG_VERBOSE - etsim_esp()->log_cut &&
           printf("%c (%" PRIu32 ") %s: ", "-EWIDV"[level], esp_log_timestamp(), tag) > 0;
}

static inline void etsim_esp_log_bytes(const char *tag, const void *bytes, size_t count,
                                       int level) {
    for (size_t first = 0; first < count && etsim_esp_begin_log(level, tag); first += 16) {
        for (size_t i = first; i < count && i < first + 16; i++) {
            printf("%02x ", ((const uint8_t *)bytes)[i]);
        }
        putchar('\n');
    }
}

#endif
