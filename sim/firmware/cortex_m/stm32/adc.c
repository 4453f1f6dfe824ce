// The ADC's regular channels, started by software. Each gives the reading that the user set, and
// takes the same time.
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum { CONVERSION_US = 20 };
// The STM32F1's and F4's.
enum { SR = 0x00, CR1 = 0x04, CR2 = 0x08, SQR1 = 0x2C, SQR3 = 0x34, DR = 0x4C };
enum {
    EOC = 2,
    STRT = 1 << 4,
    EOCIE = 1 << 5,
    SCAN = 1 << 8,
    DISCEN = 1 << 11,
    ADON = 1,
    CONT = 2,
    CALIBRATES = 0x0C,
    DMA = 1 << 8,
    ALIGN = 1 << 11
};
// The STM32F0's and G0's.
enum { ISR = 0x00, IER = 0x04, CR = 0x08, CFGR1 = 0x0C, CHSELR = 0x28, F0_DR = 0x40 };
enum {
    ADRDY = 1,
    F0_EOC = 4,
    EOS = 8,
    EOCAL = 1 << 11,
    CCRDY = 1 << 13,
    ADEN = 1,
    ADDIS = 2,
    ADSTART = 4,
    ADSTP = 1 << 4
};

struct adc {
    uint32_t rank; // of the next conversion in the sequence
    bool running;
};

struct setup {
    uint32_t data, done_flag;
    uint32_t count;
    uint8_t channels[ADC_CHANNELS];
    uint32_t dropped_bits;
    bool continuous, one_at_a_time, uses_dma, left_aligned;
};

static struct setup setup_of(const struct peripheral *self) {
    const uint32_t cr1 = REGISTER(self, CR1);
    const uint32_t cr2 = REGISTER(self, CR2);
    const uint32_t cfgr = REGISTER(self, CFGR1);
    const uint32_t chosen = REGISTER(self, CHSELR);
    if (peripheral_family(self) != FAMILY_F0) {
        struct setup setup = {DR,
                              EOC,
                              cr1 & SCAN ? bits_of(REGISTER(self, SQR1), 23, 20) + 1 : 1,
                              {0},
                              peripheral_family(self) == FAMILY_F4 ? 2 * bits_of(cr1, 25, 24) : 0,
                              cr2 & CONT,
                              cr1 & DISCEN,
                              cr2 & DMA,
                              cr2 & ALIGN};
        for (uint32_t i = 0; i < setup.count; i++) {
            setup.channels[i] = REGISTER(self, SQR3 - i / 6 * 4) >> i % 6 * 5 & 31;
        }
        return setup;
    }
    struct setup setup = {F0_DR,
                          F0_EOC,
                          0,
                          {0},
                          2 * bits_of(cfgr, 4, 3),
                          bit_of(cfgr, 13),
                          bit_of(cfgr, 16),
                          bit_of(cfgr, 0),
                          bit_of(cfgr, 5)};
    // A G0 can list the channels, four bits each, in place of a bit for each.
    for (uint32_t i = 0; i < 8 && bit_of(cfgr, 21) && (chosen >> 4 * i & 15) != 15; i++) {
        setup.channels[setup.count++] = chosen >> 4 * i & 15;
    }
    for (uint32_t rest = bit_of(cfgr, 21) ? 0 : chosen; rest != 0; rest &= rest - 1) {
        setup.channels[setup.count++] = (uint8_t)__builtin_ctz(rest);
    }
    return setup;
}

// While nobody takes the result, converting again would change nothing.
static void update(struct peripheral *self) {
    const struct adc *adc = (const struct adc *)self->state;
    const struct setup setup = setup_of(self);
    const bool is_f0 = peripheral_family(self) == FAMILY_F0;
    const uint32_t flags = REGISTER(self, SR);
    if (!adc->running) {
        peripheral_schedule(self, CYCLES_NEVER);
    } else if (self->due == CYCLES_NEVER &&
               (!setup.continuous || adc->rank > 0 || !(flags & setup.done_flag))) {
        peripheral_schedule(self,
                            self->machine->now + 1 + self->machine->hz * CONVERSION_US / 1000000);
    }
    if (is_f0) {
        set_bits(&REGISTER(self, CR), ADSTART, adc->running);
    }
    peripheral_interrupt(self, 0,
                         is_f0 ? flags & REGISTER(self, IER)
                               : (flags & EOC) && (REGISTER(self, CR1) & EOCIE));
    peripheral_want_dma(self, DMA_READS, setup.data, setup.uses_dma && (flags & setup.done_flag));
}

