// The USART. What it sends goes to the firmware's output, at the pace of its baud rate.
// Nothing is received.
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
    FRAME_BITS = 10
};

static const struct plan {
    uint32_t status, clear, data, baud, cr1, cr3, enable;
} plans[] = {[FAMILY_F0] = {0x1C, 0x20, 0x28, 0x0C, 0x00, 0x08, BIT(0)},
             [FAMILY_F1] = {0x00, 0x00, 0x04, 0x08, 0x0C, 0x14, BIT(13)}};

struct usart {
    uint8_t waiting;
};

static void update(struct peripheral *self) {
    const struct plan *plan = &plans[peripheral_family(self)];
    const uint32_t cr1 = REGISTER(self, plan->cr1);
    const uint32_t baud = REGISTER(self, plan->baud);
    const bool on = cr1 & plan->enable;
    uint32_t *status = &REGISTER(self, plan->status);
    if (on && (cr1 & TE) && !(*status & TXE) && self->due == CYCLES_NEVER) {
        const uint64_t bit_clocks =
            max_u64(8, cr1 & OVER8 ? (baud >> 4 << 3) + (baud & 7) : baud & 0xFFFF);
        firmware_print(self->machine->output, ((struct usart *)self->state)->waiting);
        *status |= TXE;
        peripheral_schedule(self, self->machine->now +
                                      FRAME_BITS * bit_clocks * peripheral_divider(self));
    }
    set_bits(status, TEACK, on && (cr1 & TE) && peripheral_family(self) == FAMILY_F0);
    set_bits(status, REACK, on && (cr1 & RE) && peripheral_family(self) == FAMILY_F0);
    peripheral_interrupt(self, 0, *status & cr1 & (TXE | TC));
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
                                         .write = write_usart,
                                         .on_due = on_due};
const struct peripheral_kind usart_f0 = {.name = "usart-f0",
                                         .family = FAMILY_F0,
                                         .reset = reset_usart,
                                         .write = write_usart,
                                         .on_due = on_due};
