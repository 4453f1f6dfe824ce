#include "bus/protocols/controller.h"

enum { I2C_HOLD_NS = 300 };

struct controller controller_make(struct wire_port port, enum bus_kind bus, uint32_t hz,
                                  uint64_t t_ns) {
    const uint64_t period_ns = NS_PER_S / hz;
    const uint64_t low_ns = period_ns * (bus == BUS_I2C ? I2C_LOW_PERCENT : 50) / 100;
    return (struct controller){.port = port,
                               .t_ns = t_ns,
                               .hz = hz,
                               .high_ns = (uint32_t)(period_ns - low_ns),
                               .period_rest = (uint32_t)(NS_PER_S % hz),
                               .low_ns = (uint32_t)low_ns,
                               .hold_ns = (uint32_t)min_u64(I2C_HOLD_NS, low_ns / 2),
                               .sda = true};
}
