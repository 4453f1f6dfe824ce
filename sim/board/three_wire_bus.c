#include "sim/board/three_wire_bus.h"

#include "sim/board/devices.h"
#include "sim/checks/three_wire.h"

static void tell_target(struct board *board, struct device *device, uint32_t before,
                        uint32_t after) {
    struct three_wire_target *target = &device->three_wire;
    const uint32_t events = three_wire_target_change(target, before, after);
    if (events & THREE_WIRE_RECEIVED) {
        devices_write(board, device, target->bytes - 1, target->shift);
    }
    if (events & THREE_WIRE_WANTS_BYTE) {
        three_wire_target_send(target, devices_read(board, device));
    }
    if (device_as_chip(device) != NULL) {
        check_three_wire_target(CHECKER(board), device_as_chip(device), events);
    }
    if (events & THREE_WIRE_ENDED) {
        devices_end_write(board, device, target->bytes, target->bits);
    }
}

void three_wire_bus_follow(struct board *board, struct bus *bus, uint64_t nets_before) {
    const uint32_t before = bus_lines(bus, nets_before);
    const uint32_t after = bus_lines(bus, board->nets);
    check_three_wire_edge(CHECKER(board), bus, before, after);
    for (uint32_t rest = bus->devices; rest != 0; rest &= rest - 1) {
        struct device *device = board_device(board, (uint32_t)__builtin_ctz(rest));
        if (device->powered) {
            tell_target(board, device, before, after);
            devices_note_pull(board, bus, device);
        }
    }
}
