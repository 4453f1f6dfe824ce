// DMA: the channels of most STM32s, and the streams of the F4. Only a copy from
// memory to memory takes time from the core.
// A channel is matched to a peripheral by the register that it points to.
#include "sim/firmware/cortex_m/stm32/dma.h"
#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/core/system.h"
#include "sim/firmware/cortex_m/mcu/memory_map.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

#include <string.h>

enum { ENABLE = 1, CHANNELS_MAX = 8, DMAMUX_REQUEST = 0x7F, CSELR = 0xA8, COPY_CYCLES = 5 };
enum { CONTROL = 0, COUNT = 4, PERIPHERAL_ADDRESS = 8, MEMORY_ADDRESS = 12 };

// Where a channel's registers and their bits are.
static const struct plan {
    uint32_t channels, first, stride, clear; // ISR is at 0
    uint8_t done_enable, half_enable, circular, peripheral_steps,
        peripheral_size; // the memory's follow those
    uint8_t done_flags, half_flags;
    uint8_t error_enable, error_flags;
} plans[] = {[FAMILY_F1] = {8, 0x08, 0x14, 0x04, 1, 2, 5, 6, 8, 0x03, 0x05, 3, 0x09},
             [FAMILY_F4] = {8, 0x10, 0x18, 0x08, 4, 3, 8, 9, 11, 0x20, 0x10, 2, 0x08}};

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
                              (bit_of(control, plan->half_enable) ? plan->half_flags : 0U) |
                              (bit_of(control, plan->error_enable) ? plan->error_flags : 0U)));
}

// The core's own registers and bit-banding are not on the buses that DMA uses, nor is CCM RAM.
static const char *why_unreachable(const struct machine *machine, uint32_t address) {
    const struct part *part = &machine->part;
    if (address - part->more_ram.base < part->more_ram.size && !part->dma_reaches_more_ram) {
        return "DMA cannot reach CCM RAM. Put the buffer in the main RAM";
    }
    return address >= SYSTEM_BASE || memory_is_bit_band(&machine->core, address)
               ? "only the core can reach that address"
               : NULL;
}

static void fail_transfer(struct channel channel, uint32_t address, const char *why) {
    struct machine *machine = channel.dma->machine;
    OF(channel, CONTROL) &= ~(uint32_t)ENABLE;
    raise_flags(channel, channel.plan->error_flags);
    origins_report(
        machine->origins,
        (struct finding_key){FINDING_DMA_ERROR, OF_FIRMWARE, peripheral_index(channel.dma), false},
        machine_ns(machine, machine->now), channel.dma->origin,
        "%s %s %u stopped with a transfer error at 0x%08X: %s.", channel.dma->unit->name,
        is_stream(channel) ? "stream" : "channel", channel.number + !is_stream(channel), address,
        why);
}

// False after a transfer error.
static bool access(struct channel channel, uint32_t address, uint32_t size, uint32_t *value,
                   bool writes) {
    struct machine *machine = channel.dma->machine;
    const char *why = why_unreachable(machine, address);
    if (why == NULL && !(writes ? core_poke(&machine->core, address, size, *value)
                                : core_peek(&machine->core, address, size, value))) {
        why = "the part has no memory there that DMA can use. "
              "Check the channel's addresses and its count";
    }
    if (why != NULL) {
        fail_transfer(channel, address, why);
    }
    return why == NULL;
}

