// A channel as CLK, and the others as its strobes and its data.
#include "bus/capture/lines/strobes.h"

#include <stdlib.h>
#include <string.h>

enum {
    // More moves do not make one data line likelier than another: MISO may well be
    // busier than MOSI.
    DATA_BITS_MAX = 4,
    // Saying which channel a further strobe is.
    STROBE_COST_BITS = 8,
    // What a data line loses if all its moves are strays.
    STRAY_COST_BITS = 8 * DATA_BITS_MAX,
    // It may move this often for one bit, and in pauses at the two ends of the traffic.
    MOVES_PER_BIT = 3,
    MOVES_AT_ENDS = 2,
    FEW_FRAMES = 4,
    BYTES_JUDGED = 24
};

struct ratio {
    uint32_t numerator, denominator;
};

// Of a data line's moves.
static const struct ratio most_strays = {1, 4};
static const struct ratio most_in_pauses = {3, 4};
// Its moves in one half of the clock, against those in the other.
static const struct ratio most_in_other_half = {1, 3};
// Of the clocks: those inside frames.
static const struct ratio nearly_all_clocks = {9, 10};
static const struct ratio half_of_clocks = {1, 2};
// Of the frames.
static const struct ratio most_cutting = {1, 4};
static const struct ratio most_cutting_for_a_chip = {1, 2};
static const struct ratio most_broken = {1, 4};
static const struct ratio least_hugging = {1, 2};
// Frames that no chip would take, against those that one would.
static const struct ratio most_foreign = {1, 3};
static const struct ratio most_foreign_when_stuck = {1, 4};
// A pause is this much longer than the usual time between two clocks, or two bytes.
static const struct ratio pause_length = {5, 4};

static bool at_most(uint64_t part, struct ratio ratio, uint64_t whole) {
    return part * ratio.denominator <= whole * ratio.numerator;
}

static bool at_least(uint64_t part, struct ratio ratio, uint64_t whole) {
    return part * ratio.denominator >= whole * ratio.numerator;
}

static uint64_t scaled(uint64_t value, struct ratio ratio) {
    return value * ratio.numerator / ratio.denominator;
}

// Data

struct data {
    uint32_t in_low, in_high; // moves between the bits of a byte, by the clock's level
    uint32_t strays;          // more moves than one bit, or the pause before it, accounts for
    uint32_t moves, moves_in_pauses;
    bool bits[RISES_MAX];
    uint8_t moves_in_low[RISES_MAX], moves_in_high[RISES_MAX]; // before each
};

static void read_data(const struct work *work, uint32_t channel, struct data *data) {
    const struct channel_edges *of = work->signals->edges.of;
    struct edge_cursor cursor = cursor_on(&of[channel], work->least_ns);
    data->strays = data->moves = data->moves_in_pauses = 0;
    for (uint32_t rise = 0; rise < work->rise_count; rise++) {
        const uint32_t in_high =
            cursor_reach(&cursor, work->falls_ns[rise] - (work->falls_ns[rise] > 0));
        const uint32_t in_low = cursor_reach(&cursor, work->rises_ns[rise]);
        data->bits[rise] = cursor.level;
        data->moves_in_high[rise] = (uint8_t)min_u64(in_high, 1);
        data->moves_in_low[rise] = (uint8_t)min_u64(in_low, 1);
        data->moves += in_high + in_low;
        if (rise == 0 || work->rises_ns[rise] - work->rises_ns[rise - 1] > 2 * work->period_ns) {
            data->moves_in_pauses += in_high + in_low;
        }
        data->strays += (uint32_t)max_u64(in_high + in_low, MOVES_PER_BIT) - MOVES_PER_BIT;
    }
    const uint32_t after = cursor_reach(&cursor, of[work->search->clock].until_ns);
    data->moves += after;
    data->moves_in_pauses += after;
    data->strays += (uint32_t)max_u64(after, MOVES_PER_BIT) - MOVES_PER_BIT;
}

