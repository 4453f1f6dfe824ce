// A device is anything on a board's nets: an LED driver, a sensor, a stand-in for another chip.
// Its state holds no pointer, so that a copy of the board is a snapshot.
#ifndef ETSIM_CHIPS_DEVICE_H
#define ETSIM_CHIPS_DEVICE_H

#include "bus/findings.h"
#include "bus/protocols/i2c/target.h"
#include "bus/protocols/three_wire/target.h"
#include "bus/timing.h"

// For all devices of a board together. Each takes what its model needs.
enum { DEVICE_MEMORY_SIZE = 256 * 1024, DEVICE_MEMORY_ALIGNMENT = 16 };

struct device {
    uint8_t type;  // an index in device_models
    uint8_t index; // on the board
    uint8_t bus_number;
    bool powered;
    uint32_t state_at; // from the start of this struct to the model's own, in bytes
    uint64_t nets;     // a bit for each that it is on
    uint64_t now_ns;
    // A bit for each line that its model pulls low, beside the bits that it sends. The board reads
    // this after each call of the model, and ignores lines that the device is not on.
    uint32_t held_lines;
    uint32_t pulled_lines; // device_pulls(), as the board has last put it on the nets
    struct three_wire_target three_wire;
    struct i2c_target i2c;
};

struct device_model {
    const char *type;
    const char *summary;
    enum bus_kind bus;
    struct timing_limits timing;
    size_t state_size;

    // Any of the functions may be NULL.

    // Byte number `index` of an I2C write or an STB frame.
    void (*write)(struct device *device, uint32_t index, uint8_t byte, struct findings *findings);
    // A write or frame has ended, after `count` whole bytes and `stray_bits` more.
    void (*end_write)(struct device *device, uint32_t count, uint32_t stray_bits,
                      struct findings *findings);
    // The next byte that it sends. On the 3-wire bus, write() asks for that with device_answer().
    uint8_t (*read)(struct device *device, struct findings *findings);
    // An input from outside the board. The model says what `key` and `value` mean.
    void (*set)(struct device *device, uint32_t key, uint32_t value);
};

// The LED drivers come first, in the order of chip_models. Ends with NULL.
extern const struct device_model *const device_models[];

static inline const struct device_model *device_model(const struct device *device) {
    return device_models[device->type];
}

static inline void *device_state(const struct device *device) {
    return (uint8_t *)device + device->state_at;
}

static inline size_t device_align(size_t size) {
    return (size + DEVICE_MEMORY_ALIGNMENT - 1) / DEVICE_MEMORY_ALIGNMENT * DEVICE_MEMORY_ALIGNMENT;
}

// From a 3-wire device's write(): the rest of the frame is read from it, on DIN.
static inline void device_answer(struct device *device) {
    device->three_wire.is_sending = true;
}

// A bit for each line that it wants low.
static inline uint32_t device_pulls(const struct device *device) {
    return device->held_lines | (device->i2c.pulls_sda ? SDA_BIT : 0) |
           (device->three_wire.pulls_din ? DIN_BIT : 0);
}

#endif
