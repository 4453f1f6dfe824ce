#include "bus/capture/lines/evidence.h"

#include "bus/capture/lines/fit.h"
#include "bus/capture/lines/spike_filter.h"
#include "bus/capture/names.h"

#include <stdlib.h>
#include <string.h>

enum {
    // A name, an analyzer's setting and a --chip are each worth more than the margin, so that one
    // of them settles a doubt.
    MARGIN_BITS = 7,
    NAME_BITS = 12,
    BYTE_EDGES = 16,
    FITS_KEPT = 24,
    LATE_LOOKS = 3,
    BUS_COUNT = 2,
};

struct evidence {
    struct capture *capture;
    struct line_map given;
    uint32_t needed;
    size_t counts[BUS_COUNT];
    struct fit fits[BUS_COUNT][FITS_KEPT]; // the best first
    bool has_memory;
    struct signals signals;
};

struct explanation {
    const struct fit *fits[BUS_COUNT]; // either may be NULL
    int32_t bits;
};

static enum line kind_of(enum line line) {
    return line < LINE_STB ? line : LINE_STB;
}

static uint64_t given_for(const struct evidence *evidence, enum line kind) {
    uint64_t own = 0;
    for (enum line line = 0; line < LINE_COUNT; line++) {
        if (kind_of(line) == kind && evidence->given.channels[line] != NO_CHANNEL) {
            own |= BIT64(evidence->given.channels[line]);
        }
    }
    return own;
}

// The channels that may be this line: those given for it, or else any that is not given.
static uint64_t eligible(const struct evidence *evidence, enum line line) {
    return given_for(evidence, line) != 0
               ? given_for(evidence, line)
               : evidence->signals.edges.channels & ~lines_channels(&evidence->given);
}

static uint64_t named_for(const struct evidence *evidence, enum line line) {
    uint64_t named = given_for(evidence, line);
    EACH_CHANNEL(channel, eligible(evidence, line)) {
        if (evidence->capture->channels[channel].named_for & BIT(line)) {
            named |= BIT64(channel);
        }
    }
    return named;
}

static void keep_in_order(struct evidence *evidence, enum bus_kind bus, const struct fit *fit) {
    struct fit *fits = evidence->fits[bus];
    size_t place = evidence->counts[bus];
    for (; place > 0 && fits[place - 1].bits < fit->bits; place--) {
        if (place < FITS_KEPT) {
            fits[place] = fits[place - 1];
        }
    }
    if (place < FITS_KEPT) {
        fits[place] = *fit;
        evidence->counts[bus] += evidence->counts[bus] < FITS_KEPT;
    }
}

// Lines that are all named are taken for a bus however faulty it looks, if its clock runs at all.
static void offer(void *context, const struct fit *offered) {
    struct evidence *evidence = context;
    const enum bus_kind bus = lines_have(&offered->map, BUS_I2C) ? BUS_I2C : BUS_THREE_WIRE;
    struct fit fit = *offered;
    uint32_t named = 0;
    uint32_t chosen = 0;
    int32_t misnamed = 0;
    int32_t bits = evidence->needed & BIT(bus) ? NAME_BITS : 0;
    for (enum line line = 0; line < LINE_COUNT; line++) {
        if (fit.map.channels[line] != NO_CHANNEL) {
            const struct channel *channel = &evidence->capture->channels[fit.map.channels[line]];
            if ((channel->named_for & BIT(kind_of(line))) ||
                given_for(evidence, kind_of(line)) != 0) {
                named |= BIT(kind_of(line));
            }
            chosen |= channel->chosen_for & BIT(kind_of(line));
            misnamed +=
                channel->named_for != 0 && !(channel->named_for & BIT(kind_of(line))) &&
                !(channel->named_for & (bus == BUS_I2C ? CLK_BIT | SDA_BIT | SCL_BIT : I2C_BITS));
        }
    }
    bits -= misnamed * NAME_BITS / 2;
    fit.is_plausible &= misnamed < 2 || fit.is_surely_for_a_chip;
    const bool is_named =
        __builtin_popcount(named) == (bus == BUS_I2C ? 2 : 3) &&
        evidence->signals.edges.of[fit.map.channels[bus == BUS_I2C ? LINE_SCL : LINE_CLK]].count >=
            BYTE_EDGES;
    const bool is_believed =
        fit.is_plausible || (is_named && fit.map.strobe_fault != STROBE_INVERTED);
    if (is_believed || fit.is_conceivable) {
        fit.is_conceivable = !is_believed;
        // A fault is believed only if it explains more than its absence does.
        const int32_t faults = (fit.map.spike_ns != 0) + (fit.map.strobe_fault != STROBE_SOUND);
        fit.bits = max_i32(fit.bits, 0) + bits +
                   NAME_BITS * (__builtin_popcount(named) + __builtin_popcount(chosen)) +
                   MARGIN_BITS - faults;
        fit.bits = max_i32(fit.bits, MARGIN_BITS);
        keep_in_order(evidence, bus, &fit);
    }
}

