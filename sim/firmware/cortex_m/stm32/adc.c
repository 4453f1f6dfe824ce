// The ADC's regular channels, started by software. Each gives the reading that the user set, and
// takes the same time.
#include "sim/firmware/cortex_m/stm32/dma.h"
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
enum { ISR = 0x00, IER = 0x04, CR = 0x08, CFGR1 = 0x0C, CFGR2 = 0x10, CHSELR = 0x28, F0_DR = 0x40 };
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

// The STM32F3's, L4's and G4's, where they differ from the F0's.
enum { F3_SQR1 = 0x30, JADSTART = 8, REGULATOR = 3 << 28, DEEP_POWER_DOWN = 1 << 29 };

struct adc {
    uint32_t rank; // of the next conversion in the sequence
    bool running;
    bool dma_ended; // in one-shot mode, the DMA has taken its last result
};

struct setup {
    uint32_t data, done_flag;
    uint32_t count;
    uint8_t channels[ADC_CHANNELS];
    uint32_t dropped_bits;
    bool continuous, one_at_a_time, uses_dma, left_aligned;
    bool one_shot_dma;
};

static bool is_later(const struct peripheral *self) {
    return peripheral_family(self) != FAMILY_F1 && peripheral_family(self) != FAMILY_F4;
}

static struct setup older_setup(const struct peripheral *self) {
    enum { F4_DDS = 1 << 9 };
    const bool is_f4 = peripheral_family(self) == FAMILY_F4;
    const uint32_t cr1 = REGISTER(self, CR1);
    const uint32_t cr2 = REGISTER(self, CR2);
    struct setup setup = {.data = DR,
                          .done_flag = EOC,
                          .count = cr1 & SCAN ? bits_of(REGISTER(self, SQR1), 23, 20) + 1 : 1,
                          .dropped_bits = is_f4 ? 2 * bits_of(cr1, 25, 24) : 0,
                          .continuous = cr2 & CONT,
                          .one_at_a_time = cr1 & DISCEN,
                          .uses_dma = cr2 & DMA,
                          .left_aligned = cr2 & ALIGN,
                          .one_shot_dma = is_f4 && !(cr2 & F4_DDS)};
    for (uint32_t i = 0; i < setup.count; i++) {
        setup.channels[i] = REGISTER(self, SQR3 - i / 6 * 4) >> i % 6 * 5 & 31;
    }
    return setup;
}

static struct setup setup_of(const struct peripheral *self) {
    const uint32_t cfgr = REGISTER(self, CFGR1);
    const uint32_t chosen = REGISTER(self, CHSELR);
    if (!is_later(self)) {
        return older_setup(self);
    }
    struct setup setup = {.data = F0_DR,
                          .done_flag = F0_EOC,
                          .dropped_bits = 2 * bits_of(cfgr, 4, 3),
                          .continuous = bit_of(cfgr, 13),
                          .one_at_a_time = bit_of(cfgr, 16),
                          .uses_dma = bit_of(cfgr, 0),
                          .left_aligned =
                              bit_of(cfgr, peripheral_family(self) == FAMILY_G4 ? 15 : 5),
                          .one_shot_dma = !bit_of(cfgr, 1)};
    if (peripheral_family(self) != FAMILY_F0) {
        // Five fields to a register, of which the very first is the length.
        for (; setup.count <= (REGISTER(self, F3_SQR1) & 15); setup.count++) {
            const uint32_t field = setup.count + 1;
            setup.channels[setup.count] =
                REGISTER(self, F3_SQR1 + field / 5 * 4) >> field % 5 * 6 & 31;
        }
    } else if (bit_of(cfgr, 21)) {
        // A G0 can list the channels, four bits each, in place of a bit for each.
        for (; setup.count < 8 && (chosen >> 4 * setup.count & 15) != 15; setup.count++) {
            setup.channels[setup.count] = chosen >> 4 * setup.count & 15;
        }
    } else {
        for (uint32_t rest = chosen; rest != 0; rest &= rest - 1) {
            setup.channels[setup.count++] = (uint8_t)__builtin_ctz(rest);
        }
    }
    return setup;
}

// While nobody takes the result, converting again would change nothing.
static void update(struct peripheral *self) {
    const struct adc *adc = (const struct adc *)self->state;
    const struct setup setup = setup_of(self);
    const uint32_t flags = REGISTER(self, SR);
    if (!adc->running) {
        peripheral_schedule(self, CYCLES_NEVER);
    } else if (self->due == CYCLES_NEVER &&
               (!setup.continuous || adc->rank > 0 || !(flags & setup.done_flag))) {
        peripheral_schedule(self,
                            self->machine->now + 1 + self->machine->hz * CONVERSION_US / 1000000);
    }
    if (is_later(self)) {
        set_bits(&REGISTER(self, CR), ADSTART, adc->running);
    }
    peripheral_interrupt(self, 0,
                         is_later(self) ? flags & REGISTER(self, IER)
                                        : (flags & EOC) && (REGISTER(self, CR1) & EOCIE));
    peripheral_want_dma(self, DMA_READS, setup.data,
                        setup.uses_dma && !adc->dma_ended && (flags & setup.done_flag));
}