// A stream's FIFO packs items, so its memory steps by the peripheral's size.
static void move_one(struct channel channel) {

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
    if (!access(channel, addresses[outwards] & -sizes[outwards], sizes[outwards], &value, false) ||
        !access(channel, addresses[!outwards] & -sizes[!outwards], sizes[!outwards], &value,
                true)) {
        return;
    }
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

// The DMAMUX channel of the second controller's first.
static uint32_t first_of_second(const struct peripheral *mux) {
    return mux->unit->kind == &dmamux_8 ? 8 : 7;
}

// As a part description names it: "1/6", "1/6/1", or the number of a DMAMUX's request.
static struct short_text name_of(struct channel channel) {
    const struct peripheral *mux = channel.dma->machine->by_role[ROLE_DMAMUX];
    const char controller = text_after(channel.dma->unit->name, "2") != NULL ? '2' : '1';
    struct short_text name;
    if (mux != NULL) {
        text_format(
            name.text, sizeof name.text, " %u ",
            REGISTER(mux, 4 * (channel.number + (controller == '2' ? first_of_second(mux) : 0))) &
                DMAMUX_REQUEST);
    } else if (channel.dma->unit->kind == &dma_l4) {
        text_format(name.text, sizeof name.text, " %c/%u/%u ", controller, channel.number + 1,
                    REGISTER(channel.dma, CSELR) >> 4 * channel.number & 15);
    } else {
        text_format(name.text, sizeof name.text, is_stream(channel) ? " %c/%u/%u " : " %c/%u ",
                    controller, channel.number + !is_stream(channel),
                    bits_of(OF(channel, CONTROL), 27, 25));
    }
    return name;
}

// In words, a list of the names that name_of() gives.
static void say_channels(struct text text, const char *names, bool are_streams) {
    const char *const parts[] = {"DMA", are_streams ? " stream " : " channel ",
                                 are_streams ? " channel " : " request "};
    size_t part = 0;
    for (const char *at = names; at[0] != '\0' && at[1] != '\0'; at++) {
        if (*at == ' ') {
            text_separate(&text, " or ");
            text_add(&text, "%s", strchr(names, '/') != NULL ? parts[0] : "DMAMUX request ");
            part = 0;
        } else if (*at == '/' && part + 1 < COUNT_OF(parts)) {
            text_add(&text, "%s", parts[++part]);
        } else {
            text_add(&text, "%c", *at);
        }
    }
}

static void report_wrong_channel(const struct peripheral *peripheral, enum dma_way way,
                                 struct channel channel) {
    char right[200];
    char used[64];
    say_channels(TEXT_IN(right), peripheral->unit->dma[way], is_stream(channel));
    say_channels(TEXT_IN(used), name_of(channel).text, is_stream(channel));
    origins_report(
        peripheral->machine->origins,
        (struct finding_key){FINDING_WRONG_DMA, OF_FIRMWARE, peripheral_index(peripheral), false},
        machine_ns(peripheral->machine, peripheral->machine->now), channel.dma->origin,
        "%s %s on %s, but %s was set up for it, so nothing is transferred.", peripheral->unit->name,
        way == DMA_WRITES ? "asks for data" : "delivers its data", right, used);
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
    if (unit->dma[way][0] != '\0' && channel.dma->unit->kind != &dma_any &&
        strstr(unit->dma[way], name_of(channel).text) == NULL) {
        report_wrong_channel(peripheral, way, channel);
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

static bool is_memory(const struct machine *machine, uint32_t address) {
    enum { FIRST_EXTERNAL = 0x60000000, EXTERNAL_SIZE = 0x40000000 };
    return memory_holds(&machine->core.ram, address, 1) ||
           memory_holds(&machine->core.flash, address, 1) ||
           (machine->has_external_bus && address - FIRST_EXTERNAL < EXTERNAL_SIZE);
}

static void start(struct channel channel) {
    struct machine *machine = channel.dma->machine;
    const bool copies =
        is_stream(channel) ? bit_of(OF(channel, CONTROL), 7) : bit_of(OF(channel, CONTROL), 14);
    const struct peripheral *target =
        memory_map_peripheral_at(machine, OF(channel, PERIPHERAL_ADDRESS));
    const bool was_in_dma = machine->in_dma;
    channel.dma->origin = machine_path(machine);
    machine->in_dma = true;
    for (uint32_t left = copies && !was_in_dma ? OF(channel, COUNT) : 0;
         left > 0 && is_ready(channel); left--) {
        machine->core.cycles += COPY_CYCLES;
        move_one(channel);
    }
    machine->in_dma = was_in_dma;
    if (!copies && target == NULL && !memory_map_is_register(OF(channel, PERIPHERAL_ADDRESS)) &&
        !is_memory(machine, OF(channel, PERIPHERAL_ADDRESS))) {
        fail_transfer(
            channel, OF(channel, PERIPHERAL_ADDRESS),
            "its peripheral address is no register. Set the address before enabling the channel");
    } else if (!copies && (target == NULL || target->unit->kind->role == ROLE_PORT)) {
        peripheral_not_modelled(
            channel.dma, "transfers that a timer, or a peripheral that is not modelled, triggers");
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
    } else if (offset == CSELR) {
        REGISTER(self, offset) = value;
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
// The F09x can connect a request to most channels, and that is not checked.
const struct peripheral_kind dma_any = {.name = "dma-any",
                                        .role = ROLE_DMA,
                                        .family = FAMILY_F1,
                                        .write = write_dma,
                                        .serve = serve_all};
const struct peripheral_kind dma_l4 = {.name = "dma-l4",
                                       .role = ROLE_DMA,
                                       .family = FAMILY_F1,
                                       .write = write_dma,
                                       .serve = serve_all};
const struct peripheral_kind dmamux_8 = {.name = "dmamux-8", .role = ROLE_DMAMUX};
