// An SPI controller that only sends: it turns bits into timed levels of a clock and a data pin.
#ifndef ETSIM_BUS_PROTOCOLS_THREE_WIRE_SPI_H
#define ETSIM_BUS_PROTOCOLS_THREE_WIRE_SPI_H

#include "bus/lines.h"

struct spi {
    uint32_t hz;
    bool idles_high;   // CPOL
    bool samples_late; // CPHA
    bool lsb_first;
    // Puts `level` on LINE_CLK or LINE_DIN, and then lets `hold_ns` pass.
    void (*put)(void *context, enum line line, bool level, uint64_t hold_ns);
    void *context;
};

// It leaves the clock at its idle level.
void spi_send(const struct spi *spi, const uint8_t *bytes, size_t bit_count);

#endif
