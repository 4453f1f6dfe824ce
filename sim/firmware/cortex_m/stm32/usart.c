// The USART. What it sends goes to the firmware's output, at the pace of its baud rate.
// Nothing is received.
#include "sim/firmware/cortex_m/core/tested_bits.h"
#include "sim/firmware/cortex_m/stm32/clock_tree.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum {
    TC = 1 << 6,
    TXE = 1 << 7,
    TE = 1 << 3,
    RE = 1 << 2,
    OVER8 = 1 << 15,
    DMAT = 1 << 7,
    TEACK = 1 << 21,
    REACK = 1 << 22,
    RXNE = 1 << 5,
    DMAR = 1 << 6,
    PRESC = 0x2C
};

// The FIFO holds one byte here, so its flags follow TXE.
enum { FIFOEN = 1 << 29, TXFEIE = 1 << 30, TXFTIE = 1 << 23, RXFTIE = 1 << 28 };
enum { TXFE = 1 << 23, TXFT = 1 << 27 };

static const struct plan {
    uint32_t status, clear, data, baud, cr1, cr3, enable;
} plans[] = {[FAMILY_F0] = {0x1C, 0x20, 0x28, 0x0C, 0x00, 0x08, BIT(0)},
             [FAMILY_F1] = {0x00, 0x00, 0x04, 0x08, 0x0C, 0x14, BIT(13)}};

struct usart {
    uint8_t waiting;
    bool has_noted;
};

// Of the core, for a start bit, the word and the stop bits.
static uint64_t frame_cycles(const struct peripheral *self, const struct plan *plan) {
    static const uint16_t prescalers[16] = {1,  2,  4,   6,   8,   10,  12,  16,
                                            32, 64, 128, 256, 256, 256, 256, 256};
    enum { LPUART_FRACTION = 256 };
    const uint32_t cr1 = REGISTER(self, plan->cr1);
    const uint32_t baud = REGISTER(self, plan->baud);
    const uint64_t bits =
        10U + bit_of(cr1, 12) - bit_of(cr1, 28) + bit_of(REGISTER(self, plan->cr1 + 4), 13);
    uint64_t clocks =
        bits * max_u64(8, cr1 & OVER8 ? (baud >> 4 << 3) + (baud & 7) : baud & 0xFFFF);
    if (self->unit->kind == &lpuart) {
        clocks = bits * max_u64(LPUART_FRACTION, baud & 0xFFFFF) / LPUART_FRACTION;
    }
    return clocks * prescalers[REGISTER(self, PRESC) & 15] * self->machine->hz /
           clock_tree_kernel_hz(self);
}

static void note_receiving(struct peripheral *self) {
    struct usart *usart = (struct usart *)self->state;
    if (!usart->has_noted) {
        usart->has_noted = true;
        peripheral_not_modelled(self, "receiving");
    }
}

static uint32_t read_usart(struct peripheral *self, uint32_t offset) {
    struct machine *machine = self->machine;
    if (offset == plans[peripheral_family(self)].status &&
        !((struct usart *)self->state)->has_noted && !machine->in_dma &&
        machine->core.exception == EXCEPTION_NONE && core_tested_bits(&machine->core) == RXNE) {
        note_receiving(self);
    }
    return REGISTER(self, offset);
}

static void update(struct peripheral *self) {
    const struct plan *plan = &plans[peripheral_family(self)];
    const uint32_t cr1 = REGISTER(self, plan->cr1);
    const bool on = cr1 & plan->enable;
    uint32_t *status = &REGISTER(self, plan->status);
    if (on && (cr1 & TE) && !(*status & TXE) && self->due == CYCLES_NEVER) {

        console_print(&self->machine->output, ((struct usart *)self->state)->waiting);
        *status |= TXE;
        peripheral_schedule(self, self->machine->now + max_u64(1, frame_cycles(self, plan)));
    }
    set_bits(status, TEACK, on && (cr1 & TE) && peripheral_family(self) == FAMILY_F0);
    set_bits(status, REACK, on && (cr1 & RE) && peripheral_family(self) == FAMILY_F0);
    if (on && (cr1 & RE) && ((cr1 & RXNE) || (REGISTER(self, plan->cr3) & (DMAR | RXFTIE)))) {
        note_receiving(self);
    }
    const bool fifo_is_empty = (cr1 & FIFOEN) && (*status & TXE);
    const bool fifo_interrupts = (cr1 & TXFEIE) || (REGISTER(self, plan->cr3) & TXFTIE);
    set_bits(status, TXFE | TXFT, fifo_is_empty);
    peripheral_interrupt(self, 0,
                         (*status & cr1 & (TXE | TC)) || (fifo_is_empty && fifo_interrupts));
    peripheral_want_dma(self, DMA_WRITES, plan->data,
                        (REGISTER(self, plan->cr3) & DMAT) && (*status & TXE));
}

static void on_due(struct peripheral *self) {
    uint32_t *status = &REGISTER(self, plans[peripheral_family(self)].status);
    if (*status & TXE) {
        *status |= TC;
    }
    update(self);
}

static void write_usart(struct peripheral *self, uint32_t offset, uint32_t value) {
    const struct plan *plan = &plans[peripheral_family(self)];
    if (offset == plan->data) {
        ((struct usart *)self->state)->waiting = (uint8_t)value;
        REGISTER(self, plan->status) &= ~(uint32_t)(TXE | TC);
    } else if (offset == plan->clear) {
        REGISTER(self, plan->status) &= ~((plan->clear == plan->status ? ~value : value) & TC);
    } else if (offset != plan->status) {
        REGISTER(self, offset) = value;
    }
    update(self);
}

static void reset_usart(struct peripheral *self) {
    REGISTER(self, plans[peripheral_family(self)].status) = TXE | TC;
}

const struct peripheral_kind usart_f1 = {.name = "usart-f1",
                                         .family = FAMILY_F1,
                                         .reset = reset_usart,
                                         .read = read_usart,
                                         .write = write_usart,
                                         .on_due = on_due};
const struct peripheral_kind usart_f0 = {.name = "usart-f0",
                                         .family = FAMILY_F0,
                                         .reset = reset_usart,
                                         .read = read_usart,
                                         .write = write_usart,
                                         .on_due = on_due};
const struct peripheral_kind lpuart = {.name = "lpuart",
                                       .family = FAMILY_F0,
                                       .reset = reset_usart,
                                       .read = read_usart,
                                       .write = write_usart,
                                       .on_due = on_due};
