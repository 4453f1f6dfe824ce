// The lines of both buses, as bits of one word, and what a change in that word means.
#ifndef ETSIM_BUS_LINES_H
#define ETSIM_BUS_LINES_H

#include "bus/base/time.h"

enum { STROBES_MAX = 16 };

// Each ET1616 has a strobe of its own: LINE_STB, LINE_STB + 1 and so on.
enum line { LINE_SCL, LINE_SDA, LINE_CLK, LINE_DIN, LINE_STB, LINE_COUNT = LINE_STB + STROBES_MAX };

enum {
    SCL_BIT = 1 << LINE_SCL,
    SDA_BIT = 1 << LINE_SDA,
    CLK_BIT = 1 << LINE_CLK,
    DIN_BIT = 1 << LINE_DIN,
    I2C_BITS = SCL_BIT | SDA_BIT,
    LINES_IDLE = (1 << LINE_COUNT) - 1,
    THREE_WIRE_BITS = LINES_IDLE & ~I2C_BITS,
    STROBE_BITS = THREE_WIRE_BITS & ~(CLK_BIT | DIN_BIT),
};

enum bus_kind { BUS_I2C, BUS_THREE_WIRE };

// The levels from a moment on: a bit for each line, or for each channel of a capture.
struct sample {
    uint64_t t_ns;
    uint64_t levels;
};

// "SCL", "STB", "STB2".
struct short_text line_name(enum line line);
bool line_from_name(const char *name, enum line *line);

// Where a controller sends its edges. `drive` sets the lines in `mask` to `levels` at `t_ns`, which
// never goes back, and returns the levels then on the wires. A 1 on SCL or SDA only releases it.
struct wire_port {
    uint32_t (*drive)(void *context, uint64_t t_ns, uint32_t mask, uint32_t levels);
    void *context;
};

enum i2c_edge { I2C_CLOCK_RISE, I2C_CLOCK_FALL, I2C_DATA_CHANGE, I2C_START, I2C_STOP };

// Takes `lines` one edge towards `wanted`, which differs in SCL or SDA. When both change at once,
// SDA is taken to change while SCL is low.
static inline enum i2c_edge i2c_next_edge(uint32_t *lines, uint32_t wanted) {
    const uint32_t changed = *lines ^ wanted;
    if (*lines & SCL_BIT) {
        if (changed & SCL_BIT) {
            *lines ^= SCL_BIT;
            return I2C_CLOCK_FALL;
        }
        *lines ^= SDA_BIT;
        return wanted & SDA_BIT ? I2C_STOP : I2C_START;
    }
    if (changed & SDA_BIT) {
        *lines ^= SDA_BIT;
        return I2C_DATA_CHANGE;
    }
    *lines ^= SCL_BIT;
    return I2C_CLOCK_RISE;
}

#endif
