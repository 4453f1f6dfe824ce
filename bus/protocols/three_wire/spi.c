#include "bus/protocols/three_wire/spi.h"

void spi_send(const struct spi *spi, const uint8_t *bytes, size_t bit_count) {
    const uint64_t half_ns = (NS_PER_S / 2 + spi->hz - 1) / spi->hz;
    spi->put(spi->context, LINE_CLK, spi->idles_high,
             bit_count > 0 && spi->samples_late ? half_ns : 0);
    for (size_t bit = 0; bit < bit_count; bit++) {
        // Data changes on one edge of the clock, and is sampled on the other.
        if (spi->samples_late) {
            spi->put(spi->context, LINE_CLK, !spi->idles_high, 0);
        }
        spi->put(spi->context, LINE_DIN,
                 bytes[bit / 8] & BIT(spi->lsb_first ? bit % 8 : 7 - bit % 8), half_ns);
        spi->put(spi->context, LINE_CLK, spi->idles_high == spi->samples_late, half_ns);
        if (!spi->samples_late) {
            spi->put(spi->context, LINE_CLK, spi->idles_high, 0);
        }
    }
}
