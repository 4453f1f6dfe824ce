// The I2C of the STM32F0 and G0, as a controller.
#include "sim/firmware/cortex_m/mcu/i2c_wires.h"
#include "sim/firmware/cortex_m/stm32/clock_tree.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum { CR1 = 0x00, CR2 = 0x04, TIMINGR = 0x10, ISR = 0x18, ICR = 0x1C, RXDR = 0x24, TXDR = 0x28 };
enum { PE = 1, TCIE = 1 << 6, ANFOFF = 1 << 12, TXDMAEN = 1 << 14, RXDMAEN = 1 << 15 };
enum { RD_WRN = 1 << 10, START = 1 << 13, STOP = 1 << 14, RELOAD = 1 << 24, AUTOEND = 1 << 25 };
enum {
    TXE = 1,
    TXIS = 2,
    RXNE = 4,
    NACKF = 1 << 4,
    STOPF = 1 << 5,
    TC = 1 << 6,
    TCR = 1 << 7,
    BUSY = 1 << 15
};
enum { ANALOG_FILTER_NS = 50, SYNCHRONISING_CLOCKS = 3 };

enum phase { PHASE_IDLE, PHASE_ADDRESS, PHASE_SENDING, PHASE_RECEIVING, PHASE_REFUSED };

struct i2c {
    struct i2c_wires wires;
    enum phase phase;
    uint32_t left; // bytes that have not begun
    bool holds;    // a byte in the shift register, while RXDR is full
};

// Each half of the clock is counted from when the edge is seen. The rise and fall times come on
// top, and those are the board's, so the result has a tolerance.
static void time_clock(const struct peripheral *self, struct i2c_wires *wires) {
    const uint32_t timing = REGISTER(self, TIMINGR);
    const uint64_t hz = self->machine->hz;
    const uint64_t own_hz = max_u64(1, clock_tree_kernel_hz(self));
    const uint64_t step = 1 + bits_of(timing, 31, 28);
    const uint64_t seen = SYNCHRONISING_CLOCKS + bits_of(REGISTER(self, CR1), 11, 8);
    const uint64_t filter =
        REGISTER(self, CR1) & ANFOFF ? 0 : (ANALOG_FILTER_NS * hz + NS_PER_S - 1) / NS_PER_S;
    const uint32_t low =
        (uint32_t)(((bits_of(timing, 7, 0) + 1) * step + seen) * hz / own_hz + filter);
    const uint32_t high =
        (uint32_t)(((bits_of(timing, 15, 8) + 1) * step + seen) * hz / own_hz + filter);
    const uint32_t hold =
        (uint32_t)((bits_of(timing, 19, 16) * step + seen + 1) * hz / own_hz + filter);
    const uint64_t setup = (bits_of(timing, 23, 20) + 1) * step * hz / own_hz;
    wires->clock = i2c_clock_make((uint32_t)max_u64(low, hold + setup), high, hold);
    wires->tolerance_pct = CORE_TOLERANCE_PCT;
}

static void begin_next_job(struct peripheral *self, struct i2c *i2c) {
    const uint32_t cr2 = REGISTER(self, CR2);
    uint32_t *isr = &REGISTER(self, ISR);
    const bool complete = i2c->left == 0 && i2c->phase != PHASE_IDLE;
    if (i2c->wires.owns_bus &&
        (i2c->phase == PHASE_REFUSED || (cr2 & STOP) ||
         (complete && (cr2 & (AUTOEND | RELOAD)) == AUTOEND && !(*isr & TC)))) {
        *isr &= ~(uint32_t)(TC | TCR);
        i2c_wires_begin(self, &i2c->wires, JOB_STOP, 0);
    } else if (cr2 & START) {
        time_clock(self, &i2c->wires);
        *isr = (*isr & ~(uint32_t)(TC | TCR)) | BUSY;
        i2c->phase = PHASE_ADDRESS;
        i2c_wires_begin(self, &i2c->wires, JOB_START, 0);
    } else if (complete) {
        if (!(*isr & (TC | TCR))) {
            *isr |= cr2 & RELOAD ? TCR : TC;
        }
    } else if (i2c->phase == PHASE_RECEIVING || (i2c->phase == PHASE_SENDING && !(*isr & TXE))) {
        if (i2c->phase == PHASE_SENDING) {
            *isr |= TXE;
        }
        i2c->left--;
        i2c_wires_begin(self, &i2c->wires, i2c->phase == PHASE_SENDING ? JOB_SEND : JOB_RECEIVE,
                        (uint8_t)REGISTER(self, TXDR));
    }
}

