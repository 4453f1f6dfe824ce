#include "sim/firmware/find_wiring.h"

#include "sim/replay/replay.h"

#include <stdlib.h>
#include <string.h>

// A chip that is first spoken to later than FIRST_LOOK_S is missed if another is found before.
enum { EDGES_MAX = 1 << 20, EDGES_OF_A_PIN_MAX = 1 << 16, FIRST_LOOK_S = 2, SLICE_MS = 50 };

struct edge {
    uint64_t t_ns;
    int32_t pin;
    bool level;
};

struct probe {
    struct firmware_spec spec;
    const struct board_config *named;
    struct board board;
    struct wiring given;
    uint32_t counts[PIN_COUNT];
    int32_t channel_of[PIN_COUNT];
    int32_t pin_of[CHANNELS_MAX];
    struct replay replay;
    bool has_lines, is_full;
    struct error crash;
    size_t count;
    struct edge edges[EDGES_MAX];
};

static void record(void *context, int32_t pin, bool level, uint64_t t_ns) {
    struct probe *probe = context;
    probe->is_full = probe->count == EDGES_MAX;
    if (!probe->is_full && probe->counts[pin] < EDGES_OF_A_PIN_MAX) {
        probe->counts[pin]++;
        probe->edges[probe->count] = (struct edge){
            max_u64(t_ns, probe->count > 0 ? probe->edges[probe->count - 1].t_ns : 0), pin, level};
        probe->count++;
    }
}

static bool read_edges(struct capture *capture, struct error *error) {
    (void)error;
    const struct probe *probe = capture->reader;
    capture_emit(capture, UINT64_MAX, UINT64_MAX, 0);
    for (const struct edge *edge = probe->edges;
         edge < probe->edges + probe->count && !capture->stopped; edge++) {
        if (probe->channel_of[edge->pin] != NO_CHANNEL) {
            capture_reach(capture, edge->t_ns + 1);
            capture_emit(capture, BIT64(probe->channel_of[edge->pin]), edge->level ? UINT64_MAX : 0,
                         0);
        }
    }
    return true;
}

static void look(struct probe *probe) {
    static const struct capture_format format = {read_edges, NULL};
    struct capture *capture = &probe->replay.capture;
    struct error unheard;
    *capture = (struct capture){
        .format = &format, .format_name = "", .reader = probe, .rate_hz = NS_PER_S};
    for (int32_t pin = 0; pin < PIN_COUNT; pin++) {
        const uint32_t wire = wiring_find(&probe->given, pin);
        const struct channel *channel =
            wire < LINE_COUNT || (probe->counts[pin] > 1 && wire >= WIRE_IRQ)
                ? capture_add_channel(capture, "%s", wiring_pin_name(pin).text)
                : NULL;
        probe->channel_of[pin] =
            channel != NULL ? (int32_t)(channel - capture->channels) : NO_CHANNEL;
        if (channel != NULL) {
            probe->pin_of[probe->channel_of[pin]] = pin;
        }
        if (channel != NULL && wire < LINE_COUNT) {
            capture->options.channels[wire] = channel->name;
        }
    }
    probe->has_lines = capture->channel_count > 1 &&
                       replay_find_lines(&probe->replay, probe->named, &unheard) &&
                       survey_take(&probe->replay.survey, capture, &probe->replay.lines, &unheard);
    if (probe->has_lines && probe->given.pins[LINE_STB] == NO_PIN) {
        survey_sort_strobes(&probe->replay.survey, &probe->replay.lines);
    }
}

static bool is_satisfied(const struct probe *probe) {
    struct short_text chips[BOARD_CHIPS_MAX];
    const struct replay *replay = &probe->replay;
    bool satisfied = probe->has_lines;
    for (uint32_t i = 0; i < probe->named->chip_count; i++) {
        if (probe->named->chips[i].bus_number == 0) {
            satisfied = satisfied &&
                        lines_have(&replay->lines, board_config_model(probe->named, i)->device.bus);
        }
    }
    return satisfied && (probe->named->chip_count > 0 ||
                         survey_chips(&replay->survey, &replay->lines, chips) > 0);
}

