// DMA: the channels of the STM32F0, F1 and G0, and the streams of the F4. A transfer takes no time
// from the core.
// A channel is matched to a peripheral by the register that it points to.
#include "sim/firmware/cortex_m/stm32/dma.h"
#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/mcu/memory_map.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

#include <string.h>

enum { ENABLE = 1, CHANNELS_MAX = 8, DMAMUX_REQUEST = 0x7F };
enum { CONTROL = 0, COUNT = 4, PERIPHERAL_ADDRESS = 8, MEMORY_ADDRESS = 12 };

// Where a channel's registers and their bits are.
static const struct plan {
    uint32_t channels, first, stride, clear; // ISR is at 0
    uint8_t done_enable, half_enable, circular, peripheral_steps,
        peripheral_size; // the memory's follow those
    uint8_t done_flags, half_flags;
} plans[] = {[FAMILY_F1] = {7, 0x08, 0x14, 0x04, 1, 2, 5, 6, 8, 0x03, 0x05},
             [FAMILY_F4] = {8, 0x10, 0x18, 0x08, 4, 3, 8, 9, 11, 0x20, 0x10}};

struct dma {
    uint16_t totals[CHANNELS_MAX];
};

struct channel {
    struct peripheral *dma;
    const struct plan *plan;
    uint32_t number;
};

#define OF(channel, offset)                                                                        \
    REGISTER((channel).dma,                                                                        \
             (channel).plan->first + (channel).number * (channel).plan->stride + (offset))

static bool is_stream(struct channel channel) {
    return peripheral_family(channel.dma) == FAMILY_F4;
}

static bool writes_peripheral(struct channel channel) {
    return is_stream(channel) ? bits_of(OF(channel, CONTROL), 7, 6) == 1
                              : bit_of(OF(channel, CONTROL), 4);
}

static uint32_t *flags_of(struct channel channel, uint32_t *shift) {
    *shift = is_stream(channel) ? channel.number % 2 * 6 + channel.number / 2 % 2 * 16
                                : 4 * channel.number;
    return &REGISTER(channel.dma, is_stream(channel) ? channel.number / 4 * 4 : 0);
}

static void raise_flags(struct channel channel, uint32_t flags) {
    const struct plan *plan = channel.plan;
    const uint32_t control = OF(channel, CONTROL);
    uint32_t shift = 0;
    uint32_t *status = flags_of(channel, &shift);
    *status |= flags << shift;
    peripheral_interrupt(channel.dma, channel.number,
                         *status >> shift & ~1U &
                             ((bit_of(control, plan->done_enable) ? plan->done_flags : 0U) |
                              (bit_of(control, plan->half_enable) ? plan->half_flags : 0U)));
}

// A stream's FIFO packs items, so its memory steps by the peripheral's size.
static void move_one(struct channel channel) {
    struct core *core = &channel.dma->machine->core;
    const struct plan *plan = channel.plan;
    const uint32_t control = OF(channel, CONTROL);
    const uint32_t total = ((struct dma *)channel.dma->state)->totals[channel.number];
    const uint32_t done = total - OF(channel, COUNT);
    const uint32_t sizes[] = {
        BIT(min_u64(2, control >> plan->peripheral_size & 3)),
        BIT(min_u64(2, control >> (plan->peripheral_size + (is_stream(channel) ? 0 : 2)) & 3))};
    const uint32_t addresses[] = {
        OF(channel, PERIPHERAL_ADDRESS) +
            (bit_of(control, plan->peripheral_steps) ? done * sizes[0] : 0),
        OF(channel, MEMORY_ADDRESS) +
            (bit_of(control, plan->peripheral_steps + 1U) ? done * sizes[1] : 0)};
    const bool outwards = writes_peripheral(channel);
    uint32_t value = 0;
    const uint32_t left = --OF(channel, COUNT);
    core_peek(core, addresses[outwards] & -sizes[outwards], sizes[outwards], &value);
    core_poke(core, addresses[!outwards] & -sizes[!outwards], sizes[!outwards], value);
    if (left == 0 && bit_of(control, plan->circular)) {
        OF(channel, COUNT) = total;
    } else if (left == 0 && is_stream(channel)) {
        OF(channel, CONTROL) &= ~(uint32_t)ENABLE;
    }
    raise_flags(channel,
                (left == 0 ? plan->done_flags : 0U) | (left == total / 2 ? plan->half_flags : 0U));
}

static bool is_ready(struct channel channel) {
    return (OF(channel, CONTROL) & ENABLE) && OF(channel, COUNT) > 0;
}

// As a part description names it: "1/6", "1/6/1", or the number of a DMAMUX's request.
static struct short_text name_of(struct channel channel) {
    const struct peripheral *mux = channel.dma->machine->by_role[ROLE_DMAMUX];
    const char controller = text_after(channel.dma->unit->name, "2") != NULL ? '2' : '1';
    struct short_text name;
    if (mux != NULL) {
        text_format(name.text, sizeof name.text, " %u ",
                    REGISTER(mux, 4 * (channel.number + (controller == '2' ? 7 : 0))) &
                        DMAMUX_REQUEST);
    } else {
        text_format(name.text, sizeof name.text, is_stream(channel) ? " %c/%u/%u " : " %c/%u ",
                    controller, channel.number + !is_stream(channel),
                    bits_of(OF(channel, CONTROL), 27, 25));
    }
    return name;
}