static void update(struct peripheral *self) {
    struct i2c *i2c = (struct i2c *)self->state;
    const uint32_t cr1 = REGISTER(self, CR1);
    uint32_t *isr = &REGISTER(self, ISR);
    if ((cr1 & PE) && i2c->wires.job == JOB_NONE && !i2c->holds) {
        begin_next_job(self, i2c);
    }
    set_bits(isr, TXIS, i2c->phase == PHASE_SENDING && (*isr & TXE) && i2c->left > 0);
    peripheral_interrupt(self, 0,
                         (*isr & cr1 & (TXIS | RXNE | NACKF | STOPF | TC)) ||
                             ((*isr & TCR) && (cr1 & TCIE)));
    peripheral_want_dma(self, DMA_WRITES, TXDR, (cr1 & TXDMAEN) && (*isr & TXIS));
    peripheral_want_dma(self, DMA_READS, RXDR, (cr1 & RXDMAEN) && (*isr & RXNE));
}

static void deliver(struct peripheral *self, struct i2c *i2c) {
    if (i2c->holds && !(REGISTER(self, ISR) & RXNE)) {
        REGISTER(self, RXDR) = i2c->wires.byte;
        REGISTER(self, ISR) |= RXNE;
        i2c->holds = false;
    }
}

static void after_job(struct peripheral *self, struct i2c *i2c) {
    uint32_t *cr2 = &REGISTER(self, CR2);
    if (i2c->wires.finished == JOB_START) {
        i2c_wires_begin(self, &i2c->wires, JOB_SEND,
                        (uint8_t)((*cr2 & 0xFE) | ((*cr2 & RD_WRN) != 0)));
    } else if (i2c->wires.finished == JOB_STOP) {
        *cr2 &= ~(uint32_t)STOP;
        REGISTER(self, ISR) = (REGISTER(self, ISR) & ~(uint32_t)BUSY) | STOPF;
        i2c->phase = PHASE_IDLE;
    } else if (i2c->wires.finished == JOB_RECEIVE) {
        i2c->holds = true;
        deliver(self, i2c);
    } else {
        if (i2c->phase == PHASE_ADDRESS) {
            *cr2 &= ~(uint32_t)START;
            i2c->left = bits_of(*cr2, 23, 16);
            i2c->phase = *cr2 & RD_WRN ? PHASE_RECEIVING : PHASE_SENDING;
        }
        REGISTER(self, ISR) |= i2c->wires.acknowledges ? 0 : NACKF;
        if (!i2c->wires.acknowledges) {
            i2c->phase = PHASE_REFUSED;
        }
    }
}

static void on_due(struct peripheral *self) {
    struct i2c *i2c = (struct i2c *)self->state;
    const enum i2c_news news = i2c_wires_step(self, &i2c->wires);
    if (news == NEWS_WANTS_ACK) {
        i2c->wires.acknowledges =
            !(REGISTER(self, CR2) & STOP) && (i2c->left > 0 || (REGISTER(self, CR2) & RELOAD));
    } else if (news == NEWS_DONE) {
        after_job(self, i2c);
        update(self);
    }
}

static uint32_t read_i2c(struct peripheral *self, uint32_t offset) {
    const uint32_t value = REGISTER(self, offset);
    if (offset == RXDR) {
        REGISTER(self, ISR) &= ~(uint32_t)RXNE;
        self->machine->core.unsteady = true;
        deliver(self, (struct i2c *)self->state);
        update(self);
    }
    return value;
}

static void write_i2c(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct i2c *i2c = (struct i2c *)self->state;
    enum { ADDRESS_INTERRUPT = 1 << 3 };
    uint32_t *isr = &REGISTER(self, ISR);
    if (offset == CR1 && (value & ADDRESS_INTERRUPT)) {
        peripheral_not_modelled(self, "target mode");
    }
    if (offset == ISR || offset == ICR) {
        *isr = offset == ISR ? *isr | (value & TXE) : *isr & ~(value & 0x3F38);
    } else if (offset == CR2) {
        // Writing 0 to START or STOP does nothing.
        REGISTER(self, CR2) =
            (value & (i2c->wires.owns_bus || (value & START) ? UINT32_MAX : ~(uint32_t)STOP)) |
            (REGISTER(self, CR2) & (START | STOP));
        if ((value & START) && !i2c->wires.owns_bus) {
            self->origin = machine_path(self->machine);
        }
        if ((*isr & TCR) && bits_of(value, 23, 16) != 0) {
            *isr &= ~(uint32_t)TCR;
            i2c->left = bits_of(value, 23, 16);
        }
    } else {
        REGISTER(self, offset) = value;
        *isr &= offset == TXDR ? ~(uint32_t)TXE : UINT32_MAX;
    }
    if (!(REGISTER(self, CR1) & PE)) {
        i2c_wires_let_go(self, &i2c->wires);
        *i2c = (struct i2c){.wires = i2c->wires};
        *isr = TXE;
        REGISTER(self, CR2) &= ~(uint32_t)(START | STOP);
    }
    update(self);
}

static void reset_i2c(struct peripheral *self) {
    REGISTER(self, ISR) = TXE;
}

const struct peripheral_kind i2c_f0 = {.name = "i2c-f0",
                                       .family = FAMILY_F0,
                                       .reset = reset_i2c,
                                       .read = read_i2c,
                                       .write = write_i2c,
                                       .on_due = on_due};