static bool run(struct probe *probe, uint128 devices, uint64_t end_ns, struct error *error) {
    const struct firmware_site site = {.board = &probe->board, .is_probe = true};
    struct firmware firmware = {0};
    struct error why = {""};
    board_init(&probe->board, &(struct board_config){0});
    memset(probe->counts, 0, sizeof probe->counts);
    probe->count = 0;
    probe->is_full = false;
    if (!probe->spec.host->start(&firmware, &probe->spec, &site, error)) {
        return false;
    }
    if (devices == 0) {
        probe->given = firmware.pins->wiring;
    }
    firmware.pins->recorder = (struct pin_recorder){record, probe};
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (devices >> address & 1) {
            board_set(&probe->board, BOARD_FIRST_STAND_IN, address, true);
        }
    }
    const bool ok = firmware_set(&firmware, probe->spec.settings, error);
    bool runs = ok;
    for (uint64_t look_ns = FIRST_LOOK_S * NS_PER_S; runs; look_ns *= 2) {
        while (runs && probe->board.now_ns < look_ns) {
            const enum run_state state = firmware.run_until(
                firmware.context, min_u64(end_ns, probe->board.now_ns + SLICE_MS * NS_PER_MS),
                &why);
            probe->crash = state == RUN_FAILED ? why : (struct error){""};
            runs = state == RUN_GOING && probe->board.now_ns < end_ns && !probe->is_full;
        }
        look(probe);
        runs = runs && !is_satisfied(probe);
    }
    firmware.close(firmware.context);
    return ok;
}

static void take_lines(const struct probe *probe, uint32_t strobes, struct probe_result *result) {
    for (uint32_t line = 0; line < LINE_COUNT && probe->has_lines; line++) {
        const int32_t channel = probe->replay.lines.channels[line];
        const bool is_used = line <= LINE_SDA || (strobes > 0 && line < LINE_STB + strobes);
        if (channel != NO_CHANNEL && is_used && result->wiring.pins[line] == NO_PIN &&
            wiring_find(&result->wiring, probe->pin_of[channel]) == WIRE_COUNT) {
            wiring_connect(&result->wiring, line, probe->pin_of[channel]);
            result->found_lines = true;
        }
    }
}

static bool find(struct probe *probe, uint64_t end_ns, struct probe_result *result,
                 struct error *error) {
    const struct replay *replay = &probe->replay;
    char wires[512];
    struct text text = TEXT_IN(wires);
    if (!run(probe, 0, end_ns, error)) {
        return false;
    }
    *result = (struct probe_result){.wiring = probe->given};
    const bool wants_chips = probe->named->chip_count == 0;
    take_lines(probe, 0, result);
    if (result->wiring.pins[LINE_SCL] != NO_PIN && result->wiring.pins[LINE_SDA] != NO_PIN &&
        (wants_chips || !is_satisfied(probe))) {
        wiring_say(&result->wiring, &text);
        probe->spec.wires = wires;
        if (!run(probe, chip_models_addresses(), end_ns, error)) {
            return false;
        }
    }
    result->chip_count = probe->has_lines && wants_chips
                             ? survey_chips(&replay->survey, &replay->lines, result->chips)
                             : 0;
    uint32_t strobes = board_config_strobe(probe->named, probe->named->chip_count) - LINE_STB;
    for (size_t i = 0; i < result->chip_count; i++) {
        strobes += strchr(result->chips[i].text, ',') == NULL;
    }
    take_lines(probe, strobes, result);
    result->crash = probe->crash;
    return true;
}

bool probe_firmware(const struct firmware_spec *spec, const struct board_config *board,
                    uint64_t end_ns, struct probe_result *result, struct error *error) {
    struct probe *probe = calloc(1, sizeof *probe);
    if (probe == NULL) {
        return fail(error, "out of memory");
    }

    probe->spec = *spec;
    probe->named = board;
    const bool ok = find(probe, end_ns, result, error);
    free(probe);
    return ok;
}
