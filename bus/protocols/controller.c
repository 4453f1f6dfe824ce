#include "bus/protocols/controller.h"

enum {
    I2C_HOLD_NS = 300,
    // Of a 400 kHz period, 1.3 us of 2.5 must be low.
    I2C_LOW_PERCENT = 52,
    STROBE_GAP_NS = 1000,
};

struct controller controller_make(struct wire_port port, enum bus_kind bus, uint32_t hz,
                                  uint64_t t_ns) {
    const uint64_t period_ns = NS_PER_S / hz;
    const uint64_t low_ns = period_ns * (bus == BUS_I2C ? I2C_LOW_PERCENT : 50) / 100;
    return (struct controller){.port = port,
                               .t_ns = t_ns,
                               .hz = hz,
                               .period_ns = (uint32_t)period_ns,
                               .period_rest = (uint32_t)(NS_PER_S % hz),
                               .low_ns = (uint32_t)low_ns,
                               .hold_ns = (uint32_t)min_u64(I2C_HOLD_NS, low_ns / 2),
                               .sda = true};
}

// Waits, then sets lines.
static inline uint32_t drive(struct controller *controller, uint64_t after_ns, uint32_t mask,
                             uint32_t levels) {
    controller->t_ns += after_ns;
    return controller->port.drive(controller->port.context, controller->t_ns, mask, levels);
}

static inline uint32_t high_ns(struct controller *controller) {
    const uint32_t ns = controller->period_ns - controller->low_ns;
    controller->carry += controller->period_rest;
    if (controller->carry < controller->hz) {
        return ns;
    }
    controller->carry -= controller->hz;
    return ns + 1;
}

// From SCL having just fallen: sets SDA and raises SCL.
static inline uint32_t i2c_rise(struct controller *controller, bool sda) {
    uint32_t wait_ns = controller->low_ns;
    if (sda != controller->sda) {
        controller->sda = sda;
        drive(controller, controller->hold_ns, SDA_BIT, sda ? SDA_BIT : 0);
        wait_ns -= controller->hold_ns;
    }
    return drive(controller, wait_ns, SCL_BIT, SCL_BIT);
}

bool i2c_start(struct controller *controller) {
    const uint32_t lines = drive(controller, 0, 0, 0);
    if ((lines & I2C_BITS) != I2C_BITS) {
        drive(controller, lines & SCL_BIT ? high_ns(controller) : 0, SCL_BIT, 0);
        controller->sda = false;
        if (!(i2c_rise(controller, true) & SDA_BIT)) {
            return false;
        }
    }
    controller->sda = false;
    drive(controller, controller->low_ns, SDA_BIT, 0);
    drive(controller, high_ns(controller), SCL_BIT, 0);
    return true;
}

bool i2c_bit(struct controller *controller, bool level) {
    const uint32_t lines = i2c_rise(controller, level);
    drive(controller, high_ns(controller), SCL_BIT, 0);
    return lines & SDA_BIT;
}

uint8_t i2c_bits(struct controller *controller, uint8_t byte) {
    uint32_t seen = 0;
    for (uint32_t mask = 0x80; mask != 0; mask >>= 1) {
        seen = seen << 1 | i2c_bit(controller, byte & mask);
    }
    return (uint8_t)seen;
}

void i2c_stop(struct controller *controller) {
    // A target in the middle of a read holds SDA; within nine clocks it lets go.
    for (uint32_t attempt = 0; attempt <= 9; attempt++) {
        drive(controller, 0, SCL_BIT, 0);
        i2c_rise(controller, false);
        controller->sda = true;
        const uint32_t lines = drive(controller, high_ns(controller), SDA_BIT, SDA_BIT);
        drive(controller, controller->low_ns, 0, 0);
        if (lines & SDA_BIT) {
            return;
        }
    }
}

static bool i2c_write_byte(struct controller *controller, uint8_t byte) {
    i2c_bits(controller, byte);
    return !i2c_bit(controller, true);
}

enum i2c_result i2c_send_part(struct controller *controller, const struct i2c_part *part) {
    if (!i2c_start(controller)) {
        drive(controller, controller->low_ns, 0, 0);
        return I2C_BUS_STUCK;
    }
    if (!i2c_write_byte(controller, (uint8_t)(part->address << 1 | (part->read != NULL)))) {
        return I2C_ADDRESS_REFUSED;
    }
    for (size_t i = 0; i < part->count; i++) {
        if (part->read != NULL) {
            part->read[i] = i2c_bits(controller, 0xFF);
            i2c_bit(controller, i + 1 == part->count);
        } else if (!i2c_write_byte(controller, part->write[i])) {
            return I2C_DATA_REFUSED;
        }
    }
    return I2C_DONE;
}

enum i2c_result i2c_transfer(struct controller *controller, const struct i2c_part *parts,
                             size_t count) {
    enum i2c_result result = I2C_DONE;
    for (size_t i = 0; i < count && result == I2C_DONE; i++) {
        result = i2c_send_part(controller, &parts[i]);
    }
    i2c_stop(controller);
    return result;
}

void three_wire_select(struct controller *controller, enum line strobe) {
    if (!(drive(controller, 0, 0, 0) & BIT(strobe))) {
        three_wire_release(controller, strobe);
    }
    drive(controller, STROBE_GAP_NS, BIT(strobe), 0);
}

void three_wire_byte(struct controller *controller, uint8_t byte) {
    for (uint32_t mask = 1; mask <= 0x80; mask <<= 1) {
        drive(controller, high_ns(controller), CLK_BIT | DIN_BIT, byte & mask ? DIN_BIT : 0);
        drive(controller, controller->low_ns, CLK_BIT, CLK_BIT);
    }
}

void three_wire_release(struct controller *controller, enum line strobe) {
    drive(controller, max_u64(STROBE_GAP_NS, controller->low_ns), BIT(strobe), BIT(strobe));
    drive(controller, STROBE_GAP_NS, 0, 0);
}

void three_wire_frame(struct controller *controller, enum line strobe, const uint8_t *bytes,
                      size_t count) {
    three_wire_select(controller, strobe);
    for (size_t i = 0; i < count; i++) {
        three_wire_byte(controller, bytes[i]);
    }
    three_wire_release(controller, strobe);
}
