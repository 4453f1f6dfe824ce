#include "sim/firmware/find_wiring.h"

#include "sim/firmware/pin_log.h"
#include "sim/replay/replay.h"

#include <stdlib.h>
#include <string.h>

// A chip that is first used later than FIRST_LOOK_S is missed if another is found before.
enum { FIRST_LOOK_S = 2, SLICE_MS = 50 };

// How well a stretch of edges shows what is looked for. Traffic for another device can look like
// one kind of command, but hardly like several.
enum grade { GRADE_NOTHING, GRADE_LINES, GRADE_ONE_KIND, GRADE_TWO_KINDS, GRADE_CERTAIN };

struct outcome {
    enum grade grade;
    struct found_wiring found;
};

// One run of the firmware.
struct attempt {
    uint128 answering; // a bit for each I2C address
    bool pulls_up;     // every pin
};

struct search {
    struct firmware_spec spec;
    const struct board_config *named;
    uint64_t end_ns;
    struct wiring given;
    bool chose_i2c_lines; // and added them to `given`
    uint128 chips_called;
    const struct pin_edges *stretch; // that is being read
    int32_t channel_of[PIN_COUNT];
    int32_t pin_of[CHANNELS_MAX];
    struct board board;
    struct replay replay;
    struct pin_log log;
};

// Reading the edges

static bool read_edges(struct capture *capture, struct error *error) {
    (void)error;
    const struct search *search = capture->reader;
    const struct pin_edges *stretch = search->stretch;
    uint64_t levels = UINT64_MAX;
    for (size_t channel = 0; channel < capture->channel_count; channel++) {
        levels &= ~((uint64_t)stretch->was_low[search->pin_of[channel]] << channel);
    }
    capture_emit(capture, UINT64_MAX, levels, 0);
    for (const struct pin_edge *edge = stretch->items;
         edge < stretch->items + stretch->count && !capture->stopped; edge++) {
        if (search->channel_of[edge->pin] != NO_CHANNEL) {
            capture_reach(capture, edge->t_ns + 1);
            capture_emit(capture, BIT64(search->channel_of[edge->pin]),
                         edge->level ? UINT64_MAX : 0, 0);
        }
    }
    return true;
}

static void open_as_capture(struct search *search, const struct pin_edges *stretch) {
    static const struct capture_format format = {read_edges, NULL};
    struct capture *capture = &search->replay.capture;
    uint32_t counts[PIN_COUNT] = {0};
    for (size_t i = 0; i < stretch->count; i++) {
        counts[stretch->items[i].pin]++;
    }
    search->stretch = stretch;
    *capture = (struct capture){
        .format = &format, .format_name = "", .reader = search, .rate_hz = NS_PER_S};
    for (int32_t pin = 0; pin < PIN_COUNT; pin++) {
        const uint32_t wire = wiring_find(&search->given, pin);
        const struct channel *channel =
            wire < LINE_COUNT || (counts[pin] > 1 && wire >= WIRE_IRQ)
                ? capture_add_channel(capture, "%s", wiring_pin_name(pin).text)
                : NULL;
        search->channel_of[pin] =
            channel != NULL ? (int32_t)(channel - capture->channels) : NO_CHANNEL;
        if (channel != NULL) {
            search->pin_of[search->channel_of[pin]] = pin;
        }
        if (channel != NULL && wire < LINE_COUNT) {
            capture->options.channels[wire] = channel->name;
        }
    }
}

static void take_lines(const struct search *search, uint32_t strobes, struct wiring *wiring) {
    for (uint32_t line = 0; line < LINE_COUNT; line++) {
        const int32_t channel = search->replay.lines.channels[line];
        const bool is_used = line <= LINE_SDA || (strobes > 0 && line < LINE_STB + strobes);
        if (channel != NO_CHANNEL && is_used && wiring->pins[line] == NO_PIN &&
            wiring_find(wiring, search->pin_of[channel]) == WIRE_COUNT) {
            wiring_connect(wiring, line, search->pin_of[channel]);
        }
    }
}