static void weigh(struct evidence *evidence) {
    struct signals *signals = &evidence->signals;
    uint64_t clocks = 0;
    uint64_t moving = 0;
    uint64_t named_otherwise = 0;
    evidence->counts[BUS_I2C] = evidence->counts[BUS_THREE_WIRE] = 0;
    EACH_CHANNEL(channel, signals->edges.channels) {
        signals->shapes[channel] =
            fit_clock(&signals->edges.of[channel], signals->least_ns[BUS_THREE_WIRE]);
        if (signals->shapes[channel].is_regular) {
            clocks |= BIT64(channel);
        }
        if (evidence->capture->channels[channel].named_for != 0) {
            named_otherwise |= BIT64(channel);
        }
        if (signals->edges.of[channel].count > 0) {
            moving |= BIT64(channel);
        }
    }
    signals->moving_count = (uint32_t)__builtin_popcountll(moving);
    EACH_CHANNEL(clock, (eligible(evidence, LINE_SCL) & clocks) | named_for(evidence, LINE_SCL)) {
        EACH_CHANNEL(data,
                     ((eligible(evidence, LINE_SDA) & moving) | named_for(evidence, LINE_SDA)) &
                         ~BIT64(clock)) {
            const struct fit fit = fit_i2c(signals, (uint32_t)clock, (uint32_t)data);
            offer(evidence, &fit);
        }
    }
    EACH_CHANNEL(clock, (eligible(evidence, LINE_CLK) & clocks) | named_for(evidence, LINE_CLK)) {
        const struct three_wire_search search = {(uint32_t)clock,
                                                 (eligible(evidence, LINE_DIN) & moving) |
                                                     named_for(evidence, LINE_DIN),
                                                 eligible(evidence, LINE_STB) & ~BIT64(clock),
                                                 named_for(evidence, LINE_STB),
                                                 named_otherwise,
                                                 offer,
                                                 evidence};
        evidence->has_memory &= fit_three_wire(signals, &search);
    }
}

static uint64_t channels_of(const struct fit *fit) {
    return fit != NULL ? lines_channels(&fit->map) : 0;
}

static bool may_be_taken(const struct fit *fit) {
    return fit == NULL || !fit->is_conceivable;
}

static uint64_t channels_in(const struct explanation *explanation) {
    return channels_of(explanation->fits[BUS_I2C]) | channels_of(explanation->fits[BUS_THREE_WIRE]);
}

// The last of each bus's places stands for having none.
static bool explanation_at(const struct evidence *evidence, size_t index,
                           struct explanation *explanation) {
    const size_t places[] = {index % (evidence->counts[BUS_I2C] + 1),
                             index / (evidence->counts[BUS_I2C] + 1)};
    explanation->bits = 0;
    for (enum bus_kind bus = BUS_I2C; bus <= BUS_THREE_WIRE; bus++) {
        explanation->fits[bus] =
            places[bus] < evidence->counts[bus] ? &evidence->fits[bus][places[bus]] : NULL;
        if (explanation->fits[bus] != NULL) {
            explanation->bits += explanation->fits[bus]->bits;
        }
    }
    return (channels_of(explanation->fits[BUS_I2C]) &
            channels_of(explanation->fits[BUS_THREE_WIRE])) == 0;
}

static size_t explanation_count(const struct evidence *evidence) {
    return (evidence->counts[BUS_I2C] + 1) * (evidence->counts[BUS_THREE_WIRE] + 1);
}

// A separate bus of the same kind is no other reading of these channels, but another thing to read.
static const struct fit *separate_bus(const struct evidence *evidence,
                                      const struct explanation *chosen, enum bus_kind bus,
                                      bool for_a_chip) {
    for (const struct fit *fit = evidence->fits[bus];
         fit < evidence->fits[bus] + evidence->counts[bus]; fit++) {
        if (fit->is_plausible && (channels_of(fit) & channels_in(chosen)) == 0 &&
            (fit->is_for_a_chip || !for_a_chip)) {
            return fit;
        }
    }
    return NULL;
}

