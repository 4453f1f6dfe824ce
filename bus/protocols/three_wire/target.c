#include "bus/protocols/three_wire/target.h"

uint32_t three_wire_target_change(struct three_wire_target *target, uint32_t before,
                                  uint32_t after) {
    const uint32_t strobe = BIT(target->strobe);
    const uint32_t rose = after & ~before;
    uint32_t events = 0;
    if (before & ~after & strobe) {
        *target = (struct three_wire_target){.strobe = target->strobe, .selected = true};
        events = THREE_WIRE_BEGAN;
    }
    if (!target->selected) {
        return 0;
    }
    // CLK and STB rising in one sample are a last bit if a byte lacks one, and otherwise only CLK
    // going back to idle.
    if ((rose & CLK_BIT) && (!(rose & strobe) || target->bits == 7)) {
        target->shift = (uint8_t)(target->shift >> 1 | (after & DIN_BIT ? 0x80 : 0));
        if (++target->bits == 8) {
            target->bits = 0;
            if (!target->is_sending) {
                target->bytes += target->bytes < UINT32_MAX;
                events |= THREE_WIRE_RECEIVED;
            }
        }
    }
    if (target->is_sending && (before & ~after & CLK_BIT)) {
        if (target->bits == 0) {
            events |= THREE_WIRE_WANTS_BYTE;
        } else {
            target->pulls_din = !(target->sending & BIT(target->bits));
        }
    }
    if (rose & strobe) {
        // A controller may stop reading at any bit.
        if (target->is_sending) {
            target->bits = 0;
        }
        target->selected = target->is_sending = target->pulls_din = false;
        events |= THREE_WIRE_ENDED;
    }
    return events;
}

void three_wire_target_send(struct three_wire_target *target, uint8_t byte) {
    target->sending = byte;
    target->pulls_din = target->is_sending && !(byte & 1);
}
