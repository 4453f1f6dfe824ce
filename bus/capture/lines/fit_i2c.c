// Two channels as SCL and SDA.
#include "bus/capture/lines/fit.h"

enum {
    // A count of clocks fits by chance once in nine; and its START and STOP each fall in the right
    // half of a clock.
    WHOLE_BITS = 5,
    RAGGED_BITS = 2, // a clock too many or too few
    BROKEN_BITS = -3,
    DATA_BITS_MAX = 24,
    BYTES_JUDGED = 160,
    // With fewer messages than this, chance could have made them, unless they are all that
    // the clock did.
    FEW_MESSAGES = 4,

    HOPELESS_MESSAGES = 48,
    // A START and a STOP are this few periods from their clocks.
    HUG_PERIODS = 6,
};

struct tally {
    uint32_t whole, ragged, broken; // messages
    uint32_t paused; // those that hug their clocks, and have a pause in them at their end
    uint32_t clocks, explained_clocks;
    uint32_t moves, explained_moves, moves_at_rise; // of the data
    uint32_t acknowledged;
    struct verdicts verdicts;
};

struct reader {
    const struct signals *signals;
    struct tally tally;
    bool has_begun; // a START or STOP has been seen
    bool is_open;
    uint32_t clocks, moves, nacks, last_nack; // in this message
    uint32_t shift;
    uint8_t bytes[BYTES_JUDGED];
};

// A target acknowledges every byte, but for the last; or there is none, and nothing does.
static bool has_sound_acks(const struct reader *reader) {
    const uint32_t count = reader->clocks / 9;
    return reader->nacks == 0 || reader->nacks == count ||
           (reader->nacks == 1 && reader->last_nack + 1 == count);
}

// The addresses at either end are reserved, and are what an idle data line spells; but some sensors
// answer a short message to 0. Nothing can be read from a target that did not answer.
static bool has_sound_address(const struct reader *reader) {
    const uint32_t count = reader->clocks / 9;
    if (reader->bytes[0] < 0x02) {
        return count >= 2 && count <= 4 && reader->bytes[1] != 0;
    }
    return reader->bytes[0] < 0xF8 &&
           !((reader->bytes[0] & 1) && reader->nacks == count && count > 1);
}

static void end_message(struct reader *reader, bool is_cut_off, bool has_pause) {
    struct tally *tally = &reader->tally;
    const uint32_t count = reader->clocks / 9;
    const bool has_bytes =
        reader->is_open && count > 0 && reader->moves >= 2 && has_sound_address(reader);
    const bool is_whole = has_bytes && (is_cut_off ? has_sound_acks(reader)
                                                   : reader->clocks % 9 == 1 &&
                                                         (has_sound_acks(reader) || count > 3));
    const bool is_ragged = has_bytes && !is_whole && count > 1 && reader->clocks % 9 <= 2 &&
                           has_sound_acks(reader) && reader->nacks < count;
    if (is_whole || is_ragged) {
        tally->whole += is_whole;
        tally->ragged += is_ragged;
        tally->paused += has_pause;
        tally->explained_clocks += reader->clocks;
        tally->explained_moves += reader->moves + 2;
        tally->acknowledged += count - reader->nacks;
        verdicts_add(&tally->verdicts, reader->signals,
                     &(struct message){.bus = BUS_I2C,
                                       .address = reader->bytes[0] >> 1,
                                       .read = reader->bytes[0] & 1,
                                       .count = min_u64(count, BYTES_JUDGED) - 1,
                                       .data = reader->bytes + 1});
    } else if (!reader->has_begun || (is_cut_off && reader->is_open && count == 0)) {
        // The capture began, or ended, in the middle of this.
        tally->clocks -= reader->clocks;
        tally->moves -= reader->moves;
    } else {
        tally->broken += reader->is_open && reader->clocks > 0;
    }
    reader->clocks = reader->moves = reader->nacks = 0;
    reader->has_begun = true;
}

static void take_bit(struct reader *reader, bool level) {
    const uint32_t index = reader->clocks / 9;
    reader->tally.clocks++;
    if (++reader->clocks % 9 != 0) {
        reader->shift = reader->shift << 1 | level;
        return;
    }
    reader->nacks += level;
    if (level) {
        reader->last_nack = index;
    }
    if (index < BYTES_JUDGED) {
        reader->bytes[index] = (uint8_t)reader->shift;
    }
}

