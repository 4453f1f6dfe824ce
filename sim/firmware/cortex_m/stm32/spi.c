// The SPI as a controller. The later one has queues of four bytes; the STM32F1's and F4's hold one
// frame. Nothing answers, so all ones come in.
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum { CR1 = 0x00, CR2 = 0x04, SR = 0x08, DR = 0x0C, QUEUE_BYTES = 4 };
enum {
    CPHA = 1,
    CPOL = 2,
    MSTR = 4,
    SPE = 1 << 6,
    LSBFIRST = 1 << 7,
    SSI = 1 << 8,
    SSM = 1 << 9,
    RXONLY = 1 << 10,
    DFF = 1 << 11,
    BIDIOE = 1 << 14,
    BIDIMODE = 1 << 15
};
enum {
    RXDMAEN = 1,
    TXDMAEN = 2,
    SSOE = 4,
    NSSP = 8,
    ERRIE = 1 << 5,
    RXNEIE = 1 << 6,
    TXEIE = 1 << 7,
    FRXTH = 1 << 12
};
enum { RXNE = 1, TXE = 2, MODF = 1 << 5, OVR = 1 << 6, BSY = 1 << 7 };

struct spi {
    uint32_t queue;            // to send, the first byte lowest
    uint32_t queued, received; // bytes
    uint32_t frame;
    uint32_t edges_left; // of SCK
    uint32_t pause_left; // half periods of the pulse on NSS
};

static bool has_queues(const struct peripheral *self) {
    return peripheral_family(self) == FAMILY_F0;
}

static uint32_t frame_bits(const struct peripheral *self) {
    if (!has_queues(self)) {
        return REGISTER(self, CR1) & DFF ? 16 : 8;
    }
    return bits_of(REGISTER(self, CR2), 11, 8) < 3 ? 8 : bits_of(REGISTER(self, CR2), 11, 8) + 1;
}

static uint32_t frame_bytes(const struct peripheral *self) {
    return (frame_bits(self) + 7) / 8;
}

static uint32_t capacity(const struct peripheral *self) {
    return has_queues(self) ? QUEUE_BYTES : frame_bytes(self);
}

static bool only_receives(uint32_t cr1) {
    return cr1 & BIDIMODE ? !(cr1 & BIDIOE) : cr1 & RXONLY;
}

static void wait_half_period(struct peripheral *self) {
    peripheral_schedule(self, self->machine->now +
                                  (peripheral_divider(self) << bits_of(REGISTER(self, CR1), 5, 3)));
}

static void put_bit(struct peripheral *self, const struct spi *spi) {
    const uint32_t bits_left = (spi->edges_left + 1) / 2;
    peripheral_signal(
        self, SIGNAL_MOSI,
        bit_of(spi->frame,
               (REGISTER(self, CR1) & LSBFIRST ? frame_bits(self) - bits_left : bits_left - 1) %
                   16),
        0);
}

static void begin_frame(struct peripheral *self, struct spi *spi) {
    const bool sends = spi->queued >= frame_bytes(self);
    spi->frame = only_receives(REGISTER(self, CR1)) ? UINT32_MAX : spi->queue;
    spi->queue >>= sends ? 8 * frame_bytes(self) : 0;
    if (sends) {
        spi->queued -= frame_bytes(self);
    }
    spi->edges_left = 2 * frame_bits(self);
    peripheral_signal(self, SIGNAL_NSS,
                      (REGISTER(self, CR1) & SSM) || !(REGISTER(self, CR2) & SSOE), 0);
    if (!(REGISTER(self, CR1) & CPHA)) {
        put_bit(self, spi);
    }
    wait_half_period(self);
}

static bool pulses(const struct peripheral *self) {
    return has_queues(self) && (REGISTER(self, CR2) & NSSP) &&
           !(REGISTER(self, CR1) & (CPHA | SSM));
}

static void update(struct peripheral *self) {
    struct spi *spi = (struct spi *)self->state;
    const uint32_t cr1 = REGISTER(self, CR1);
    const uint32_t cr2 = REGISTER(self, CR2);
    uint32_t *sr = &REGISTER(self, SR);
    const bool on = (cr1 & SPE) && (cr1 & MSTR);
    if (spi->edges_left + spi->pause_left == 0) {
        peripheral_signal(self, SIGNAL_SCK, !(cr1 & MSTR) || (cr1 & CPOL), 0);
        if (on && (spi->queued >= frame_bytes(self) || only_receives(cr1))) {
            begin_frame(self, spi);
        } else {
            peripheral_signal(self, SIGNAL_NSS, !on || (cr1 & SSM) || !(cr2 & SSOE) || pulses(self),
                              CORE_TOLERANCE_PCT);
        }
    }
    *sr = (*sr & (MODF | OVR)) |
          (spi->queued <= (has_queues(self) ? QUEUE_BYTES / 2 : 0) ? TXE : 0) |
          (spi->received >= (has_queues(self) && !(cr2 & FRXTH) ? 2 : 1) ? RXNE : 0) |
          (spi->edges_left + spi->pause_left > 0 ? BSY : 0) |
          (has_queues(self)
               ? (uint32_t)(min_u64(spi->received, 3) << 9 | min_u64(spi->queued, 3) << 11)
               : 0);
    peripheral_interrupt(self, 0,
                         ((cr2 & TXEIE) && (*sr & TXE)) || ((cr2 & RXNEIE) && (*sr & RXNE)) ||
                             ((cr2 & ERRIE) && (*sr & (MODF | OVR))));
    peripheral_want_dma(self, DMA_WRITES, DR, (cr2 & TXDMAEN) && (*sr & TXE));
    peripheral_want_dma(self, DMA_READS, DR, (cr2 & RXDMAEN) && (*sr & RXNE));
}

