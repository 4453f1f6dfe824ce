/* Every kind of memory is the host's. */
#ifndef ETSIM_ESP_IDF_ESP_HEAP_CAPS_H
#define ETSIM_ESP_IDF_ESP_HEAP_CAPS_H

#include <stdlib.h>

#define MALLOC_CAP_32BIT 0x0002
#define MALLOC_CAP_8BIT 0x0004
#define MALLOC_CAP_DMA 0x0008
#define MALLOC_CAP_SPIRAM 0x0400
#define MALLOC_CAP_INTERNAL 0x0800
#define MALLOC_CAP_DEFAULT 0x1000
#define heap_caps_malloc(size, kinds) ((void)(kinds), malloc(size))
#define heap_caps_calloc(count, size, kinds) ((void)(kinds), calloc(count, size))
#define heap_caps_free free

#endif
