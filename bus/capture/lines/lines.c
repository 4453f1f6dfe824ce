#include "bus/capture/lines/lines.h"

#include "bus/capture/lines/evidence.h"
#include "bus/capture/lines/spike_filter.h"
#include "bus/capture/names.h"

#include <stdlib.h>

static uint32_t lines_in(const struct line_map *map) {
    uint32_t lines = 0;
    for (uint32_t line = 0; line <= LINE_STB; line++) {
        if (map->channels[line] != NO_CHANNEL) {
            lines |= BIT(line);
        }
    }
    return lines;
}

static const uint32_t bus_lines[] = {
    [BUS_I2C] = I2C_BITS, [BUS_THREE_WIRE] = CLK_BIT | DIN_BIT | BIT(LINE_STB)};

static bool is_whole(const struct line_map *map, enum bus_kind bus) {
    return (lines_in(map) & bus_lines[bus]) == bus_lines[bus];
}

static bool take_options(const struct capture *capture, struct line_map *map, struct error *error) {
    *map = lines_none();
    for (enum line line = 0; line < LINE_COUNT; line++) {
        uint32_t channel = 0;
        if (capture->options.channels[line] == NULL) {
            continue;
        }
        if (!names_find(capture, capture->options.channels[line], &channel, error)) {
            error_prefix(error, "%s", line_name(line).text);
            return false;
        }
        if (lines_channels(map) & BIT64(channel)) {
            return fail(error, "channel \"%s\" is given for two lines",
                        capture->channels[channel].name);
        }
        map->channels[line] = (int32_t)channel;
    }
    return true;
}

// Fills in a bus if free channels are named for all that it lacks.
static void take_names(const struct capture *capture, enum bus_kind bus, struct line_map *map) {
    struct line_map named = *map;
    uint32_t strobes = lines_strobe_count(map);
    const bool strobes_given = strobes > 0;
    for (uint32_t channel = 0; channel < capture->channel_count; channel++) {
        const uint32_t lines = lines_channels(&named) & BIT64(channel)
                                   ? 0
                                   : capture->channels[channel].named_for & bus_lines[bus];
        const uint32_t line = lines != 0 ? (uint32_t)__builtin_ctz(lines) : LINE_COUNT;
        if (line == LINE_STB && !strobes_given && strobes < STROBES_MAX) {
            named.channels[LINE_STB + strobes++] = (int32_t)channel;
        } else if (line < LINE_STB && named.channels[line] == NO_CHANNEL) {
            named.channels[line] = (int32_t)channel;
        }
    }
    if (is_whole(&named, bus)) {
        *map = named;
    }
}

// Volts are slow to read, so they are looked at only if the logic channels show no bus.
static enum evidence_result take_signals(struct capture *capture, uint32_t needed,
                                         struct line_map *map, struct error *error) {
    uint64_t all = 0;
    for (uint32_t channel = 0; channel < capture->channel_count; channel++) {
        if (capture->channels[channel].name[0] != '\0') {
            all |= BIT64(channel);
        }
    }
    const uint64_t logic = (all & ~capture->analog) | lines_channels(map);
    const struct line_map given = *map;
    enum evidence_result result =
        logic == 0 ? EVIDENCE_CLEAR : evidence_find_lines(capture, logic, needed, map, error);
    if (logic != all && result != EVIDENCE_IN_DOUBT && !is_whole(map, BUS_I2C) &&
        !is_whole(map, BUS_THREE_WIRE)) {
        *map = given;
        result = evidence_find_lines(capture, all, needed, map, error);
    }
    return result;
}

void lines_look_for_faults(struct capture *capture, struct line_map *map) {
    struct error unheard;
    if (!capture->is_live && !capture->is_decoded) {
        evidence_find_lines(capture, lines_channels(map), 0, map, &unheard);
    }
}

