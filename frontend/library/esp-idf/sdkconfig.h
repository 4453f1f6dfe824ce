/* The settings of a new ESP32 project. Each can be given with -D. */
#ifndef ETSIM_ESP_IDF_SDKCONFIG_H
#define ETSIM_ESP_IDF_SDKCONFIG_H

#ifndef CONFIG_FREERTOS_HZ
#define CONFIG_FREERTOS_HZ 100
#endif
#ifndef CONFIG_LOG_DEFAULT_LEVEL
#define CONFIG_LOG_DEFAULT_LEVEL 3
#endif
#if !defined CONFIG_IDF_TARGET && !defined CONFIG_IDF_TARGET_ESP32S2 &&                            \
    !defined CONFIG_IDF_TARGET_ESP32S3 && !defined CONFIG_IDF_TARGET_ESP32C3 &&                    \
    !defined CONFIG_IDF_TARGET_ESP32C6
#define CONFIG_IDF_TARGET "esp32"
#define CONFIG_IDF_TARGET_ESP32 1
#endif

#endif