static enum grade grade_of(const struct search *search, size_t chip_count, uint32_t strobes) {
    const struct replay *replay = &search->replay;
    const struct board_config *named = search->named;
    uint32_t kinds = 0;
    for (uint32_t i = 0; i < named->chip_count; i++) {
        if (named->chips[i].bus_number == 0 &&
            !lines_have(&replay->lines, board_config_model(named, i)->device.bus)) {
            return GRADE_LINES;
        }
    }
    if (named->chip_count == 0 && chip_count == 0) {
        return GRADE_LINES;
    }
    for (size_t type = 0; chip_models[type] != NULL; type++) {
        kinds |= replay->survey.strobes[0].fits[type].kinds >> TRAFFIC_PREPARING;
    }
    if (strobes == 0) {
        return chip_count > 0 ? GRADE_CERTAIN : GRADE_ONE_KIND;
    }
    return GRADE_LINES + (enum grade)max_i32(1, __builtin_popcount(kinds));
}

// Once the I2C lines are named, a capture's other channels are searched only for a needed bus.
static void add_three_wire_lines(struct replay *replay) {
    struct line_map both;
    if (lines_find(&replay->capture, BIT(BUS_I2C) | BIT(BUS_THREE_WIRE), &both,
                   &(struct error){""})) {
        replay->lines = both;
    }
}

static struct outcome read_stretch(struct search *search, const struct pin_edges *stretch) {
    struct replay *replay = &search->replay;
    struct outcome outcome = {.found = {.wiring = search->given, .likely = search->given}};
    struct found_wiring *found = &outcome.found;
    struct error unheard;
    open_as_capture(search, stretch);
    if (replay->capture.channel_count < 2 || !replay_find_lines(replay, search->named, &unheard)) {
        return outcome;
    }
    if (search->chose_i2c_lines && search->named->chip_count == 0) {
        add_three_wire_lines(replay);
    }
    if (!survey_take(&replay->survey, &replay->capture, &replay->lines, &unheard)) {
        return outcome;
    }
    if (search->given.pins[LINE_STB] == NO_PIN) {
        survey_sort_strobes(&replay->survey, &replay->lines);
    }
    const size_t chip_count = survey_chips(&replay->survey, &replay->lines, found->chips);
    uint32_t strobes = board_config_strobe(search->named, search->named->chip_count) - LINE_STB;
    found->chip_count = search->named->chip_count == 0 ? chip_count : 0;
    for (size_t i = 0; i < found->chip_count; i++) {
        strobes += strchr(found->chips[i].text, ',') == NULL;
    }
    take_lines(search, strobes, &found->wiring);
    take_lines(search, (uint32_t)max_u64(1, strobes), &found->likely);
    outcome.grade = grade_of(search, chip_count, strobes);
    return outcome;
}

// The windows are read only if the beginning leaves a doubt.
static struct outcome read_log(struct search *search) {
    struct outcome best = read_stretch(search, &search->log.stretches[0]);
    for (size_t i = 1; i < search->log.stretch_count && best.grade < GRADE_TWO_KINDS; i++) {
        const struct outcome other = read_stretch(search, &search->log.stretches[i]);
        if (other.grade > best.grade) {
            best = other;
        }
    }
    best.found.ran_out_of_room = search->log.has_dropped && best.grade < GRADE_ONE_KIND;
    return best;
}

// Running the firmware

// A chip on a busy I2C bus has no pin of its own that would open a window.
static void record(void *context, int32_t pin, bool level, uint64_t t_ns) {
    struct search *search = context;
    const uint128 called = search->board.checks.i2c[0].called;
    if (called != search->chips_called) {
        if (called & ~search->chips_called & chip_models_addresses()) {
            pin_log_open_window(&search->log);
        }
        search->chips_called = called;
    }
    pin_log_add(&search->log, pin, level, t_ns);
}

static bool prepare(struct search *search, const struct firmware *firmware, struct attempt attempt,
                    struct error *error) {
    search->given = firmware->pins->wiring;
    search->chips_called = 0;
    pin_log_clear(&search->log);
    firmware->pins->recorder = (struct pin_recorder){record, search};
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (attempt.answering >> address & 1) {
            board_set(&search->board, BOARD_FIRST_STAND_IN, address, true);
        }
    }
    // A pin that the part lacks, or that is wired, refuses this.
    for (int32_t pin = FIRST_PORT_PIN; pin < PIN_COUNT && attempt.pulls_up; pin++) {
        firmware->set(firmware->context, &(struct setting){SETTING_PIN, pin, DRIVE_HIGH},
                      &(struct error){""});
    }
    return firmware_set(firmware, search->spec.settings, error);
}

