#include "sim/firmware/cortex_m/stm32/i2c_wires.h"

// The steps of one bit. A START or STOP is a bit in which SDA moves again while SCL is high.
enum step { SET_DATA, RAISE_CLOCK, END_HIGH, END_START };

static void wait(struct peripheral *self, struct i2c_wires *wires, uint64_t cycles,
                 enum step step) {
    wires->step = (uint8_t)step;
    peripheral_schedule(self, self->machine->now + max_u64(1, cycles));
}

void i2c_wires_begin(struct peripheral *self, struct i2c_wires *wires, enum i2c_job job,
                     uint8_t byte) {
    wires->job = job;
    wires->byte = byte;
    wires->bit = 0;
    if (wires->owns_bus) {
        wait(self, wires, wires->hold, SET_DATA);
    } else {
        wait(self, wires, wires->free_from - min_u64(wires->free_from, self->machine->now),
             END_HIGH);
    }
}

// A device that only acknowledges also answers on a bus that has none of the chips.
static bool sample(const struct peripheral *self, struct i2c_wires *wires) {
    struct machine *machine = self->machine;
    const int32_t pin = self->pins[SIGNAL_SDA];
    if (wires->is_address && wires->bit == 8) {
        wires->to_device = pin != NO_PIN && pin != machine->pins.wiring.pins[LINE_SDA] &&
                           (machine->pins.devices.addresses >> (wires->byte >> 1) & 1);
    }
    if (wires->to_device && (wires->job == JOB_RECEIVE) == (wires->bit < 8)) {
        return false;
    }
    return pin == NO_PIN || pins_read(&machine->pins, pin, machine_ns(machine, machine->now));
}

static bool data_level(const struct i2c_wires *wires) {
    if (wires->job == JOB_START || wires->job == JOB_STOP) {
        return wires->job == JOB_START;
    }
    return wires->bit < 8 ? wires->job == JOB_RECEIVE || bit_of(wires->byte, 7U - wires->bit)
                          : wires->job == JOB_SEND || !wires->acknowledges;
}

static enum i2c_news finish(const struct peripheral *self, struct i2c_wires *wires) {
    wires->owns_bus = wires->job != JOB_STOP;
    wires->is_address = wires->job == JOB_START;
    wires->to_device &= !wires->is_address;
    wires->free_from = self->machine->now + wires->low;
    wires->finished = wires->job;
    wires->job = JOB_NONE;
    return NEWS_DONE;
}

enum i2c_news i2c_wires_step(struct peripheral *self, struct i2c_wires *wires) {
    if (wires->step == SET_DATA) {
        peripheral_signal(self, SIGNAL_SDA, data_level(wires), wires->tolerance_pct);
        wait(self, wires, wires->low - min_u64(wires->low, wires->hold), RAISE_CLOCK);
    } else if (wires->step == RAISE_CLOCK) {
        peripheral_signal(self, SIGNAL_SCL, true, wires->tolerance_pct);
        if (wires->job == JOB_SEND && wires->bit == 8) {
            wires->acknowledges = !sample(self, wires);
        } else if (wires->job == JOB_RECEIVE && wires->bit < 8) {
            wires->byte = (uint8_t)(wires->byte << 1 | sample(self, wires));
        }
        wait(self, wires, wires->job == JOB_START ? wires->low : wires->high, END_HIGH);
    } else if (wires->step == END_HIGH && (wires->job == JOB_START || wires->job == JOB_STOP)) {
        peripheral_signal(self, SIGNAL_SDA, wires->job == JOB_STOP, wires->tolerance_pct);
        if (wires->job == JOB_STOP) {
            return finish(self, wires);
        }
        wait(self, wires, wires->high, END_START);
    } else {
        peripheral_signal(self, SIGNAL_SCL, false, wires->tolerance_pct);
        if (wires->job == JOB_START || ++wires->bit == 9) {
            return finish(self, wires);
        }
        wait(self, wires, wires->hold, SET_DATA);
        return wires->job == JOB_RECEIVE && wires->bit == 8 ? NEWS_WANTS_ACK : NEWS_NONE;
    }
    return NEWS_NONE;
}

void i2c_wires_let_go(struct peripheral *self, struct i2c_wires *wires) {
    peripheral_schedule(self, CYCLES_NEVER);
    peripheral_signal(self, SIGNAL_SCL, true, 0);
    peripheral_signal(self, SIGNAL_SDA, true, 0);
    *wires = (struct i2c_wires){.free_from = wires->free_from};
}
