/* The time since the start. */
#ifndef ETSIM_ESP_IDF_ESP_TIMER_H
#define ETSIM_ESP_IDF_ESP_TIMER_H

#include "esp_err.h"

static inline int64_t esp_timer_get_time(void) {
    etsim_wait(etsim_adapter_board(), ETSIM_ESP_CALL_NS);
    return (int64_t)(etsim_now_ns(etsim_adapter_board()) / ETSIM_US);
}

#endif
