/* The C library's waits and time of day, on the board's time. They are renamed for the linker, so
 * that a member or method of the same name is left alone. */
#ifndef ETSIM_ESP_IDF_ETSIM_NEWLIB_H
#define ETSIM_ESP_IDF_ETSIM_NEWLIB_H

#include "../adapter.h"

#include <sys/time.h>

#ifdef __cplusplus
extern "C" {
#endif

// NOLINTBEGIN(readability-redundant-declaration): unistd.h may have come first
int usleep(unsigned) __asm__("etsim_usleep");
unsigned sleep(unsigned) __asm__("etsim_sleep");
// NOLINTEND(readability-redundant-declaration)

#ifdef __cplusplus
}
#endif

#define gettimeofday(time, zone) etsim_esp_time_of_day(time)

/* As on a board whose clock has not been set, it starts at 0. */
static inline int etsim_esp_time_of_day(struct timeval *time) {
    etsim_wait(etsim_adapter_board(), ETSIM_US);
    const uint64_t now_ns = etsim_now_ns(etsim_adapter_board());
    time->tv_sec = (long)(now_ns / ETSIM_S);
    time->tv_usec = (long)(now_ns % ETSIM_S / ETSIM_US);
    return 0;
}

#endif