// Those that no other strobe has claimed.
static void read_frames(const struct work *work, const struct strobe *strobe, struct data *data,
                        struct verdicts *verdicts) {
    for (const struct frame *frame = strobe->frames; frame < strobe->frames + strobe->frame_count;
         frame++) {
        uint8_t bytes[BYTES_JUDGED] = {0};
        const uint32_t count =
            work->owners[frame->first] == NULL ? (uint32_t)(frame->end - frame->first) : 0;
        for (uint32_t bit = 0; bit < count; bit++) {
            if (bit % 8 != 0) {
                data->in_low += data->moves_in_low[frame->first + bit];
                data->in_high += data->moves_in_high[frame->first + bit];
            }
            if (bit / 8 < BYTES_JUDGED) {
                bytes[bit / 8] |= (uint8_t)(data->bits[frame->first + bit] << bit % 8);
            }
        }
        if (count >= 8) {
            verdicts_add(verdicts, work->signals,
                         &(struct message){.bus = BUS_THREE_WIRE,
                                           .count = min_u64(count / 8, BYTES_JUDGED),
                                           .data = bytes});
        }
    }
}

// Data moves inside bytes, mostly in one half of the clock, and rests while the clock does.
// Bytes that are mostly 0x00 and 0xFF move in the pauses between them, which is believed only where
// there is little else that the line could be.
static bool weigh_data(const struct data *data, bool has_few_rivals, struct fit *fit) {
    const uint32_t most = (uint32_t)max_u64(data->in_low, data->in_high);
    const uint32_t rest = (uint32_t)min_u64(data->in_low, data->in_high);
    fit->bits += (int32_t)min_u64(most - rest / 2, DATA_BITS_MAX) -
                 (int32_t)((uint64_t)STRAY_COST_BITS * data->strays / max_u64(1, data->moves));
    return most > 0 && at_most(data->strays, most_strays, data->moves) &&
           (fit->is_for_a_chip || at_most(rest, most_in_other_half, most)) &&
           (data->moves_in_pauses <= MOVES_AT_ENDS + scaled(data->moves, most_in_pauses) ||
            (has_few_rivals && data->strays + rest == 0));
}

// Whole explanations

static void offer_with(struct work *work, const struct strobe *const *ranked,
                       const struct strobe *first, uint32_t data_channel, struct data *data) {
    struct fit fit = {.map = lines_none()};
    uint64_t strobes = 0;
    uint32_t frames = 0;
    uint32_t cutting = 0;
    uint32_t hugging = 0;
    uint32_t clocks = 0;
    struct verdicts of_chips = {0};
    uint64_t content = 0;
    memset((void *)work->owners, 0, sizeof work->owners);
    data->in_low = data->in_high = 0;
    for (size_t i = 0; i <= work->strobe_count && __builtin_popcountll(strobes) < STROBES_MAX;
         i++) {
        const struct strobe *strobe = i == 0 ? first : ranked[i - 1];
        struct verdicts verdicts = {0};
        const bool is_free = strobe->channel != data_channel && !(strobes & BIT64(strobe->channel));
        const uint32_t own = i > 0 && is_free ? strobe_own_frames(work, strobe, first) : 0;
        if (i > 0 && own == 0) {
            continue;
        }
        read_frames(work, strobe, data, &verdicts);
        strobe_claim(work, strobe);
        strobes |= BIT64(strobe->channel);
        content += verdicts.content;
        if (at_most(verdicts.foreign, most_foreign, verdicts.own)) {
            of_chips = (struct verdicts){.own = of_chips.own + verdicts.own,
                                         .foreign = of_chips.foreign + verdicts.foreign,
                                         .beginnings = of_chips.beginnings | verdicts.beginnings};
        }
        fit.bits += i == 0 ? strobe_bits(strobe)
                           : strobe_bits(strobe) * (int32_t)own / (int32_t)strobe->frame_count -
                                 STROBE_COST_BITS;
        fit.map.spare_clocks |= strobe->ragged > strobe->whole;
        frames += strobe->frame_count;
        cutting += strobe->cutting;
        hugging += strobe->hugging;
        clocks += i == 0 ? strobe->clocks : strobe->clocks * own / strobe->frame_count;
    }
    of_chips.content = content;
    verdicts_apply(&of_chips, &fit);
    const bool explains_all = at_least(clocks, nearly_all_clocks, work->rise_count);
    // A counter's bits frame its clock too, but they cut into it. A few frames could be chance,
    // unless they are all that the clock did.
    const bool frames_well =
        at_most(cutting, most_cutting, frames) &&
        (frames < FEW_FRAMES
             ? explains_all && (hugging > 0 || first->whole > 1)
             : explains_all || (at_least(hugging, least_hugging, frames) &&
                                at_most(first->broken, most_broken, first->frame_count)));
    // If a wiring fault is assumed, almost any channels fit, so that needs more evidence.
    const bool needs_excuse =
        first->is_inverted || work->least_ns > work->signals->least_ns[BUS_THREE_WIRE];
    const bool has_excuse =
        (fit.is_for_a_chip && explains_all && verdicts_variety(&of_chips) > 1) ||
        (work->search->favoured & BIT64(first->channel));
    const bool has_frames =
        strobe_frames_bytes(first) &&
        ((fit.is_surely_for_a_chip && (at_most(cutting, most_cutting_for_a_chip, frames) ||
                                       (explains_all && of_chips.foreign == 0))) ||
         frames_well) &&
        work->signals->shapes[work->search->clock].is_regular;
    const bool is_quiet = work->signals->moving_count <= FEW_CHANNELS;
    fit.is_plausible =
        weigh_data(data, is_quiet && explains_all && cutting == 0, &fit) && has_frames &&
        (!needs_excuse || has_excuse ||
         (fit.is_surely_for_a_chip && !at_most(clocks, half_of_clocks, work->rise_count)));
    // Among many channels, some three spell a frame or two by chance.
    fit.is_plausible &= frames > 2 || fit.is_for_a_chip || is_quiet;
    fit.is_conceivable = has_frames && data->in_low + data->in_high >= DATA_BITS_MAX &&
                         at_most(data->strays, most_strays, data->moves) &&
                         work->least_ns == work->signals->least_ns[BUS_THREE_WIRE];
    fit.map.strobe_fault = first->is_inverted ? STROBE_INVERTED : STROBE_SOUND;
    fit.map.spike_ns =
        work->least_ns > work->signals->least_ns[BUS_THREE_WIRE] ? work->least_ns : 0;
    fit.map.channels[LINE_CLK] = (int32_t)work->search->clock;
    fit.map.channels[LINE_DIN] = (int32_t)data_channel;
    enum line line = LINE_STB;
    EACH_CHANNEL(channel, strobes) {
        fit.map.channels[line++] = (int32_t)channel;
    }
    work->search->offer(work->search->context, &fit);
}

