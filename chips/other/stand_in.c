#include "chips/other/stand_in.h"

static uint8_t read_byte(struct device *device, struct findings *findings) {
    (void)device;
    (void)findings;
    return 0;
}

static void set(struct device *device, uint32_t address, uint32_t answers) {
    const uint128 bit = (uint128)1 << address % I2C_ADDRESS_COUNT;
    if (answers) {
        device->i2c.addresses |= bit;
    } else {
        device->i2c.addresses &= ~bit;
    }
}

const struct device_model stand_in_model = {
    .type = "stand-in",
    .summary = "acknowledges every byte, and sends zeros",
    .bus = BUS_I2C,
    .read = read_byte,
    .set = set,
};