// Of two separate buses, the one that holds a chip's traffic is wanted, however busy the other is.
static struct explanation choose(const struct evidence *evidence) {
    struct explanation best = {.bits = 0};
    struct explanation other;
    for (size_t i = 0; i < explanation_count(evidence); i++) {
        if (explanation_at(evidence, i, &other) && other.bits > best.bits &&
            may_be_taken(other.fits[BUS_I2C]) && may_be_taken(other.fits[BUS_THREE_WIRE])) {
            best = other;
        }
    }
    for (enum bus_kind bus = BUS_I2C; bus <= BUS_THREE_WIRE; bus++) {
        const struct fit *wanted = best.fits[bus] != NULL && !best.fits[bus]->is_for_a_chip
                                       ? separate_bus(evidence, &best, bus, true)
                                       : NULL;
        if (wanted != NULL) {
            best.bits += wanted->bits - best.fits[bus]->bits;
            best.fits[bus] = wanted;
        }
    }
    return best;
}

// Whether a fit reads some of the best explanation's channels, and finds other messages there.
static bool contradicts(const struct fit *fit, const struct fit *taken,
                        const struct explanation *best) {
    const bool has_same_lines =
        fit != NULL && taken != NULL &&
        memcmp(fit->map.channels, taken->map.channels, sizeof fit->map.channels) == 0;
    return (channels_of(fit) & channels_in(best)) != 0 && !has_same_lines &&
           (taken == NULL || fit->content != taken->content);
}

// A rival may not make up its weight with a bus on other channels.
static bool find_rival(const struct evidence *evidence, const struct explanation *best,
                       struct explanation *rival) {
    for (size_t i = 0; i < explanation_count(evidence); i++) {
        if (!explanation_at(evidence, i, rival) || rival->bits <= best->bits - MARGIN_BITS) {
            continue;
        }
        bool differs = false;
        bool adds = false;
        for (enum bus_kind bus = BUS_I2C; bus <= BUS_THREE_WIRE; bus++) {
            differs |= contradicts(rival->fits[bus], best->fits[bus], best);
            adds |= rival->fits[bus] != NULL &&
                    (channels_of(rival->fits[bus]) & channels_in(best)) == 0;
        }
        if (differs && !adds) {
            return true;
        }
    }
    return false;
}

static void say_flags(const struct capture *capture, const struct fit *fit, struct text *text) {
    static const char *const flags[] = {"scl", "sda", "clk", "din", "stb"};
    for (enum line line = 0; fit != NULL && line < LINE_COUNT; line++) {
        if (fit->map.channels[line] != NO_CHANNEL) {
            text_add(text, " --%s \"%s\"", flags[kind_of(line)],
                     names_unique(capture, (uint32_t)fit->map.channels[line]).text);
        }
    }
}

static void say_doubt(const struct capture *capture, const struct explanation *both,
                      struct error *error) {
    struct text text = TEXT_IN(error->text);
    text_add(&text, "%s: its signals can be read in more than one way; choose one with",
             capture->path);
    for (size_t i = 0; i < 2; i++) {
        text_add(&text, i == 0 ? "\n " : "\nor\n ");
        say_flags(capture, both[i].fits[BUS_I2C], &text);
        say_flags(capture, both[i].fits[BUS_THREE_WIRE], &text);
    }
}

static void adopt(const struct evidence *evidence, const struct explanation *explanation,
                  struct line_map *map) {
    for (enum bus_kind bus = BUS_I2C; bus <= BUS_THREE_WIRE; bus++) {
        const struct fit *fit = explanation->fits[bus];
        const struct fit *another = separate_bus(evidence, explanation, bus, false);
        if (fit == NULL) {
            continue;
        }
        for (enum line line = 0; line < LINE_COUNT; line++) {
            if (fit->map.channels[line] != NO_CHANNEL && given_for(evidence, kind_of(line)) == 0) {
                map->channels[line] = fit->map.channels[line];
            }
        }
        map->spike_ns = max_u64(map->spike_ns, fit->map.spike_ns);
        map->spare_clocks |= fit->map.spare_clocks;
        if (bus == BUS_THREE_WIRE) {
            map->strobe_fault = fit->map.strobe_fault;
        }
        if (another != NULL) {
            char flags[400];
            struct text text = TEXT_IN(flags);
            say_flags(evidence->capture, another, &text);
            capture_note(evidence->capture, "there is another %s bus, which%s reads",
                         bus == BUS_I2C ? "I2C" : "3-wire", flags);
        }
    }
}