static struct tally read_messages(const struct signals *signals, uint32_t clock, uint32_t data,
                                  uint64_t least_ns) {
    const struct channel_edges *of = signals->edges.of;
    const uint64_t end_ns = min_u64(of[clock].until_ns, of[data].until_ns);
    const uint64_t pause_ns = signals->shapes[clock].period_ns * 5 / 4;
    const uint64_t skew_ns = signals->least_ns[BUS_I2C];
    struct edge_cursor scl = cursor_on(&of[clock], least_ns);
    struct edge_cursor sda = cursor_on(&of[data], least_ns);
    struct reader reader = {.signals = signals, .is_open = scl.level && !sda.level};
    const uint64_t hug_ns = HUG_PERIODS * signals->shapes[clock].period_ns;
    uint64_t rise_ns = 0;
    bool start_hugs = true;
    while (min_u64(scl.next_ns, sda.next_ns) < end_ns &&
           reader.tally.broken <
               HOPELESS_MESSAGES + 2 * reader.tally.whole + 2 * reader.tally.ragged) {
        // Data that moves together with the clock, or just before it falls, moves while it is low.
        if (scl.level ? scl.next_ns <= sda.next_ns || scl.next_ns - sda.next_ns < skew_ns
                      : scl.next_ns < sda.next_ns) {
            if (!scl.level) {
                take_bit(&reader, sda.level);
                rise_ns = scl.next_ns;
            }
            cursor_step(&scl);
            continue;
        }
        reader.tally.moves++;
        if (scl.level) {
            struct edge_cursor ahead = scl;
            cursor_reach(&ahead, scl.next_ns);
            end_message(&reader, false,
                        start_hugs && sda.next_ns - rise_ns <= hug_ns &&
                            ahead.next_ns - rise_ns > pause_ns);
            start_hugs = scl.next_ns - sda.next_ns <= hug_ns;
            reader.is_open = sda.level;
        } else {
            reader.moves++;
            reader.tally.moves_at_rise += sda.next_ns == scl.next_ns;
        }
        cursor_step(&sda);
    }
    end_message(&reader, true,
                start_hugs && reader.moves >= 4 && reader.clocks >= 18 && reader.tally.broken == 0);
    return reader.tally;
}

static int32_t bits_of(const struct tally *tally) {
    return WHOLE_BITS * (int32_t)tally->whole + RAGGED_BITS * (int32_t)tally->ragged +
           BROKEN_BITS * (int32_t)tally->broken +
           (int32_t)(tally->acknowledged + tally->explained_clocks / 8 +
                     min_u64(tally->explained_moves, DATA_BITS_MAX));
}

// A clock that runs freely has no pauses; and the two halves of a differential pair move together
// at every edge.
// A clock that runs freely has no pauses; and the two halves of a differential pair move together
// at every edge.
static bool is_plausible(const struct tally *tally, bool is_for_a_chip) {
    const uint32_t messages = tally->whole + tally->ragged;
    const uint32_t unless_for_a_chip = messages < FEW_MESSAGES ? 95 : 75;
    const uint32_t least_pct = is_for_a_chip ? 30 : unless_for_a_chip;
    const bool explains_enough = 100 * tally->explained_clocks >= least_pct * tally->clocks &&
                                 100 * tally->explained_moves >= least_pct * 3 / 4 * tally->moves;
    const bool is_differential =
        tally->moves_at_rise * 5 >= tally->moves * 2 && tally->moves >= tally->clocks * 3 / 4;
    return (tally->whole > 0 || messages > 1) &&
           (2 * tally->paused >= messages || (is_for_a_chip && tally->broken == 0)) &&
           explains_enough && !is_differential;
}

struct fit fit_i2c(const struct signals *signals, uint32_t clock, uint32_t data) {
    const uint64_t spike_ns = signals->shapes[clock].spike_ns;
    struct tally tally = read_messages(signals, clock, data, signals->least_ns[BUS_I2C]);
    struct fit fit = {.map = lines_none()};
    if (tally.broken + tally.ragged > 0 && spike_ns > signals->least_ns[BUS_I2C]) {
        const struct tally filtered = read_messages(signals, clock, data, spike_ns);
        if (filtered.whole >= tally.whole && filtered.explained_clocks > tally.explained_clocks &&
            filtered.broken + filtered.ragged < tally.broken + tally.ragged) {
            tally = filtered;
            fit.map.spike_ns = spike_ns;
        }
    }
    fit.map.channels[LINE_SCL] = (int32_t)clock;
    fit.map.channels[LINE_SDA] = (int32_t)data;

    fit.bits = bits_of(&tally);
    // Other devices share the bus, and say nothing against it.
    tally.verdicts.foreign = 0;
    verdicts_apply(&tally.verdicts, &fit);
    fit.is_plausible = signals->shapes[clock].is_regular &&
                       is_plausible(&tally, verdicts_variety(&tally.verdicts) >= 2) &&
                       (fit.map.spike_ns == 0 || tally.whole > 1 || fit.is_for_a_chip);
    // Among many channels, some two spell one short message by chance.
    fit.is_plausible &= signals->moving_count <= FEW_CHANNELS || tally.whole > 1 ||
                        tally.acknowledged > 2 || fit.is_for_a_chip;
    return fit;
}
