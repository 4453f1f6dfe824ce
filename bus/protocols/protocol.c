#include "bus/protocols/protocol.h"

const struct protocol protocols[BUS_KIND_COUNT] = {
    [BUS_I2C] = {.name = "I2C",
                 .clock = LINE_SCL,
                 .data = LINE_SDA,
                 .answer_delay_ns = 300, // the datasheets allow 100 to 900 ns
                 .capture_flags = "--scl and --sda"},
    [BUS_THREE_WIRE] = {.name = "3-wire",
                        .clock = LINE_CLK,
                        .data = LINE_DIN,
                        .has_strobe = true,
                        .answer_delay_ns = 300,
                        .capture_flags = "--stb, --clk and --din"},
};
