#include "sim/firmware/cortex_m/mcu/i2c_wires.h"

static void wait(struct peripheral *self, uint64_t cycles) {
    peripheral_schedule(self, self->machine->now + max_u64(1, cycles));
}

static void wait_for_next_move(struct peripheral *self, const struct i2c_wires *wires) {
    wait(self, wires->clock.pauses[i2c_sequence_move(&wires->sequence)->pause]);
}

void i2c_wires_begin(struct peripheral *self, struct i2c_wires *wires, enum i2c_job job,
                     uint8_t byte) {
    struct machine *machine = self->machine;
    wires->job = job;
    wires->byte = byte;
    if (job == JOB_START) {
        wires->sequence = i2c_sequence_start(wires->owns_bus);
    } else if (job == JOB_STOP) {
        wires->sequence = i2c_sequence_stop();
    } else {
        wires->sequence = i2c_sequence_byte(job == JOB_SEND ? byte : 0xFF, false);
    }
    if (wires->owns_bus) {
        wait_for_next_move(self, wires);
        return;
    }
    pins_connect_spare_i2c(&machine->pins, self->pins[SIGNAL_SCL], self->pins[SIGNAL_SDA],
                           machine_ns(machine, machine->now));
    // The pause before a START counts from the last STOP.
    wait(self, wires->free_from - min_u64(wires->free_from, machine->now));
}

static bool read_sda(const struct peripheral *self) {
    struct machine *machine = self->machine;
    const int32_t pin = self->pins[SIGNAL_SDA];
    return pin == NO_PIN || pins_read(&machine->pins, pin, machine_ns(machine, machine->now));
}

static void finish(const struct peripheral *self, struct i2c_wires *wires) {
    if (wires->job == JOB_SEND) {
        wires->acknowledges = i2c_sequence_was_acknowledged(&wires->sequence);
    } else if (wires->job == JOB_RECEIVE) {
        wires->byte = i2c_sequence_byte_seen(&wires->sequence);
    }
    wires->owns_bus = wires->job != JOB_STOP;
    wires->free_from = self->machine->now + wires->clock.pauses[I2C_PAUSE_LOW];
    wires->finished = wires->job;
    wires->job = JOB_NONE;
}

static bool is_before_own_ack(const struct i2c_wires *wires) {
    return wires->job == JOB_RECEIVE && wires->sequence.symbol == I2C_ACK_SYMBOL &&
           wires->sequence.move == 0;
}

enum i2c_news i2c_wires_step(struct peripheral *self, struct i2c_wires *wires) {
    if (is_before_own_ack(wires)) {
        i2c_sequence_set_ack(&wires->sequence, wires->acknowledges);
    }
    const struct i2c_move *move = i2c_sequence_move(&wires->sequence);
    peripheral_signal(self, move->line == LINE_SCL ? SIGNAL_SCL : SIGNAL_SDA, move->level,
                      wires->tolerance_pct);
    i2c_sequence_advance(&wires->sequence, i2c_move_samples(move) && read_sda(self));
    if (i2c_sequence_move(&wires->sequence) == NULL) {
        finish(self, wires);
        return NEWS_DONE;
    }
    wait_for_next_move(self, wires);
    return is_before_own_ack(wires) ? NEWS_WANTS_ACK : NEWS_NONE;
}

void i2c_wires_let_go(struct peripheral *self, struct i2c_wires *wires) {
    peripheral_schedule(self, CYCLES_NEVER);
    peripheral_signal(self, SIGNAL_SCL, true, 0);
    peripheral_signal(self, SIGNAL_SDA, true, 0);
    *wires = (struct i2c_wires){.free_from = wires->free_from};
}
