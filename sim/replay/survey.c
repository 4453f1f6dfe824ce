#include "sim/replay/survey.h"
#include "bus/capture/input/stream.h"
#include "sim/checks/addresses.h"

#include <string.h>

enum {
    // Firmware that is starting up does not rewrite its picture this often, or write this much,
    // before it sets anything up.
    RUNNING_REPEATS = 3,
    RUNNING_BYTES = 300,
    SHORT_GAP_NS = 20000,
    GAPS_FOR_A_RATE = 32,
};

// Sample rates whose period is no whole number of nanoseconds, slowest first.
static const uint32_t odd_rates_khz[SURVEY_RATES] = {750,   1500,  3000,  6000,  12000, 16000,
                                                     24000, 30000, 32000, 48000, 64000, 80000};

static void judge(struct likeness *fit, const struct chip_model *model,
                  const struct message *message) {
    const struct traffic traffic =
        model->for_bus->judge_write(model, message->data, message->count);
    fit->foreign += traffic.kind == TRAFFIC_FOREIGN;
    fit->sound += traffic.kind >= TRAFFIC_PREPARING;
    fit->kinds |= BIT(traffic.kind);
    fit->bytes += message->count;
    fit->strays += traffic.strays;
    if (traffic.kind == TRAFFIC_SETUP) {
        fit->set_up = true;
        // Every I2C chip has its shutdown bit in register 00.
        fit->woken |= message->bus == BUS_THREE_WIRE || message->data[0] == 0;
    } else if (traffic.kind == TRAFFIC_PICTURE && !fit->set_up) {
        if (fit->picture_bytes == 0) {
            fit->first_register = message->data[0];
        }
        fit->repeats = (uint8_t)(fit->repeats + (message->data[0] == fit->first_register));
        fit->picture_bytes += message->count;
        fit->looks_running |= fit->repeats >= RUNNING_REPEATS ||
                              fit->picture_bytes >= RUNNING_BYTES || message->partial;
    }
}

static void on_message(void *context, const struct message *message) {
    struct survey *survey = context;
    struct party *party = message->bus == BUS_I2C ? &survey->addresses[message->address]
                                                  : &survey->strobes[message->strobe];
    survey->messages++;
    if (message->bus == BUS_THREE_WIRE && message->partial && message->stray_bits > 0 &&
        party->messages == 0) {
        survey->broken_first_frames |= BIT(message->strobe);
        return;
    }
    party->messages++;
    party->acknowledged += message->address_acked;
    for (size_t i = 0; chip_models[i] != NULL; i++) {
        if (chip_models[i]->device.bus == message->bus && message->read) {
            party->fits[i].foreign += chip_models[i]->device.read == NULL && message->address_acked;
        } else if (chip_models[i]->device.bus == message->bus) {
            judge(&party->fits[i], chip_models[i], message);
        }
    }
}

static void time_gap(struct survey *survey, uint64_t gap_ns) {
    if (survey->grain_ns != 1 && (survey->grain_ns == 0 || gap_ns % survey->grain_ns != 0)) {
        survey->grain_ns = gcd_u64(survey->grain_ns, gap_ns);
    }
    if (gap_ns != 0) {
        survey->shortest_gap_ns = min_u64(survey->shortest_gap_ns, gap_ns);
    }
    if (gap_ns == 0 || gap_ns > SHORT_GAP_NS || survey->short_gaps > 4096) {
        return;
    }
    survey->short_gaps++;
    for (size_t i = 0; i < SURVEY_RATES; i++) {
        const uint64_t rest = gap_ns * odd_rates_khz[i] % NS_PER_MS;
        survey->rate_misfit_ns[i] =
            max_u64(survey->rate_misfit_ns[i], min_u64(rest, NS_PER_MS - rest) / odd_rates_khz[i]);
    }
}

static bool wants_more(void *context) {
    const struct survey *survey = context;
    return survey->messages == 0 || !capture_is_pressing(survey->capture);
}

static bool take(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    struct survey *survey = context;
    const uint64_t before = survey->messages;
    for (size_t i = 0; i < count && survey->capture->rate_hz == 0; i++) {
        if (unseen == 0 && survey->last_ns != TIME_NEVER) {
            time_gap(survey, samples[i].t_ns - survey->last_ns);
        }
        survey->last_ns = unseen == 0 ? samples[i].t_ns : TIME_NEVER;
    }
    decoder_take(&survey->decoder, samples, count, unseen);
    return survey->messages == before || wants_more(survey);
}