static bool run(struct search *search, struct attempt attempt, struct outcome *outcome,
                struct error *error) {
    const struct firmware_site site = {.board = &search->board, .is_probe = true};
    const struct board *board = &search->board;
    struct firmware firmware = {0};
    struct error crash = {""};
    enum run_state state = RUN_GOING;
    board_init(&search->board, &(struct board_config){0});
    if (!search->spec.host->start(&firmware, &search->spec, &site, error)) {
        return false;
    }
    const bool ok = prepare(search, &firmware, attempt, error);
    *outcome = (struct outcome){0};
    for (uint64_t look_ns = FIRST_LOOK_S * NS_PER_S; ok && outcome->grade < GRADE_TWO_KINDS;
         look_ns *= 2) {
        while (state == RUN_GOING && board->now_ns < min_u64(look_ns, search->end_ns)) {
            state = firmware.run_until(
                firmware.context, min_u64(search->end_ns, board->now_ns + SLICE_MS * NS_PER_MS),
                &crash);
        }
        *outcome = read_log(search);
        if (state != RUN_GOING || board->now_ns >= search->end_ns) {
            break;
        }
    }
    if (state == RUN_FAILED) {
        outcome->found.crash = crash;
    }
    firmware.close(firmware.context);
    return ok;
}

// The I2C lines on which a chip was called, or else those that were found. False if there are none.
static bool choose_i2c_lines(const struct search *search, const struct outcome *first,
                             struct wiring *wiring) {
    int32_t scl = first->found.wiring.pins[LINE_SCL];
    int32_t sda = first->found.wiring.pins[LINE_SDA];
    *wiring = search->given;
    const bool has_three_wire_chip = first->grade >= GRADE_TWO_KINDS && scl == NO_PIN;
    if (wiring->pins[LINE_SCL] == NO_PIN && wiring->pins[LINE_SDA] == NO_PIN &&
        pin_log_find_i2c_call(&search->log, chip_models_addresses(), &scl, &sda) &&
        (wiring_find(wiring, scl) != WIRE_COUNT ||
         (has_three_wire_chip && wiring_find(&first->found.wiring, scl) != WIRE_COUNT) ||
         wiring_find(wiring, sda) != WIRE_COUNT)) {
        return false;
    }
    wiring_connect(wiring, LINE_SCL, scl);
    wiring_connect(wiring, LINE_SDA, sda);
    return scl != NO_PIN && sda != NO_PIN;
}

static bool search_wiring(struct search *search, struct found_wiring *found, struct error *error) {
    struct attempt attempt = {0};
    struct outcome best;
    struct outcome other;
    struct wiring with_i2c;
    char wires[WIRES_SIZE];
    if (!run(search, attempt, &best, error)) {
        return false;
    }
    const uint64_t given = search->given.connected;
    // An AVR's floating input reads low, so open-drain code may be waiting for
    // the board's pull-ups.
    if (best.grade == GRADE_NOTHING && search->spec.host->processor == PROCESSOR_AVR &&
        !pin_log_find_i2c_call(&search->log, chip_models_addresses(), &(int32_t){0},
                               &(int32_t){0})) {
        attempt.pulls_up = true;
        if (!run(search, attempt, &best, error)) {
            return false;
        }
    }
    if (choose_i2c_lines(search, &best, &with_i2c) &&
        (search->named->chip_count == 0 || best.grade < GRADE_CERTAIN)) {
        struct text text = TEXT_IN(wires);
        wiring_say(&with_i2c, &text);
        search->spec.wires = wires;
        search->chose_i2c_lines = true;
        attempt.answering = chip_models_addresses();
        if (!run(search, attempt, &other, error)) {
            return false;
        }
        if (other.grade >= best.grade) {
            best = other;
        }
    }
    *found = best.found;
    found->found_lines = found->wiring.connected != given;
    return true;
}

bool find_wiring(const struct firmware_spec *spec, const struct board_config *board,
                 uint64_t end_ns, struct found_wiring *found, struct error *error) {
    struct search *search = calloc(1, sizeof *search);
    if (search == NULL) {
        return fail(error, "out of memory");
    }
    search->spec = *spec;
    search->named = board;
    search->end_ns = end_ns;
    const bool ok = search_wiring(search, found, error);
    free(search);
    return ok;
}