// An oversampler adds 2 to 256 conversions, and shifts the sum to the right.
static uint32_t result_of(const struct peripheral *self, const struct setup *setup,
                          uint32_t reading) {
    const uint32_t oversampling = is_later(self) ? REGISTER(self, CFGR2) : 0;
    if (oversampling & 1) {
        const uint32_t sum = reading >> setup->dropped_bits << (bits_of(oversampling, 4, 2) + 1);
        return sum >> bits_of(oversampling, 8, 5) & UINT16_MAX;
    }
    return setup->left_aligned ? reading << 4 : reading >> setup->dropped_bits;
}

static void on_due(struct peripheral *self) {
    struct adc *adc = (struct adc *)self->state;
    const struct setup setup = setup_of(self);
    const uint32_t reading = self->machine->adc[setup.channels[adc->rank % ADC_CHANNELS]] & 0xFFFU;
    const bool is_last = ++adc->rank >= setup.count;
    REGISTER(self, setup.data) = result_of(self, &setup, reading);
    REGISTER(self, SR) |= setup.done_flag | (!is_later(self) ? STRT : is_last ? EOS : 0U);
    if (is_last) {
        adc->rank = 0;
    }
    adc->running = !setup.one_at_a_time && (!is_last || setup.continuous);
    update(self);
}

static uint32_t read_adc(struct peripheral *self, uint32_t offset) {
    if (offset == (is_later(self) ? F0_DR : DR)) {
        REGISTER(self, SR) &= ~(uint32_t)(is_later(self) ? F0_EOC : EOC);
        self->machine->core.unsteady = true;
        const struct setup setup = setup_of(self);
        if (self->machine->in_dma && setup.uses_dma && setup.one_shot_dma &&
            dma_items_left(self, DMA_READS) == 0) {
            struct adc *adc = (struct adc *)self->state;
            adc->dma_ended = true;
            if (is_later(self)) {
                adc->running = false;
                adc->rank = 0;
            }
        }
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
        if (is_f1 ? bit_of(value, 20) && bits_of(value, 19, 17) != 7 && !(value & start)
                  : bits_of(value, 29, 28) != 0) {
            peripheral_not_modelled(self, "conversions that a timer triggers");
        }
        if (bit_of(value, is_f1 ? 21 : 22)) {
            peripheral_not_modelled(self, "injected conversions");
        }
        adc->dma_ended &= (value & DMA) != 0;
        value &= ~(start | CALIBRATES);
    }
    REGISTER(self, offset) = offset == SR ? REGISTER(self, SR) & value : value;
    update(self);
}

static void write_later(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct adc *adc = (struct adc *)self->state;
    if (offset == CR) {
        // A PY32F030 has no ADDIS, and is turned off by clearing ADEN.
        const uint32_t before = self->unit->kind == &adc_py32 ? 0 : REGISTER(self, CR);
        const bool on = ((value | before) & ADEN) && !(value & ADDIS);
        REGISTER(self, ISR) |=
            (on && (value & ADEN) ? ADRDY : 0U) | (bit_of(value, 31) ? EOCAL : 0U);
        adc->running = on && !(value & ADSTP) && (adc->running || (value & ADSTART));
        if (value & ADSTP) {
            adc->rank = 0;
        }
        if ((value & ADSTART) && !(REGISTER(self, CR) & ADSTART)) {
            adc->dma_ended = false;
        }
        if ((value & ADSTART) && bits_of(REGISTER(self, CFGR1), 11, 10) != 0) {
            peripheral_not_modelled(self, "conversions that a timer triggers");
        }
        if (value & JADSTART) {
            peripheral_not_modelled(self, "injected conversions");
        }
        value = (value & REGULATOR) | on;
    }
    REGISTER(self, offset) = offset == ISR ? REGISTER(self, ISR) & ~value : value;
    if (offset == CHSELR) {
        REGISTER(self, ISR) |= CCRDY;
    }

    update(self);
}

const struct peripheral_kind adc_f0 = {.name = "adc-f0",
                                       .family = FAMILY_F0,
                                       .read = read_adc,
                                       .write = write_later,
                                       .on_due = on_due};
const struct peripheral_kind adc_py32 = {.name = "adc-py32",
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

static void reset_f3(struct peripheral *self) {
    REGISTER(self, CR) = DEEP_POWER_DOWN;
}

const struct peripheral_kind adc_f3 = {.name = "adc-f3",
                                       .family = FAMILY_F3,
                                       .reset = reset_f3,
                                       .read = read_adc,
                                       .write = write_later,
                                       .on_due = on_due};
const struct peripheral_kind adc_g4 = {.name = "adc-g4",
                                       .family = FAMILY_G4,
                                       .reset = reset_f3,
                                       .read = read_adc,
                                       .write = write_later,
                                       .on_due = on_due};
