#include "bus/capture/lines/evidence.h"

#include "bus/capture/input/stream.h"
#include "bus/capture/lines/spike_filter.h"
#include "bus/capture/names.h"

#include <stdlib.h>

// After this many changes, it is asked whether every channel is accounted for.
enum { CHANGES_BETWEEN_LOOKS = 1 << 14, CLOCKS_BEYOND_CHANCE = 200 };

// What one channel did while another framed it: between START and STOP, or while it was low.
struct pair {
    bool open;
    uint64_t rises_at_start;
    uint64_t changes_at_start;
    uint64_t whole, broken; // messages
    uint64_t whole_clocks;
    uint64_t changes_inside;
};

struct tally {
    uint64_t levels;
    uint64_t rises[CHANNELS_MAX];
    uint64_t changes[CHANNELS_MAX];
    struct pair pairs[CHANNELS_MAX][CHANNELS_MAX]; // by the framing channel, then the clock
};

struct evidence {
    const struct capture *capture;
    uint64_t channels;
    struct line_map given;
    uint32_t suggested[CHANNELS_MAX];
    uint64_t samples; // since the last look
    struct spike_filter i2c_filter, three_wire_filter;
    struct sample_sink i2c_in, three_wire_in;
    struct tally i2c, three_wire;
};

#define EACH_CHANNEL(name, set)                                                                    \
    for (uint64_t name##_rest = (set), name = 0;                                                   \
         name##_rest != 0 && ((name) = (uint64_t)__builtin_ctzll(name##_rest), true);              \
         name##_rest &= name##_rest - 1)

static uint64_t count_changes(struct tally *tally, uint64_t levels, uint64_t unseen) {
    const uint64_t changed = tally->levels ^ levels;
    tally->levels = levels;
    EACH_CHANNEL(channel, changed & ~unseen) {
        tally->changes[channel]++;
        tally->rises[channel] += levels >> channel & 1;
    }
    return changed;
}

static void close_pair(struct pair *pair, uint64_t clocks, bool whole) {
    pair->whole += whole;
    pair->whole_clocks += whole ? clocks : 0;
    pair->broken += !whole && clocks > 0;
    pair->open = false;
}

// An I2C message is nine clocks a byte and one for its end, and its data line moves within it.
static void end_i2c(struct tally *tally, uint64_t data, uint64_t clock, bool cut_off) {
    struct pair *pair = &tally->pairs[data][clock];
    const uint64_t clocks = tally->rises[clock] - pair->rises_at_start;
    const uint64_t moves = tally->changes[data] - pair->changes_at_start;
    if (pair->open) {
        close_pair(pair, clocks, clocks >= 9 && (cut_off || clocks % 9 == 1) && moves > 1);
    }
}

static void tally_i2c(struct evidence *evidence, uint64_t levels, uint64_t unseen) {
    struct tally *tally = &evidence->i2c;
    const uint64_t changed = count_changes(tally, levels, unseen);
    EACH_CHANNEL(data, changed) {
        EACH_CHANNEL(clock, levels & ~changed & evidence->channels) {
            struct pair *pair = &tally->pairs[data][clock];
            end_i2c(tally, data, clock, false);
            pair->open = !(levels >> data & 1);
            pair->rises_at_start = tally->rises[clock];
            pair->changes_at_start = tally->changes[data];
        }
    }
}

static bool take_i2c(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    for (size_t i = 0; i < count; i++) {
        tally_i2c(context, samples[i].levels, unseen);
    }
    return true;
}

// A 3-wire frame is eight clocks a byte.
static void end_frame(struct tally *tally, uint64_t strobe, uint64_t other) {
    struct pair *pair = &tally->pairs[strobe][other];
    const uint64_t clocks = tally->rises[other] - pair->rises_at_start;
    if (pair->open) {
        pair->changes_inside += tally->changes[other] - pair->changes_at_start;
        close_pair(pair, clocks, clocks > 0 && clocks % 8 == 0);
    }
}

static void tally_three_wire(struct evidence *evidence, uint64_t levels, uint64_t unseen) {
    struct tally *tally = &evidence->three_wire;
    const uint64_t changed = count_changes(tally, levels, unseen);
    EACH_CHANNEL(strobe, changed) {
        EACH_CHANNEL(other, evidence->channels & ~BIT64(strobe)) {
            struct pair *pair = &tally->pairs[strobe][other];
            // A clock that goes back to idle as the frame ends is no bit.
            pair->rises_at_start += (changed & levels) >> other & 1 &&
                                    (tally->rises[other] - pair->rises_at_start) % 8 == 1;
            end_frame(tally, strobe, other);
            pair->open = !(levels >> strobe & 1);
            pair->rises_at_start = tally->rises[other];
            pair->changes_at_start = tally->changes[other];
        }
    }
}

static bool take_three_wire(void *context, const struct sample *samples, size_t count,
                            uint64_t unseen) {
    for (size_t i = 0; i < count; i++) {
        tally_three_wire(context, samples[i].levels, unseen);
    }
    return true;
}

// Choosing

// The channels that may be this line: the one given for it, or else any that is not given.
static uint64_t eligible(const struct evidence *evidence, enum line line) {
    const int32_t *given = evidence->given.channels;
    uint64_t own = 0;
    uint64_t free = evidence->channels;
    for (enum line other = 0; other < LINE_COUNT; other++) {
        const uint64_t bit = given[other] != NO_CHANNEL ? BIT64(given[other]) : 0;
        own |= min_u64(other, LINE_STB) == line ? bit : 0;
        free &= ~bit;
    }
    return own != 0 ? own : free;
}

static bool is_named(const struct evidence *evidence, uint64_t channel, enum line line) {
    return (evidence->suggested[channel] & BIT(line)) || eligible(evidence, line) == BIT64(channel);
}

// A few whole bytes can be chance, unless they are most of what the clock did.
static bool accounts_for(uint64_t whole_clocks, uint64_t clocks) {
    return whole_clocks * (whole_clocks < CLOCKS_BEYOND_CHANCE ? 3 : 16) >= clocks;
}

static uint64_t choose_i2c(const struct evidence *evidence, uint64_t free, struct line_map *map) {
    uint64_t best = 0;
    EACH_CHANNEL(data, eligible(evidence, LINE_SDA) & free) {
        EACH_CHANNEL(clock, eligible(evidence, LINE_SCL) & free) {
            const struct pair *pair = &evidence->i2c.pairs[data][clock];
            const bool named =
                is_named(evidence, data, LINE_SDA) && is_named(evidence, clock, LINE_SCL);
            const uint64_t score = pair->whole_clocks * (named ? 2 : 1);
            const bool plausible = 2 * pair->whole >= pair->broken &&
                                   accounts_for(pair->whole_clocks, evidence->i2c.rises[clock]);
            if (score > best && (plausible || named)) {
                best = score;
                map->channels[LINE_SCL] = (int32_t)clock;
                map->channels[LINE_SDA] = (int32_t)data;
            }
        }
    }
    return best;
}

static uint64_t strobes_for(const struct evidence *evidence, uint64_t clock, uint64_t free,
                            uint64_t *clocks) {
    uint64_t strobes = 0;
    *clocks = 0;
    EACH_CHANNEL(strobe, eligible(evidence, LINE_STB) & free & ~BIT64(clock)) {
        const struct pair *pair = &evidence->three_wire.pairs[strobe][clock];
        if (pair->whole > 0 &&
            (pair->whole >= pair->broken || is_named(evidence, strobe, LINE_STB))) {
            strobes |= BIT64(strobe);
            *clocks += pair->whole_clocks;
        }
    }
    return strobes;
}

static uint64_t moves_within(const struct evidence *evidence, uint64_t strobes, uint64_t channel) {
    uint64_t moves = 0;
    EACH_CHANNEL(strobe, strobes & ~BIT64(channel)) {
        moves += evidence->three_wire.pairs[strobe][channel].changes_inside;
    }
    return moves;
}

// Data moves within frames, at most about once a clock.
static int32_t choose_data(const struct evidence *evidence, uint64_t strobes, uint64_t clock,
                           uint64_t free) {
    int32_t data = NO_CHANNEL;
    uint64_t best = 0;
    EACH_CHANNEL(channel, eligible(evidence, LINE_DIN) & free & ~BIT64(clock)) {
        const uint64_t moves = moves_within(evidence, strobes, channel);
        const uint64_t score = moves + (is_named(evidence, channel, LINE_DIN) ? BIT64(62) : 0);
        if (score > best && moves <= moves_within(evidence, strobes, clock)) {
            best = score;
            data = (int32_t)channel;
        }
    }
    return data;
}

static uint64_t choose_three_wire(const struct evidence *evidence, uint64_t free,
                                  struct line_map *map) {
    uint64_t best = 0;
    EACH_CHANNEL(clock, eligible(evidence, LINE_CLK) & free) {
        uint64_t clocks = 0;
        uint64_t strobes = strobes_for(evidence, clock, free, &clocks);
        const int32_t data = choose_data(evidence, strobes, clock, free);
        strobes &= data != NO_CHANNEL ? ~BIT64(data) : 0;
        const bool named = is_named(evidence, clock, LINE_CLK) && strobes != 0 &&
                           is_named(evidence, (uint64_t)__builtin_ctzll(strobes), LINE_STB);
        const bool plausible = named || accounts_for(clocks, evidence->three_wire.rises[clock]);
        if (strobes == 0 || clocks <= best || !plausible) {
            continue;
        }
        best = clocks;
        map->channels[LINE_CLK] = (int32_t)clock;
        map->channels[LINE_DIN] = data;
        for (enum line line = LINE_STB;
             evidence->given.channels[LINE_STB] == NO_CHANNEL && line < LINE_COUNT; line++) {
            map->channels[line] = strobes != 0 ? __builtin_ctzll(strobes) : NO_CHANNEL;
            strobes &= strobes - 1;
        }
    }
    return best;
}

// Returns the channels left over. The bus with more to show for it chooses first.
static uint64_t choose(const struct evidence *evidence, struct line_map *map) {
    struct line_map trial = *map = evidence->given;
    const bool i2c_first = choose_i2c(evidence, evidence->channels, &trial) >=
                           choose_three_wire(evidence, evidence->channels, &trial);
    uint64_t free = evidence->channels;
    for (uint32_t turn = 0; turn < 2; turn++) {
        const bool is_i2c = i2c_first == (turn == 0);
        const uint64_t score =
            is_i2c ? choose_i2c(evidence, free, map) : choose_three_wire(evidence, free, map);
        for (enum line line = 0; score > 0 && line < LINE_COUNT; line++) {
            free &= map->channels[line] != NO_CHANNEL && is_i2c == (line <= LINE_SDA)
                        ? ~BIT64(map->channels[line])
                        : UINT64_MAX;
        }
    }
    return free;
}

static bool wants_more(void *context) {
    const struct evidence *evidence = context;
    struct line_map map;
    const uint64_t free = choose(evidence, &map);
    return free != 0 && !(free != evidence->channels && capture_is_pressing(evidence->capture));
}

static bool take(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    struct evidence *evidence = context;
    evidence->i2c_in.take(evidence->i2c_in.context, samples, count, unseen);
    evidence->three_wire_in.take(evidence->three_wire_in.context, samples, count, unseen);
    evidence->samples += count;
    if (evidence->samples < (evidence->capture->is_live ? 256 : CHANGES_BETWEEN_LOOKS)) {
        return true;
    }
    evidence->samples = 0;
    return wants_more(evidence);
}

static bool idle(void *context) {
    struct evidence *evidence = context;
    spike_filter_flush(&evidence->i2c_filter);
    spike_filter_flush(&evidence->three_wire_filter);
    return wants_more(evidence);
}

// Signals cannot tell which of two data lines is the controller's, nor which of two buses is meant.
static void say_doubts(const struct evidence *evidence, uint64_t free, const struct line_map *map) {
    const struct channel *channels = evidence->capture->channels;
    const int32_t *chosen = map->channels;
    struct line_map other = *map;
    if (chosen[LINE_DIN] != NO_CHANNEL && chosen[LINE_CLK] != NO_CHANNEL &&
        chosen[LINE_STB] != NO_CHANNEL &&
        !is_named(evidence, (uint64_t)chosen[LINE_DIN], LINE_DIN)) {
        const int32_t rival =
            choose_data(evidence, BIT64(chosen[LINE_STB]), (uint64_t)chosen[LINE_CLK], free);
        if (rival != NO_CHANNEL) {
            capture_note(evidence->capture, "DIN could also be \"%s\" (--din settles it)",
                         channels[rival].name);
        }
    }
    if (choose_i2c(evidence, free, &other) > 0) {
        capture_note(
            evidence->capture, "there is another I2C bus, which --scl \"%s\" --sda \"%s\" reads",
            channels[other.channels[LINE_SCL]].name, channels[other.channels[LINE_SDA]].name);
    }
}

bool evidence_find_lines(struct capture *capture, uint64_t channels, struct line_map *map,
                         struct error *error) {
    struct evidence *evidence = calloc(1, sizeof *evidence);
    if (evidence == NULL) {
        return fail(error, "out of memory");
    }
    evidence->capture = capture;
    evidence->channels = channels;
    evidence->given = *map;
    evidence->i2c.levels = evidence->three_wire.levels = UINT64_MAX;
    EACH_CHANNEL(channel, channels) {
        evidence->suggested[channel] = names_suggest(capture->channels[channel].name);
    }
    const uint64_t asked_ns = capture->options.min_pulse_ns;
    evidence->i2c_filter =
        (struct spike_filter){.out = {take_i2c, NULL, evidence},
                              .clocks = channels,
                              .data = channels,
                              .narrow_ns = asked_ns == MIN_PULSE_DEFAULT ? I2C_SPIKE_NS : asked_ns};
    evidence->three_wire_filter = (struct spike_filter){
        .out = {take_three_wire, NULL, evidence},
        .narrow_ns = asked_ns == MIN_PULSE_DEFAULT ? THREE_WIRE_SPIKE_NS : asked_ns};
    evidence->i2c_in = spike_filter_start(&evidence->i2c_filter);
    evidence->three_wire_in = spike_filter_start(&evidence->three_wire_filter);
    const bool ok =
        capture_read(capture, channels, (struct sample_sink){take, idle, evidence}, error);
    idle(evidence);
    // A capture may end inside its only message, which counts when nothing else does.
    if (choose(evidence, map) == channels) {
        EACH_CHANNEL(framing, channels) {
            EACH_CHANNEL(clock, channels) {
                end_i2c(&evidence->i2c, framing, clock, true);
                end_frame(&evidence->three_wire, framing, clock);
            }
        }
    }
    say_doubts(evidence, choose(evidence, map), map);
    free(evidence);
    return ok;
}