void lines_say_faults(const struct capture *capture, const struct line_map *map,
                      struct text *text) {
    const char *strobe =
        map->strobe_fault != STROBE_SOUND ? capture->channels[map->channels[LINE_STB]].name : "";
    if (map->strobe_fault == STROBE_INVERTED) {
        text_add(text,
                 "STB seems to be inverted: \"%s\" is high while the clock runs, "
                 "and an ET1616 receives while it is low",
                 strobe);
    } else if (map->strobe_fault != STROBE_SOUND) {
        text_add(text, "STB seems to be stuck: the clock runs, and \"%s\" never changes", strobe);
    }
    if (map->spare_clocks) {
        text_separate(text, "; ");
        text_add(text, "most frames have one clock too many or too few, "
                       "as when an extra clock comes while CLK goes to or from its idle level");
    }
    if (map->spike_ns != 0) {
        text_separate(text, "; ");
        text_add(text,
                 "spikes break the messages; "
                 "if they come from the probe and not from the board, "
                 "--min-pulse %lluns ignores them",
                 (unsigned long long)map->spike_ns);
    }
}

static void say_choice(const struct capture *capture, const struct line_map *map) {
    char choice[400];
    struct text text = TEXT_IN(choice);
    for (enum line line = 0; line < LINE_COUNT; line++) {
        if (map->channels[line] != NO_CHANNEL) {
            text_separate(&text, ", ");
            text_add(&text, "%s is \"%s\"", line_name(line).text,
                     capture->channels[map->channels[line]].name);
        }
    }
    capture_note(capture, "%s%s%s; %s", capture->format_name, capture->rate_hz != 0 ? " at " : "",
                 capture->rate_hz != 0 ? number_format_hz(capture->rate_hz).text : "", choice);
}

bool lines_check_times(const struct capture *capture, struct error *error) {
    return capture->merged_pulses == 0 || capture->analog != 0 || capture->is_decoded ||
           capture->stream == NULL ||
           fail(error,
                "%s: %llu pulses begin and end at one time, so bits are lost. "
                "The times have too few digits, as after a spreadsheet; "
                "use the analyzer's own export",
                capture->path, (unsigned long long)capture->merged_pulses);
}

static bool fail_to_find(const struct capture *capture, const struct line_map *map,
                         struct error *error) {
    struct text text = TEXT_IN(error->text);
    text_add(&text,
             "%s: %s. Name the lines with --scl and --sda, or --stb, --clk and --din. "
             "The channels are ",
             capture->path,
             lines_in(map) != 0 ? "the rest of the bus could not be found"
                                : "no I2C or 3-wire traffic was found");
    names_list(capture, &text);
    return false;
}

bool lines_find(struct capture *capture, uint32_t needed, struct line_map *map,
                struct error *error) {
    for (uint32_t i = 0; i < capture->channel_count; i++) {
        capture->channels[i].named_for = names_suggest(capture->channels[i].name);
    }
    if (!take_options(capture, map, error)) {
        error_prefix(error, "%s", capture->path);
        return false;
    }
    bool settled = lines_in(map) != 0;
    for (enum bus_kind bus = BUS_I2C; bus <= BUS_THREE_WIRE; bus++) {
        settled &=
            is_whole(map, bus) || (!(lines_in(map) & bus_lines[bus]) && !(needed & BIT(bus)));
    }
    if (settled) {
        return true;
    }
    struct line_map named = *map;
    take_names(capture, BUS_I2C, &named);
    take_names(capture, BUS_THREE_WIRE, &named);
    // Live input cannot wait for traffic, and a decoded table's names are our own.
    const bool trust_names =
        (capture->is_live || capture->is_decoded) && lines_channels(&named) != lines_channels(map);
    const enum evidence_result result =
        trust_names ? EVIDENCE_CLEAR : take_signals(capture, needed, map, error);
    if (result == EVIDENCE_IN_DOUBT) {
        return false;
    }
    // A bus that the user has begun to give, or that a named chip is on, is taken by its names even
    // if it is silent.
    for (enum bus_kind bus = BUS_I2C; bus <= BUS_THREE_WIRE; bus++) {
        if (trust_names || (lines_in(map) & bus_lines[bus]) || (needed & BIT(bus))) {
            take_names(capture, bus, map);
        }
    }
    for (enum bus_kind bus = BUS_I2C; bus <= BUS_THREE_WIRE; bus++) {
        if (lines_in(map) == 0 || ((lines_in(map) & bus_lines[bus]) && !is_whole(map, bus))) {
            return result == EVIDENCE_CLEAR && lines_check_times(capture, error) &&
                   fail_to_find(capture, map, error);
        }
    }
    char faults[400];
    struct text text = TEXT_IN(faults);
    say_choice(capture, map);
    lines_say_faults(capture, map, &text);
    if (text.length > 0) {
        capture_note(capture, "%s", faults);
    }
    return true;
}