// With a strobe that never moves, the clock's pauses stand for it. Only a chip's own commands
// make that believable.
static void offer_stuck(struct work *work, uint64_t pause_ns, uint32_t data_channel,
                        struct data *data) {
    const struct channel_edges *of = work->signals->edges.of;
    const struct three_wire_search *search = work->search;
    struct strobe *bursts = &work->strobes[STROBE_WAYS - 1];
    struct fit fit = {.map = lines_none()};
    struct verdicts verdicts = {0};
    EACH_CHANNEL(channel, search->strobes & ~BIT64(data_channel)) {
        const bool is_still =
            of[channel].count == 0 ||
            (of[channel].count == 1 && of[channel].times_ns[0] <= work->rises_ns[0]);
        if (is_still &&
            (fit.map.channels[LINE_STB] == NO_CHANNEL || (search->favoured & BIT64(channel)))) {
            fit.map.channels[LINE_STB] = (int32_t)channel;
        }
    }
    if (fit.map.channels[LINE_STB] == NO_CHANNEL) {
        return;
    }
    memset((void *)work->owners, 0, sizeof work->owners);
    memset(bursts, 0, offsetof(struct strobe, frames));
    for (uint32_t first = 0, rise = 8; rise <= work->rise_count; rise += 8) {
        if (rise == work->rise_count ||
            work->rises_ns[rise] - work->rises_ns[rise - 1] > pause_ns) {
            bursts->frames[bursts->frame_count++] = (struct frame){(uint16_t)first, (uint16_t)rise};
            first = rise;
        }
    }
    data->in_low = data->in_high = 0;
    read_frames(work, bursts, data, &verdicts);
    verdicts_apply(&verdicts, &fit);
    fit.is_plausible = weigh_data(data, false, &fit) && fit.is_surely_for_a_chip &&
                       at_most(verdicts.foreign, most_foreign_when_stuck, verdicts.own) &&
                       work->signals->shapes[search->clock].is_regular;
    if (fit.is_plausible) {
        fit.bits += WHOLE_BITS * (int32_t)bursts->frame_count + (int32_t)work->rise_count / 8;
    }
    fit.map.strobe_fault = fit.is_for_a_chip ? STROBE_STUCK_FOR_A_CHIP : STROBE_STUCK;
    fit.map.channels[LINE_CLK] = (int32_t)search->clock;
    fit.map.channels[LINE_DIN] = (int32_t)data_channel;
    search->offer(search->context, &fit);
}

