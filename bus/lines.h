// The lines of one I2C bus and one 3-wire bus, as bits of one word. A capture holds these lines,
// and a protocol sees its own bus as them. nets.h places the lines of several buses on a board.
#ifndef ETSIM_BUS_LINES_H
#define ETSIM_BUS_LINES_H

#include "bus/base/time.h"

enum { STROBES_MAX = 16 };

// Each 3-wire chip has a strobe of its own: LINE_STB, LINE_STB + 1 and so on.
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

enum bus_kind { BUS_I2C, BUS_THREE_WIRE, BUS_KIND_COUNT };

// The levels from a moment on: a bit for each line, or for each channel of a capture.
struct sample {
    uint64_t t_ns;
    uint64_t levels;
};

// "SCL", "STB", "STB2".
struct short_text line_name(enum line line);

#endif
