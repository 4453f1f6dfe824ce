// Interrupts from the edges of pins.
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum { LINES = 16, SYSCFG_EXTICR = 0x08, G0_EXTICR = 0x60 };

static const struct plan {
    uint32_t mask, rising, falling, software, rose, fell;
} plans[] = {[FAMILY_F1] = {0x00, 0x08, 0x0C, 0x10, 0x14, 0x14},
             [FAMILY_G0] = {0x80, 0x00, 0x04, 0x08, 0x0C, 0x10},
             [FAMILY_PY32] = {0x80, 0x00, 0x04, 0x08, 0x0C, 0x0C}};

struct exti {
    uint32_t watched, levels;
};

static uint32_t port_of_line(const struct peripheral *self, uint32_t line) {
    const struct peripheral *chooser = self->machine->by_role[ROLE_SYSCFG];
    if (peripheral_family(self) == FAMILY_PY32) {
        // Its third port is C or F.
        const uint32_t choice = REGISTER(self, G0_EXTICR + line / 4 * 4) >> line % 4 * 8 & 3;
        return choice == 2 && self->machine->ports[choice] == NULL ? 'F' - 'A' : choice;
    }
    if (peripheral_family(self) == FAMILY_G0) {
        return REGISTER(self, G0_EXTICR + line / 4 * 4) >> line % 4 * 8 & 7;
    }
    return chooser != NULL
               ? (REGISTER(chooser, SYSCFG_EXTICR + line / 4 * 4) >> line % 4 * 4 & 15) % PORTS_MAX
               : 0;
}

static void interrupt(struct peripheral *self) {
    const struct plan *plan = &plans[peripheral_family(self)];
    const uint32_t asking =
        (REGISTER(self, plan->rose) | REGISTER(self, plan->fell)) & REGISTER(self, plan->mask);
    for (uint32_t line = 0; line < LINES; line++) {
        peripheral_interrupt(self, line, bit_of(asking, line));
    }
}

static void sense(struct peripheral *exti) {
    const struct plan *plan = &plans[peripheral_family(exti)];
    struct exti *state = (struct exti *)exti->state;
    struct machine *machine = exti->machine;
    const uint32_t watched =
        (REGISTER(exti, plan->rising) | REGISTER(exti, plan->falling)) & low_bits(LINES);
    uint32_t levels = 0;
    for (uint32_t rest = watched; rest != 0; rest &= rest - 1) {
        const int32_t line = __builtin_ctz(rest);
        if (pins_read(&machine->pins,
                      PIN_OF_PORT('A' + (int32_t)port_of_line(exti, (uint32_t)line), line),
                      machine_ns(machine, machine->now))) {
            levels |= BIT(line);
        }
    }
    const uint32_t moved = (levels ^ state->levels) & watched & state->watched;
    *state = (struct exti){watched, levels};
    if (moved != 0) {
        const uint32_t heard =
            moved &
            (peripheral_family(exti) != FAMILY_F1 ? UINT32_MAX : REGISTER(exti, plan->mask));
        REGISTER(exti, plan->rose) |= heard & levels & REGISTER(exti, plan->rising);
        REGISTER(exti, plan->fell) |= heard & ~levels & REGISTER(exti, plan->falling);
        interrupt(exti);
    }
}

static void write_exti(struct peripheral *self, uint32_t offset, uint32_t value) {
    const struct plan *plan = &plans[peripheral_family(self)];
    if (offset == plan->rose || offset == plan->fell) {
        REGISTER(self, offset) &= ~value;
    } else if (offset == plan->software) {
        REGISTER(self, plan->rose) |= value;
    } else {
        REGISTER(self, offset) = value;
    }
    sense(self);
    interrupt(self);
}

const struct peripheral_kind exti_f1 = {
    .name = "exti-f1", .role = ROLE_EXTI, .family = FAMILY_F1, .write = write_exti, .sense = sense};
const struct peripheral_kind exti_g0 = {
    .name = "exti-g0", .role = ROLE_EXTI, .family = FAMILY_G0, .write = write_exti, .sense = sense};
const struct peripheral_kind exti_py32 = {.name = "exti-py32",
                                          .role = ROLE_EXTI,
                                          .family = FAMILY_PY32,
                                          .write = write_exti,
                                          .sense = sense};
