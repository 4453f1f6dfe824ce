#include "bus/protocols/three_wire/controller.h"

enum {
    STROBE_GAP_NS = 1000,
    // Between a read command and the first clock of its data.
    READ_WAIT_NS = 2000,
};

void three_wire_select(struct controller *controller, enum line strobe) {
    if (!(controller_drive(controller, 0, 0, 0) & BIT(strobe))) {
        three_wire_release(controller, strobe);
    }
    controller_drive(controller, STROBE_GAP_NS, BIT(strobe), 0);
}

uint8_t three_wire_byte(struct controller *controller, uint8_t byte) {
    uint32_t seen = 0;
    for (uint32_t mask = 1; mask <= 0x80; mask <<= 1) {
        controller_drive(controller, controller_next_high_ns(controller), CLK_BIT | DIN_BIT,
                         byte & mask ? DIN_BIT : 0);
        if (controller_drive(controller, controller->low_ns, CLK_BIT, CLK_BIT) & DIN_BIT) {
            seen |= mask;
        }
    }
    return (uint8_t)seen;
}

void three_wire_release(struct controller *controller, enum line strobe) {
    controller_drive(controller, max_u64(STROBE_GAP_NS, controller->low_ns), BIT(strobe),
                     BIT(strobe));
    controller_drive(controller, STROBE_GAP_NS, 0, 0);
}

void three_wire_frame(struct controller *controller, enum line strobe, const uint8_t *bytes,
                      size_t count) {
    three_wire_select(controller, strobe);
    for (size_t i = 0; i < count; i++) {
        three_wire_byte(controller, bytes[i]);
    }
    three_wire_release(controller, strobe);
}

void three_wire_read(struct controller *controller, enum line strobe, uint8_t command,
                     uint8_t *bytes, size_t count) {
    three_wire_select(controller, strobe);
    three_wire_byte(controller, command);
    controller_drive(controller, READ_WAIT_NS, DIN_BIT, DIN_BIT);
    for (size_t i = 0; i < count; i++) {
        bytes[i] = three_wire_byte(controller, 0xFF);
    }
    three_wire_release(controller, strobe);
}