bool survey_take(struct survey *survey, struct capture *capture, const struct line_map *map,
                 struct error *error) {
    memset(survey, 0, sizeof *survey);
    survey->capture = capture;
    survey->last_ns = survey->shortest_gap_ns = TIME_NEVER;
    if (!decoder_open(&survey->decoder, lines_strobe_count(map), on_message, survey)) {
        return fail(error, "out of memory");
    }
    uint64_t spikes = 0;
    const bool whole =
        lines_read(capture, map, (struct sample_sink){take, wants_more, survey}, &spikes, error);
    decoder_finish(&survey->decoder, capture->end_ns);
    decoder_close(&survey->decoder);
    return whole || survey->messages > 0;
}

// Without a stated rate, the coarsest sampling that could have given these times.
uint64_t survey_resolution_ns(const struct survey *survey) {
    const struct capture *capture = survey->capture;
    if (capture->is_decoded) {
        return UINT32_MAX;
    }
    const uint64_t grain_ns = max_u64(1, survey->grain_ns);
    if (capture->rate_hz != 0) {
        return (NS_PER_S + capture->rate_hz - 1) / capture->rate_hz +
               (NS_PER_S % capture->rate_hz != 0);
    }
    for (size_t i = 0; i < SURVEY_RATES && survey->short_gaps >= GAPS_FOR_A_RATE; i++) {
        const uint64_t period_ns = NS_PER_MS / odd_rates_khz[i];
        if (survey->rate_misfit_ns[i] <= grain_ns && period_ns >= 4 * grain_ns &&
            period_ns <= survey->shortest_gap_ns + survey->rate_misfit_ns[i] / 2 + 1) {
            return period_ns + 1 + grain_ns;
        }
    }
    return min_u64(grain_ns, UINT32_MAX);
}

// An address says much, so on I2C most of the messages must be sound, and most of their bytes. A
// strobe says nothing, and one first byte in 15 is some command: there it takes commands of several
// kinds, or a picture with nothing amiss.
static bool fits(const struct party *party, size_t type) {
    const struct likeness *fit = &party->fits[type];
    if (chip_models[type]->device.bus == BUS_I2C) {
        return party->messages > 0 && fit->foreign <= fit->sound && 2 * fit->strays <= fit->bytes;
    }
    const int32_t kinds = __builtin_popcount(fit->kinds >> TRAFFIC_PREPARING);
    if (kinds == 1) {
        return fit->foreign == 0 && fit->strays == 0 && fit->kinds != BIT(TRAFFIC_PREPARING);
    }
    return kinds > 0 && fit->foreign * (kinds == 3 ? 1 : 4) <= fit->sound;
}

enum verdict survey_judge(const void *board, const struct message *message) {
    const struct board_config *config = board;
    enum verdict verdict = VERDICT_FOREIGN;
    for (uint32_t type = 0; chip_models[type] != NULL; type++) {
        const struct chip_model *model = chip_models[type];
        bool is_wanted = model->device.bus == BUS_THREE_WIRE ||
                         (config->chip_count == 0 && message->address != 0 &&
                          memchr(model->addresses, message->address, STRAP_COUNT) != NULL);
        for (const struct chip_config *chip = config->chips;
             chip < config->chips + config->chip_count; chip++) {
            is_wanted |= chip->type == type && model->addresses[chip->strap] == message->address;
        }
        if (model->device.bus == message->bus && is_wanted && !message->read) {
            const enum traffic_kind kind =
                model->for_bus->judge_write(model, message->data, message->count).kind;
            const enum verdict own = kind == TRAFFIC_NEUTRAL && model->device.bus == BUS_THREE_WIRE
                                         ? VERDICT_NEUTRAL
                                         : VERDICT_OWN;
            if (kind != TRAFFIC_FOREIGN && own > verdict) {
                verdict = own;
            }
        }
    }
    return verdict;
}

static int32_t best_type(const struct party *party, enum bus_kind bus, uint32_t address,
                         enum address_strap *strap) {
    int32_t best = NO_CHIP;
    for (int32_t type = 0; chip_models[type] != NULL; type++) {
        for (enum address_strap other = 0;
             other < STRAP_COUNT && chip_models[type]->device.bus == bus; other++) {
            if (chip_models[type]->addresses[other] == address && fits(party, (size_t)type) &&
                (best == NO_CHIP || party->fits[type].strays < party->fits[best].strays)) {
                best = type;
                *strap = other;
            }
        }
    }
    return best;
}

