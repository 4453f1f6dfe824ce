/* On the host, all memory is alike. */
#ifndef ETSIM_ESP_IDF_ESP_ATTR_H
#define ETSIM_ESP_IDF_ESP_ATTR_H

#define IRAM_ATTR
#define DRAM_ATTR
#define DMA_ATTR
#define RTC_DATA_ATTR
#define WORD_ALIGNED_ATTR

#endif