static void on_due(struct peripheral *self) {
    struct adc *adc = (struct adc *)self->state;
    const struct setup setup = setup_of(self);
    const uint32_t reading = self->machine->adc[setup.channels[adc->rank % ADC_CHANNELS]] & 0xFFFU;
    const bool is_last = ++adc->rank >= setup.count;
    REGISTER(self, setup.data) = setup.left_aligned ? reading << 4 : reading >> setup.dropped_bits;
    REGISTER(self, SR) |= setup.done_flag | (peripheral_family(self) != FAMILY_F0 ? STRT
                                             : is_last                            ? EOS
                                                                                  : 0U);
    if (is_last) {
        adc->rank = 0;
    }
    adc->running = !setup.one_at_a_time && (!is_last || setup.continuous);
    update(self);
}

static uint32_t read_adc(struct peripheral *self, uint32_t offset) {
    const bool is_f0 = peripheral_family(self) == FAMILY_F0;
    if (offset == (is_f0 ? F0_DR : DR)) {
        REGISTER(self, SR) &= ~(uint32_t)(is_f0 ? F0_EOC : EOC);
        self->machine->core.unsteady = true;
        update(self);
    }
    return REGISTER(self, offset);
}

// On an STM32F1, setting ADON again, with nothing else, starts a conversion too.
static void write_older(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct adc *adc = (struct adc *)self->state;
    const bool is_f1 = peripheral_family(self) == FAMILY_F1;
    const uint32_t start = BIT(is_f1 ? 22 : 30);
    if (offset == CR2) {
        adc->running = (value & ADON) &&
                       (adc->running || (value & start) || (is_f1 && value == REGISTER(self, CR2)));
        if (is_f1 ? bit_of(value, 20) && bits_of(value, 19, 17) != 7 && (value & DMA)
                  : bits_of(value, 29, 28) != 0) {
            peripheral_not_modelled(self, "conversions that a timer triggers");
        }
        value &= ~(start | CALIBRATES);
    }
    REGISTER(self, offset) = offset == SR ? REGISTER(self, SR) & value : value;
    update(self);
}

static void write_later(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct adc *adc = (struct adc *)self->state;
    if (offset == CR) {
        const bool on = ((value | REGISTER(self, CR)) & ADEN) && !(value & ADDIS);
        REGISTER(self, ISR) |=
            (on && (value & ADEN) ? ADRDY : 0U) | (bit_of(value, 31) ? EOCAL : 0U);
        adc->running = on && !(value & ADSTP) && (adc->running || (value & ADSTART));
        if (value & ADSTP) {
            adc->rank = 0;
        }
        value = (value & BIT(28)) | on;
    }
    REGISTER(self, offset) = offset == ISR ? REGISTER(self, ISR) & ~value : value;
    REGISTER(self, ISR) |= offset == CHSELR ? CCRDY : 0;
    update(self);
}

const struct peripheral_kind adc_f0 = {.name = "adc-f0",
                                       .family = FAMILY_F0,
                                       .read = read_adc,
                                       .write = write_later,
                                       .on_due = on_due};
const struct peripheral_kind adc_f1 = {.name = "adc-f1",
                                       .family = FAMILY_F1,
                                       .read = read_adc,
                                       .write = write_older,
                                       .on_due = on_due};
const struct peripheral_kind adc_f4 = {.name = "adc-f4",
                                       .family = FAMILY_F4,
                                       .read = read_adc,
                                       .write = write_older,
                                       .on_due = on_due};