// With nothing answered, an address that is a known mistake for a chip's stands for that chip.
static size_t guess_from_mistakes(const struct survey *survey, struct short_text *chip) {
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        const struct party *party = &survey->addresses[address];
        for (size_t type = 0;
             chip_models[type] != NULL && party->messages > 0 && party->acknowledged == 0; type++) {
            for (enum address_strap strap = 0;
                 strap < STRAP_COUNT && chip_models[type]->addresses[strap] != 0; strap++) {
                const enum address_mistake mistake =
                    address_mistake(chip_models[type], strap, address);
                if ((mistake == MISTAKE_EIGHT_BIT || mistake == MISTAKE_SEVEN_BIT) &&
                    fits(party, type)) {
                    text_format(chip->text, sizeof chip->text, "%s,addr_pin=%s",
                                chip_models[type]->device.type, strap_names[strap]);
                    return 1;
                }
            }
        }
    }
    return 0;
}

size_t survey_chips(const struct survey *survey, const struct line_map *map,
                    struct short_text chips[BOARD_CHIPS_MAX]) {
    size_t count = 0;
    uint32_t unanswered = 0;
    enum address_strap strap = STRAP_GND;
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        unanswered +=
            survey->addresses[address].messages > 0 && survey->addresses[address].acknowledged == 0;
    }
    for (uint32_t address = 1; address < I2C_ADDRESS_COUNT; address++) {
        const struct party *party = &survey->addresses[address];
        const int32_t type = best_type(party, BUS_I2C, address, &strap);
        // A scan of the bus calls every address, and says nothing to any.
        if (type != NO_CHIP &&
            (party->fits[type].sound > 0 || (party->acknowledged == 0 && unanswered < 4))) {
            text_format(chips[count++].text, sizeof chips->text, "%s,addr_pin=%s",
                        chip_models[type]->device.type, strap_names[strap]);
        }
    }
    if (count == 0 && unanswered < 4) {
        count += guess_from_mistakes(survey, chips);
    }
    struct party stuck = {0};
    for (size_t type = 0; chip_models[type] != NULL; type++) {
        stuck.fits[type] = (struct likeness){.sound = 1, .kinds = BIT(TRAFFIC_SETUP)};
    }
    for (uint32_t i = 0; i < lines_strobe_count(map) && count < BOARD_CHIPS_MAX; i++) {
        const int32_t type =
            best_type(map->strobe_fault == STROBE_STUCK_FOR_A_CHIP ? &stuck : &survey->strobes[i],
                      BUS_THREE_WIRE, 0, &strap);
        if (type != NO_CHIP) {
            text_format(chips[count++].text, sizeof chips->text, "%s",
                        chip_models[type]->device.type);
        }
    }
    return count;
}

void survey_sort_strobes(struct survey *survey, struct line_map *map) {
    enum address_strap strap = STRAP_GND;
    uint32_t placed = 0;
    for (uint32_t i = 0; i < lines_strobe_count(map); i++) {
        if (best_type(&survey->strobes[i], BUS_THREE_WIRE, 0, &strap) == NO_CHIP) {
            continue;
        }
        const struct party party = survey->strobes[i];
        const int32_t channel = map->channels[LINE_STB + i];
        const uint32_t differ =
            (survey->broken_first_frames >> i ^ survey->broken_first_frames >> placed) & 1;
        survey->strobes[i] = survey->strobes[placed];
        map->channels[LINE_STB + i] = map->channels[LINE_STB + placed];
        survey->strobes[placed] = party;
        map->channels[LINE_STB + placed] = channel;
        survey->broken_first_frames ^= differ << i | differ << placed++;
    }
}

bool survey_looks_running(const struct survey *survey, const struct board_config *board,
                          uint32_t chip) {
    const struct chip_config *config = &board->chips[chip];
    const struct chip_model *model = chip_models[config->type];
    const struct party *party = model->device.bus == BUS_I2C
                                    ? &survey->addresses[model->addresses[config->strap]]
                                    : &survey->strobes[board_config_strobe(board, chip) - LINE_STB];
    return party->fits[config->type].looks_running && !party->fits[config->type].woken;
}
