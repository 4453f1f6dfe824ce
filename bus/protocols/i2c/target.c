#include "bus/protocols/i2c/target.h"

static enum i2c_target_event eighth_bit(struct i2c_target *target) {
    if (target->state == I2C_TARGET_WRITING) {
        return I2C_TARGET_RECEIVED;
    }
    if (target->state == I2C_TARGET_READING) {
        return I2C_TARGET_SENT;
    }
    if (!(target->addresses >> (target->shift >> 1) & 1)) {
        target->state = I2C_TARGET_IDLE;
    } else if ((target->shift & 1) && !target->readable) {
        target->state = I2C_TARGET_REFUSING;
    }
    return I2C_TARGET_NOTHING;
}

static enum i2c_target_event clock_rise(struct i2c_target *target, bool sda) {
    if (++target->bits <= 8) {
        target->shift = (uint8_t)(target->shift << 1 | sda);
        return target->bits == 8 ? eighth_bit(target) : I2C_TARGET_NOTHING;
    }
    if (target->state == I2C_TARGET_REFUSING) {
        target->state = I2C_TARGET_IDLE;
        return I2C_TARGET_REFUSED_READ;
    }
    if (target->state != I2C_TARGET_READING) {
        return I2C_TARGET_ACKNOWLEDGED;
    }
    if (sda) {
        target->state = I2C_TARGET_IDLE;
    }
    return I2C_TARGET_NOTHING;
}

static enum i2c_target_event clock_fall(struct i2c_target *target) {
    if (target->bits < 8) {
        target->pulls_sda =
            target->state == I2C_TARGET_READING && !(target->sending << target->bits & 0x80);
        return I2C_TARGET_NOTHING;
    }
    if (target->bits == 8) {
        target->pulls_sda =
            target->state == I2C_TARGET_ADDRESS || target->state == I2C_TARGET_WRITING;
        return I2C_TARGET_NOTHING;
    }
    target->bits = 0;
    target->pulls_sda = false;
    if (target->state == I2C_TARGET_ADDRESS) {
        target->state = target->shift & 1 ? I2C_TARGET_READING : I2C_TARGET_WRITING;
        target->index = 0;
    } else if (target->index < UINT32_MAX) {
        target->index++;
    }
    return target->state == I2C_TARGET_READING ? I2C_TARGET_WANTS_BYTE : I2C_TARGET_NOTHING;
}

enum i2c_target_event i2c_target_edge(struct i2c_target *target, enum i2c_edge edge, bool sda) {
    if (edge == I2C_START || edge == I2C_STOP) {
        const bool was_writing = target->state == I2C_TARGET_WRITING;
        // A STOP or repeated START brings one rising edge of its own.
        target->stray_bits = target->bits >= 2 && target->bits <= 8 ? target->bits - 1 : 0;
        target->state = edge == I2C_START ? I2C_TARGET_ADDRESS : I2C_TARGET_IDLE;
        target->bits = 0;
        target->pulls_sda = false;
        return was_writing ? I2C_TARGET_WRITE_ENDED : I2C_TARGET_NOTHING;
    }
    if (target->state == I2C_TARGET_IDLE || edge == I2C_DATA_CHANGE) {
        return I2C_TARGET_NOTHING;
    }
    return edge == I2C_CLOCK_RISE ? clock_rise(target, sda) : clock_fall(target);
}

void i2c_target_send(struct i2c_target *target, uint8_t byte) {
    target->sending = byte;
    target->pulls_sda = !(byte & 0x80);
}
