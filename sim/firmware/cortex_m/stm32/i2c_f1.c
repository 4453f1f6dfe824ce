// The I2C of the STM32F1 and F4, as a controller.
#include "sim/firmware/cortex_m/mcu/i2c_wires.h"
#include "sim/firmware/cortex_m/stm32/dma.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum { CR1 = 0x00, CR2 = 0x04, DR = 0x10, SR1 = 0x14, SR2 = 0x18, CCR = 0x1C };
enum { PE = 1, START = 1 << 8, STOP = 1 << 9, ACK = 1 << 10, POS = 1 << 11, SWRST = 1 << 15 };
enum { ITERREN = 1 << 8, ITEVTEN = 1 << 9, ITBUFEN = 1 << 10, DMAEN = 1 << 11, LAST = 1 << 12 };
enum { SB = 1, ADDR = 2, BTF = 4, RXNE = 1 << 6, TXE = 1 << 7, AF = 1 << 10, ERRORS = 0xDF00 };
enum { MSL = 1, BUSY = 2, TRA = 4, DUTY = 1 << 14, FAST = 1 << 15 };

enum phase {
    PHASE_IDLE,
    PHASE_STARTED,
    PHASE_ADDRESS,
    PHASE_SENDING,
    PHASE_RECEIVING,
    PHASE_REFUSED
};

struct i2c {
    struct i2c_wires wires;
    enum phase phase;
    uint8_t held;     // received, while DR was full
    bool data_waits;  // in DR, to be sent
    bool status_seen; // SR1 was read since ADDR was set
    bool next_ack;    // under POS
    bool owes_a_byte; // a read takes one byte, even if STOP was asked for early
};

static void time_clock(const struct peripheral *self, struct i2c_wires *wires) {
    const uint32_t ccr = REGISTER(self, CCR);
    const uint32_t unit = (uint32_t)max_u64(1, ccr & 0xFFF) * peripheral_divider(self);
    uint32_t low = unit;
    uint32_t high = unit;
    if ((ccr & FAST) && (ccr & DUTY)) {
        low = 16 * unit;
        high = 9 * unit;
    } else if (ccr & FAST) {
        low = 2 * unit;
    }
    wires->clock = i2c_clock_make(low, high, low / 5);
}

static void begin_next_job(struct peripheral *self, struct i2c *i2c) {
    const uint32_t cr1 = REGISTER(self, CR1);
    uint32_t *sr1 = &REGISTER(self, SR1);
    const bool must_receive = i2c->phase == PHASE_RECEIVING && i2c->owes_a_byte;
    if (!must_receive && (cr1 & STOP) && i2c->wires.owns_bus) {
        i2c_wires_begin(self, &i2c->wires, JOB_STOP, 0);
    } else if (!must_receive && (cr1 & START)) {
        time_clock(self, &i2c->wires);
        REGISTER(self, SR2) |= BUSY;
        i2c_wires_begin(self, &i2c->wires, JOB_START, 0);
    } else if ((i2c->phase == PHASE_STARTED || i2c->phase == PHASE_SENDING) && i2c->data_waits) {
        i2c->data_waits = false;
        i2c->phase = i2c->phase == PHASE_STARTED ? PHASE_ADDRESS : PHASE_SENDING;
        *sr1 = (*sr1 & ~(uint32_t)(SB | BTF)) | (i2c->phase == PHASE_SENDING ? TXE : 0);
        i2c_wires_begin(self, &i2c->wires, JOB_SEND, (uint8_t)REGISTER(self, DR));
    } else if (i2c->phase == PHASE_RECEIVING && !(*sr1 & BTF)) {
        i2c->owes_a_byte = false;
        i2c_wires_begin(self, &i2c->wires, JOB_RECEIVE, 0);
    } else if (!i2c->wires.owns_bus) {
        REGISTER(self, CR1) &= ~(uint32_t)STOP;
    }
}

static void update(struct peripheral *self) {
    struct i2c *i2c = (struct i2c *)self->state;
    if ((REGISTER(self, CR1) & PE) && i2c->wires.job == JOB_NONE &&
        (!(REGISTER(self, SR1) & ADDR) ||
         ((REGISTER(self, CR1) & STOP) && i2c->phase == PHASE_SENDING))) {
        begin_next_job(self, i2c);
    }
    const uint32_t sr1 = REGISTER(self, SR1);
    const uint32_t cr2 = REGISTER(self, CR2);
    peripheral_interrupt(
        self, 0, (cr2 & ITEVTEN) && (sr1 & (SB | ADDR | BTF | (cr2 & ITBUFEN ? TXE | RXNE : 0U))));
    peripheral_interrupt(self, 1, (cr2 & ITERREN) && (sr1 & ERRORS));
    peripheral_want_dma(self, DMA_WRITES, DR, (cr2 & DMAEN) && (sr1 & TXE) && !(sr1 & ADDR));
    peripheral_want_dma(self, DMA_READS, DR, (cr2 & DMAEN) && (sr1 & RXNE));
}

