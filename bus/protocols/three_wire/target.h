// A device's side of the 3-wire bus. While its STB is low it samples DIN on rising CLK, LSB first.
// To answer, it pulls DIN low or releases it on falling CLK.
#ifndef ETSIM_BUS_PROTOCOLS_THREE_WIRE_TARGET_H
#define ETSIM_BUS_PROTOCOLS_THREE_WIRE_TARGET_H

#include "bus/lines.h"

// Several can come from one change of the lines, in this order.
enum {
    THREE_WIRE_BEGAN = 1,
    THREE_WIRE_RECEIVED = 2,   // `shift` is byte number `bytes - 1`
    THREE_WIRE_ENDED = 4,      // `bits` of a further byte had come
    THREE_WIRE_WANTS_BYTE = 8, // it is sending: answer with three_wire_target_send()
};

struct three_wire_target {
    uint32_t bytes;
    uint8_t strobe; // an enum line
    uint8_t bits;
    uint8_t shift;
    uint8_t sending;
    bool selected;
    bool is_sending; // set it after a byte, and the rest of the frame is the device's
    bool pulls_din;
};

uint32_t three_wire_target_change(struct three_wire_target *target, uint32_t before,
                                  uint32_t after);
void three_wire_target_send(struct three_wire_target *target, uint8_t byte);

#endif
