/* Checks that log, and then leave. */
#ifndef ETSIM_ESP_IDF_ESP_CHECK_H
#define ETSIM_ESP_IDF_ESP_CHECK_H

#include "esp_log.h"

#define ETSIM_ESP_UNLESS(holds, leave, tag, ...)                                                   \
    do {                                                                                           \
        if (!(holds)) {                                                                            \
            ESP_LOGE(tag, __VA_ARGS__);                                                            \
            leave;                                                                                 \
        }                                                                                          \
    } while (0)
#define ESP_RETURN_ON_FALSE(holds, code, tag, ...)                                                 \
    ETSIM_ESP_UNLESS(holds, return code, tag, __VA_ARGS__)
#define ESP_GOTO_ON_FALSE(holds, code, label, tag, ...)                                            \
    ETSIM_ESP_UNLESS(holds, ret = (code); goto label, tag, __VA_ARGS__)
#define ESP_RETURN_ON_ERROR(call, tag, ...)                                                        \
    do {                                                                                           \
        const esp_err_t etsim_code = (call);                                                       \
        ESP_RETURN_ON_FALSE(etsim_code == ESP_OK, etsim_code, tag, __VA_ARGS__);                   \
    } while (0)
#define ESP_GOTO_ON_ERROR(call, label, tag, ...)                                                   \
    do {                                                                                           \
        const esp_err_t etsim_code = (call);                                                       \
        ESP_GOTO_ON_FALSE(etsim_code == ESP_OK, etsim_code, label, tag, __VA_ARGS__);              \
    } while (0)

#endif