static void end_frame(struct peripheral *self, struct spi *spi) {
    if ((REGISTER(self, CR1) & (BIDIMODE | BIDIOE)) != (BIDIMODE | BIDIOE)) {
        const bool fits = spi->received + frame_bytes(self) <= capacity(self);
        if (fits) {
            spi->received += frame_bytes(self);
        }
        REGISTER(self, SR) |= fits ? 0 : OVR;
    }
    if (pulses(self)) {
        spi->pause_left = 3;
        wait_half_period(self);
    }
    update(self);
}

// Data changes on one edge of the clock, and is sampled on the other.
static void on_due(struct peripheral *self) {
    struct spi *spi = (struct spi *)self->state;
    const uint32_t cr1 = REGISTER(self, CR1);
    if (spi->pause_left > 0) {
        peripheral_signal(self, SIGNAL_NSS, true, 0);
        (--spi->pause_left > 0 ? wait_half_period : update)(self);
        return;
    }
    const bool leading = spi->edges_left-- % 2 == 0;
    peripheral_signal(self, SIGNAL_SCK, leading != ((cr1 & CPOL) != 0), 0);
    if (spi->edges_left == 0) {
        end_frame(self, spi);
        return;
    }
    if (leading == (cr1 & CPHA)) {
        put_bit(self, spi);
    }
    wait_half_period(self);
}

// With the queues, an access of 16 bits is two frames of 8.
static uint32_t bytes_accessed(const struct peripheral *self) {
    return has_queues(self) && self->machine->access_size > 1 ? 2 : frame_bytes(self);
}

static uint32_t read_spi(struct peripheral *self, uint32_t offset) {
    struct spi *spi = (struct spi *)self->state;
    const uint32_t value =
        offset == DR ? low_bits(8 * bytes_accessed(self)) : REGISTER(self, offset);
    if (offset == DR || (offset == SR && (value & OVR) && spi->received < capacity(self))) {
        if (offset == DR) {
            spi->received -= (uint32_t)min_u64(spi->received, bytes_accessed(self));
        }
        REGISTER(self, SR) &= offset == SR ? ~(uint32_t)OVR : UINT32_MAX;
        self->machine->core.unsteady = true;
        update(self);
    }
    return value;
}

static void write_spi(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct spi *spi = (struct spi *)self->state;
    const struct machine *machine = self->machine;
    // A handler or DMA only carries on what was begun.
    if (!machine->in_dma && (machine->core.exception == EXCEPTION_NONE || spi->edges_left == 0)) {
        self->origin = machine_path(machine);
    }
    if (offset == DR) {
        const uint32_t count = bytes_accessed(self);
        const uint32_t kept = (uint32_t)min_u64(spi->queued, capacity(self) - count);
        spi->queue = (spi->queue & low_bits(8 * kept)) | (value & low_bits(8 * count)) << 8 * kept;
        spi->queued = kept + count;
    } else if (offset == CR1) {
        // With SSI low, it takes itself to be selected by another controller.
        const bool fault = (value & (MSTR | SSM | SSI | SPE)) == (MSTR | SSM | SPE) &&
                           !(REGISTER(self, CR2) & SSOE);
        set_bits(&REGISTER(self, SR), MODF, fault);
        if ((value & (SPE | MSTR)) == SPE) {
            peripheral_not_modelled(self, "target mode");
        }
        REGISTER(self, CR1) = value & (fault ? ~(uint32_t)(MSTR | SPE) : UINT32_MAX);
    } else if (offset != SR) {
        REGISTER(self, offset) = value;
    }
    update(self);
}

static void reset_spi(struct peripheral *self) {
    REGISTER(self, SR) = TXE;
    REGISTER(self, CR2) = has_queues(self) ? 0x700 : 0;
}

const struct peripheral_kind spi_f1 = {.name = "spi-f1",
                                       .family = FAMILY_F1,
                                       .reset = reset_spi,
                                       .read = read_spi,
                                       .write = write_spi,
                                       .on_due = on_due};
const struct peripheral_kind spi_f0 = {.name = "spi-f0",
                                       .family = FAMILY_F0,
                                       .reset = reset_spi,
                                       .read = read_spi,
                                       .write = write_spi,
                                       .on_due = on_due};