// Turns channels into lines, eight channels at a time.
struct mapping {
    struct sample_sink out;
    uint32_t unused; // lines that stay high
    uint32_t octets; // a bit for each that has a line
    bool moves;      // false if each line is on the channel of its own number, as I2C mostly is
    uint32_t lines[CHANNELS_MAX / 8][256];
};

static bool take_channels(void *context, const struct sample *samples, size_t count,
                          uint64_t unseen) {
    const struct mapping *mapping = context;
    if (!mapping->moves && unseen == 0) {
        return mapping->out.take(mapping->out.context, samples, count, 0);
    }
    struct sample mapped[SAMPLES_AT_ONCE];
    uint64_t unseen_lines = 0;
    for (size_t i = 0; i < count; i++) {
        mapped[i] = (struct sample){samples[i].t_ns,
                                    mapping->unused | mapping->lines[0][samples[i].levels & 0xFF]};
    }
    for (uint32_t rest = mapping->octets; rest != 0; rest &= rest - 1) {
        const int32_t octet = __builtin_ctz(rest);
        for (size_t i = 0; i < count && octet > 0; i++) {
            mapped[i].levels |= mapping->lines[octet][samples[i].levels >> 8 * octet & 0xFF];
        }
        unseen_lines |= mapping->lines[octet][unseen >> 8 * octet & 0xFF];
    }
    return mapping->out.take(mapping->out.context, mapped, count, unseen_lines);
}

static void map_line(struct mapping *mapping, enum line line, uint32_t channel) {
    mapping->moves |= channel != line;
    mapping->unused &= ~BIT(line);
    mapping->octets |= BIT(channel / 8);
    for (uint32_t levels = 0; levels < 256; levels++) {
        mapping->lines[channel / 8][levels] |= (levels >> channel % 8 & 1) << line;
    }
}

static bool pass_idle(void *context) {
    const struct mapping *mapping = context;
    return mapping->out.idle == NULL || mapping->out.idle(mapping->out.context);
}

static uint64_t channel_bit(const struct line_map *map, enum line line) {
    return map->channels[line] != NO_CHANNEL ? BIT64(map->channels[line]) : 0;
}

bool lines_read(struct capture *capture, const struct line_map *map, struct sample_sink sink,
                uint64_t *spikes, struct error *error) {
    struct mapping mapping = {.out = sink, .unused = LINES_IDLE};
    for (enum line line = 0; line < LINE_COUNT; line++) {
        if (map->channels[line] != NO_CHANNEL) {
            map_line(&mapping, line, (uint32_t)map->channels[line]);
        }
    }
    const uint64_t asked_ns = capture->options.min_pulse_ns;
    struct spike_filter filter = {
        .out = {take_channels, pass_idle, &mapping},
        .clocks = channel_bit(map, LINE_SCL),
        .data = channel_bit(map, LINE_SDA),
        .wide_ns = asked_ns == MIN_PULSE_DEFAULT ? I2C_SPIKE_NS : asked_ns,
        .narrow_ns = asked_ns == MIN_PULSE_DEFAULT ? THREE_WIRE_SPIKE_NS : asked_ns};
    filter.wide = filter.clocks | filter.data;
    // Where no pulse can be that short, there is nothing to filter.
    const bool coarse = capture->rate_hz != 0 && capture->options.rate_hz == 0 &&
                        NS_PER_S / capture->rate_hz > filter.wide_ns + 1 && capture->stream == NULL;
    const bool ok = capture_read(capture, lines_channels(map),
                                 coarse ? filter.out : spike_filter_start(&filter), error);
    if (!capture->stopped) {
        spike_filter_flush(&filter);
    }
    *spikes = filter.dropped;
    return ok;
}
