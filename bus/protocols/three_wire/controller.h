// Frames on the 3-wire bus.
#ifndef ETSIM_BUS_PROTOCOLS_THREE_WIRE_CONTROLLER_H
#define ETSIM_BUS_PROTOCOLS_THREE_WIRE_CONTROLLER_H

#include "bus/protocols/controller.h"

void three_wire_select(struct controller *controller, enum line strobe);
// Returns what DIN showed at each rising CLK; send FF to read.
uint8_t three_wire_byte(struct controller *controller, uint8_t byte);
void three_wire_release(struct controller *controller, enum line strobe);
void three_wire_frame(struct controller *controller, enum line strobe, const uint8_t *bytes,
                      size_t count);
// Sends the command, and reads in the same frame.
void three_wire_read(struct controller *controller, enum line strobe, uint8_t command,
                     uint8_t *bytes, size_t count);

#endif
