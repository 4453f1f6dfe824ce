/* Single bits. */
#ifndef ETSIM_ESP_IDF_ESP_BIT_DEFS_H
#define ETSIM_ESP_IDF_ESP_BIT_DEFS_H

#ifndef BIT
#define BIT(n) (1UL << (n))
#endif
#ifndef BIT64
#define BIT64(n) (1ULL << (n))
#endif

#endif