static void read_clock(struct work *work) {
    uint64_t fall_ns = 0;
    work->rise_count = 0;
    for (struct edge_cursor cursor =
             cursor_on(&work->signals->edges.of[work->search->clock], work->least_ns);
         cursor.next_ns != TIME_NEVER; cursor_step(&cursor)) {
        if (!cursor.level) {
            work->falls_ns[work->rise_count] = fall_ns;
            work->rises_ns[work->rise_count++] = cursor.next_ns;
        }
        fall_ns = cursor.next_ns;
    }
}

static void search_with(struct work *work, struct data *data) {
    const struct three_wire_search *search = work->search;
    const struct channel_edges *of = work->signals->edges.of;
    const struct strobe *ranked[STROBE_WAYS];
    const uint64_t least_ns = work->signals->least_ns[BUS_THREE_WIRE];
    work->strobe_count = 0;
    EACH_CHANNEL(channel, search->strobes & ~BIT64(search->clock)) {
        for (uint32_t way = 0; way < 2 && of[channel].count > 0; way++) {
            struct strobe *strobe = &work->strobes[work->strobe_count];
            strobe_read(work, strobe, (uint32_t)channel, way == 1, least_ns);
            if (strobe->broken > 0 && work->least_ns > least_ns) {
                strobe_read(work, strobe, (uint32_t)channel, way == 1, work->least_ns);
            }
            if (strobe_frames_bytes(strobe) || (way == 0 && (search->favoured & BIT64(channel)))) {
                ranked[work->strobe_count++] = strobe;
            }
        }
    }
    // A frame ends at any pause; or, where every byte has one, at a longer one.
    uint64_t pauses_ns[] = {scaled(work->period_ns, pause_length), TIME_NEVER};
    for (uint32_t rise = 8; rise < work->rise_count; rise += 8) {
        pauses_ns[1] = min_u64(
            pauses_ns[1], scaled(work->rises_ns[rise] - work->rises_ns[rise - 1], pause_length));
    }
    bool has_named_strobe = false;
    for (size_t i = 0; i < work->strobe_count; i++) {
        has_named_strobe |= (search->favoured & BIT64(ranked[i]->channel)) &&
                            ranked[i]->clocks > 0 && of[ranked[i]->channel].count > 1;
    }
    qsort((void *)ranked, work->strobe_count, sizeof(const struct strobe *), strobe_by_merit);
    EACH_CHANNEL(channel, search->data & ~BIT64(search->clock)) {
        read_data(work, (uint32_t)channel, data);
        for (size_t i = 0; i < work->strobe_count; i++) {
            if (ranked[i]->channel != channel &&
                (i < FEW_FRAMES || (search->favoured & BIT64(ranked[i]->channel)))) {
                offer_with(work, ranked, ranked[i], (uint32_t)channel, data);
            }
        }
        for (size_t i = 0; i < COUNT_OF(pauses_ns) && !has_named_strobe; i++) {
            offer_stuck(work, pauses_ns[i], (uint32_t)channel, data);
        }
    }
}

static bool has_spikes(const struct work *work, uint64_t spike_ns) {
    bool found = false;
    EACH_CHANNEL(channel, work->search->strobes | BIT64(work->search->clock)) {
        const struct channel_edges *of = &work->signals->edges.of[channel];
        for (uint32_t i = 1; i < of->count && !found; i++) {
            found = of->times_ns[i] - of->times_ns[i - 1] < spike_ns;
        }
    }
    return found;
}

bool fit_three_wire(const struct signals *signals, const struct three_wire_search *search) {
    const struct clock_shape *shape = &signals->shapes[search->clock];
    struct work *work = malloc(sizeof *work);
    struct data data;
    if (work == NULL) {
        return false;
    }
    work->signals = signals;
    work->search = search;
    work->period_ns = shape->period_ns;
    work->least_ns = signals->least_ns[BUS_THREE_WIRE];
    for (uint32_t pass = 0; pass < 2; pass++) {
        read_clock(work);
        if (work->rise_count >= 8) {
            search_with(work, &data);
        }
        if (shape->spike_ns <= work->least_ns || !has_spikes(work, shape->spike_ns)) {
            break;
        }
        work->least_ns = shape->spike_ns;
    }
    free(work);
    return true;
}