static bool find(const struct peripheral *peripheral, enum dma_way way, struct channel *channel) {
    struct machine *machine = peripheral->machine;
    for (struct peripheral *dma = machine->peripherals;
         dma < machine->peripherals + machine->part.unit_count; dma++) {
        *channel = (struct channel){dma, &plans[peripheral_family(dma) % COUNT_OF(plans)], 0};
        for (; dma->unit->kind->role == ROLE_DMA && channel->number < channel->plan->channels;
             channel->number++) {
            if (is_ready(*channel) && writes_peripheral(*channel) == (way == DMA_WRITES) &&
                OF(*channel, PERIPHERAL_ADDRESS) ==
                    peripheral->unit->base + peripheral->dma_offsets[way]) {
                return true;
            }
        }
    }
    return false;
}

uint32_t dma_items_left(const struct peripheral *peripheral, enum dma_way way) {
    struct channel channel;
    return find(peripheral, way, &channel) ? OF(channel, COUNT) : 0;
}

static bool serve(struct peripheral *peripheral, enum dma_way way) {
    const struct unit *unit = peripheral->unit;
    struct channel channel;
    if (!peripheral->wants_dma[way] || !find(peripheral, way, &channel)) {
        return false;
    }
    if (way == DMA_WRITES && unit->dma[0] != '\0' &&
        strstr(unit->dma, name_of(channel).text) == NULL) {
        machine_report(peripheral->machine, FINDING_WRONG_DMA, peripheral_index(peripheral), false,
                       "%s asks for data on DMA%s(controller/channel, controller/stream/channel, "
                       "or request), but%swas set up for it, so nothing is sent. "
                       "See the table of DMA requests in the reference manual.",
                       unit->name, unit->dma, name_of(channel).text);
        return false;
    }
    move_one(channel);
    return true;
}

// A peripheral that asks without end, through a channel that goes round, gets a bounded share.
static void serve_all(struct machine *machine) {
    enum { ITEMS_AT_ONCE = 64 };

    machine->in_dma = true;
    for (uint32_t turn = 0; machine->dma_wanted != 0 && turn < ITEMS_AT_ONCE; turn++) {
        struct peripheral *peripheral = &machine->peripherals[__builtin_ctzll(machine->dma_wanted)];
        if (!serve(peripheral, DMA_READS) && !serve(peripheral, DMA_WRITES)) {
            machine->dma_wanted &= ~BIT64(peripheral_index(peripheral));
        }
    }
    machine->in_dma = false;
}

static void start(struct channel channel) {
    struct machine *machine = channel.dma->machine;
    const bool copies =
        is_stream(channel) ? bit_of(OF(channel, CONTROL), 7) : bit_of(OF(channel, CONTROL), 14);
    const struct peripheral *target =
        memory_map_peripheral_at(machine, OF(channel, PERIPHERAL_ADDRESS));
    const bool was_in_dma = machine->in_dma;
    machine->in_dma = true;
    for (uint32_t left = copies && !was_in_dma ? OF(channel, COUNT) : 0;
         left > 0 && is_ready(channel); left--) {
        move_one(channel);
    }
    machine->in_dma = was_in_dma;
    if (!copies && target != NULL && target->unit->kind->role == ROLE_PORT) {
        peripheral_not_modelled(channel.dma, "transfers that a timer triggers");
    }
    machine->dma_wanted = BIT64(machine->part.unit_count) - 1;
}

static void write_dma(struct peripheral *self, uint32_t offset, uint32_t value) {
    const struct plan *plan = &plans[peripheral_family(self)];
    struct channel channel = {self, plan, (offset - plan->first) / plan->stride};
    const uint32_t before = REGISTER(self, offset);
    if (offset >= plan->clear && offset < plan->first) {
        // Clearing a channel's first flag clears all four.
        REGISTER(self, offset - plan->clear) &=
            ~(is_stream(channel) ? value : value | (value & 0x1111111) * 15);
    } else if (channel.number < plan->channels) {
        const uint32_t which = (offset - plan->first) % plan->stride;
        REGISTER(self, offset) = which != COUNT                  ? value
                                 : OF(channel, CONTROL) & ENABLE ? before
                                                                 : value & 0xFFFF;
        if (which == COUNT && !(OF(channel, CONTROL) & ENABLE)) {
            ((struct dma *)self->state)->totals[channel.number] = (uint16_t)value;
        } else if (which == CONTROL && (value & ~before & ENABLE)) {
            OF(channel, COUNT) = is_stream(channel) && OF(channel, COUNT) == 0
                                     ? ((struct dma *)self->state)->totals[channel.number]
                                     : OF(channel, COUNT);
            start(channel);
        } else if (which == CONTROL && (before & ~value & ENABLE) && is_stream(channel)) {
            raise_flags(channel, plan->done_flags);
        }
    }
    for (channel.number = 0; channel.number < plan->channels; channel.number++) {
        raise_flags(channel, 0);
    }
}

const struct peripheral_kind dma_f1 = {.name = "dma-f1",
                                       .role = ROLE_DMA,
                                       .family = FAMILY_F1,
                                       .write = write_dma,
                                       .serve = serve_all};
const struct peripheral_kind dma_f4 = {.name = "dma-f4",
                                       .role = ROLE_DMA,
                                       .family = FAMILY_F4,
                                       .write = write_dma,
                                       .serve = serve_all};
const struct peripheral_kind dmamux = {.name = "dmamux", .role = ROLE_DMAMUX};