static void after_sending(struct peripheral *self, struct i2c *i2c) {
    uint32_t *sr1 = &REGISTER(self, SR1);
    const bool reads = i2c->wires.byte & 1;
    if (!i2c->wires.acknowledges) {
        *sr1 |= AF;
        i2c->phase = PHASE_REFUSED;
    } else if (i2c->phase == PHASE_ADDRESS) {
        *sr1 |= ADDR | (reads ? 0U : TXE);
        set_bits(&REGISTER(self, SR2), TRA, !reads);
        i2c->phase = reads ? PHASE_RECEIVING : PHASE_SENDING;
        i2c->owes_a_byte = true;
        i2c->status_seen = false;
        i2c->next_ack = REGISTER(self, CR1) & ACK;
    } else if (!i2c->data_waits) {
        *sr1 |= BTF;
    }
}

static void after_job(struct peripheral *self, struct i2c *i2c) {
    uint32_t *sr1 = &REGISTER(self, SR1);
    const bool started = i2c->wires.finished == JOB_START;
    if (i2c->wires.finished == JOB_SEND) {
        after_sending(self, i2c);
    } else if (i2c->wires.finished == JOB_RECEIVE) {
        // With DR still full, the byte waits in the shift register.
        REGISTER(self, DR) = *sr1 & RXNE ? REGISTER(self, DR) : i2c->wires.byte;
        i2c->held = i2c->wires.byte;
        *sr1 |= *sr1 & RXNE ? BTF : RXNE;
        i2c->phase = i2c->wires.acknowledges ? PHASE_RECEIVING : PHASE_REFUSED;
    } else {
        *sr1 = (*sr1 & ~(uint32_t)(SB | ADDR | TXE | (REGISTER(self, SR2) & TRA ? BTF : 0))) |
               (started ? SB : 0);
        REGISTER(self, SR2) = started ? MSL | BUSY : 0;
        REGISTER(self, CR1) &= ~(uint32_t)(started ? START : STOP);
        i2c->phase = started ? PHASE_STARTED : PHASE_IDLE;
        i2c->data_waits = false;
    }
}

static void on_due(struct peripheral *self) {
    struct i2c *i2c = (struct i2c *)self->state;
    const uint32_t cr1 = REGISTER(self, CR1);
    const enum i2c_news news = i2c_wires_step(self, &i2c->wires);
    if (news == NEWS_WANTS_ACK) {
        const bool is_last = (REGISTER(self, CR2) & (DMAEN | LAST)) == (DMAEN | LAST) &&
                             dma_items_left(self, DMA_READS) <= 1;
        i2c->wires.acknowledges = !is_last && (cr1 & POS ? i2c->next_ack : (cr1 & ACK) != 0);
        i2c->next_ack = cr1 & ACK;
    } else if (news == NEWS_DONE) {
        after_job(self, i2c);
        update(self);
    }
}

static uint32_t read_i2c(struct peripheral *self, uint32_t offset) {
    struct i2c *i2c = (struct i2c *)self->state;
    uint32_t *sr1 = &REGISTER(self, SR1);
    const uint32_t value = REGISTER(self, offset);
    i2c->status_seen |= offset == SR1;
    if (offset == SR2 && i2c->status_seen && (*sr1 & ADDR)) {
        *sr1 &= ~(uint32_t)ADDR;
    } else if (offset == DR && (*sr1 & RXNE)) {
        REGISTER(self, DR) = *sr1 & BTF ? i2c->held : value;
        *sr1 &= ~(uint32_t)(*sr1 & BTF ? BTF : RXNE);
    } else {
        return value;
    }
    self->machine->core.unsteady = true;
    update(self);
    return value;
}

static void write_i2c(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct i2c *i2c = (struct i2c *)self->state;
    if (offset == CR1 && (value & SWRST)) {
        peripheral_reset(self);
    } else if (offset == CR1 && !(value & PE) && i2c->wires.job != JOB_STOP) {
        i2c_wires_let_go(self, &i2c->wires);
        i2c->phase = PHASE_IDLE;
        REGISTER(self, SR1) = REGISTER(self, SR2) = 0;
    } else if (offset == CR1 && (value & ~REGISTER(self, CR1) & START) && !i2c->wires.owns_bus) {
        self->origin = machine_path(self->machine);
    } else if (offset == DR) {
        i2c->data_waits = true;
        REGISTER(self, SR1) &= ~(uint32_t)(TXE | BTF | RXNE);
    }
    if (offset == SR1) {
        REGISTER(self, SR1) &= value | ~(uint32_t)ERRORS;
    } else if (offset != SR2) {
        REGISTER(self, offset) = value & (offset == DR ? 0xFF : 0xFFFF);
    }
    update(self);
}

const struct peripheral_kind i2c_f1 = {
    .name = "i2c-f1", .family = FAMILY_F1, .read = read_i2c, .write = write_i2c, .on_due = on_due};