static bool has_found_a_bus(void *context) {
    weigh(context);
    return choose(context).bits > 0;
}

// A strobe that first moves when its clock is already full has not been seen beside it.
static void look_for_late_strobes(struct evidence *evidence, struct line_map *map) {
    const struct edges *edges = &evidence->signals.edges;
    const struct line_map before = *map;
    const uint64_t seen_ns = edges->of[map->channels[LINE_CLK]].until_ns;
    uint64_t first_ns[CHANNELS_MAX];
    uint64_t late = 0;
    struct error unheard;
    EACH_CHANNEL(channel, edges->channels & ~lines_channels(map)) {
        const struct channel_edges *of = &edges->of[channel];
        uint32_t early = 0;
        while (early < of->count && of->times_ns[early] < seen_ns) {
            early++;
        }
        if (early <= 2 && of->count >= early + 2) {
            late |= BIT64(channel);
        }
        first_ns[channel] = late & BIT64(channel) ? of->times_ns[early] : TIME_NEVER;
    }
    evidence->given = lines_none();
    evidence->given.channels[LINE_CLK] = before.channels[LINE_CLK];
    evidence->given.channels[LINE_DIN] = before.channels[LINE_DIN];
    for (uint32_t look = 0; look < LATE_LOOKS && late != 0; look++) {
        uint64_t from_ns = TIME_NEVER;
        EACH_CHANNEL(channel, late) {
            from_ns = min_u64(from_ns, first_ns[channel]);
        }
        edges_record(&evidence->signals.edges, evidence->capture,
                     &(struct edges_request){.channels = late | lines_channels(map),
                                             .from_ns = from_ns - 1,
                                             .briefly = true},
                     &unheard);
        weigh(evidence);
        const struct fit *fit = &evidence->fits[BUS_THREE_WIRE][0];
        const bool is_found = evidence->counts[BUS_THREE_WIRE] > 0 && fit->is_plausible &&
                              fit->map.strobe_fault == STROBE_SOUND;
        EACH_CHANNEL(channel, is_found ? channels_of(fit) & late : 0) {
            if (lines_strobe_count(map) < STROBES_MAX) {
                map->channels[LINE_STB + lines_strobe_count(map)] = (int32_t)channel;
            }
        }
        EACH_CHANNEL(channel, late) {
            late &= edges->of[channel].count > 0 || first_ns[channel] == from_ns ? ~BIT64(channel)
                                                                                 : UINT64_MAX;
        }
    }
}

enum evidence_result evidence_find_lines(struct capture *capture, uint64_t channels,
                                         uint32_t needed, struct line_map *map,
                                         struct error *error) {
    struct evidence *evidence = malloc(sizeof *evidence);
    if (evidence == NULL) {
        error_set(error, "out of memory");
        return EVIDENCE_IN_DOUBT;
    }
    const uint64_t asked_ns = capture->options.min_pulse_ns;
    evidence->capture = capture;
    evidence->given = *map;
    evidence->needed = needed;
    evidence->has_memory = true;
    evidence->signals.judge = capture->options.judge;
    evidence->signals.least_ns[BUS_I2C] = asked_ns == MIN_PULSE_DEFAULT ? I2C_SPIKE_NS : asked_ns;
    evidence->signals.least_ns[BUS_THREE_WIRE] =
        asked_ns == MIN_PULSE_DEFAULT ? THREE_WIRE_SPIKE_NS : asked_ns;
    enum evidence_result result =
        edges_record(&evidence->signals.edges, capture,
                     &(struct edges_request){channels, 0, false, has_found_a_bus, evidence}, error)
            ? EVIDENCE_CLEAR
            : EVIDENCE_DAMAGED;
    weigh(evidence);
    struct explanation both[2] = {choose(evidence)};
    if (!evidence->has_memory) {
        error_set(error, "out of memory");
        result = EVIDENCE_IN_DOUBT;
    } else if (find_rival(evidence, &both[0], &both[1])) {
        say_doubt(capture, both, error);
        result = EVIDENCE_IN_DOUBT;
    } else {
        adopt(evidence, &both[0], map);
        if (both[0].fits[BUS_THREE_WIRE] != NULL && given_for(evidence, LINE_STB) == 0 &&
            !capture->is_live) {
            look_for_late_strobes(evidence, map);
        }
    }
    free(evidence);
    return result;
}
