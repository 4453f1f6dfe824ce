#include "frontend/session/readings.h"
#include "sim/recording/playback.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct trial {
    struct session *first;
    const struct reading *form;
    uint32_t reading;
    uint8_t value;
    uint32_t chips; // a bit for each that it is tried on
    struct options options;
    struct setup setup;
    struct playhead head;
};

static void choose(const struct trial *trial, struct board *board) {
    for (uint32_t rest = trial->chips; rest != 0; rest &= rest - 1) {
        chip_readings(&board->chips[__builtin_ctz(rest)])[trial->reading].value = trial->value;
    }
}

// For what cannot be run twice, the same edges stand in.
static bool play_again(struct trial *trial, struct board *board, struct error *error) {
    struct playback playback = {.storage = files_as_storage(trial->first->tape_file)};
    const bool ok = playback_follow(&playback) && playback_load(&playback, 0, &trial->head);
    if (ok) {
        board_copy(board, &trial->head.board);
        choose(trial, board);
        tape_play(&trial->head.cursor, board, trial->first->run.board.now_ns);
    }
    playback_close(&playback);
    return ok || fail(error, "cannot read the recording of the run back");
}

static bool say_difference(const struct chip *first, const struct chip *other, struct text *why) {
    double first_ma[LEDS_MAX];
    double other_ma[LEDS_MAX];
    light_of_frame(first, first_ma);
    light_of_frame(other, other_ma);
    for (uint32_t led = 0; led < chip_model(first)->led_count; led++) {
        if (fabs(first_ma[led] - other_ma[led]) > 0.001) {
            text_add(why, "it ends with another picture: LED %u has %s mA instead of %s",
                     led + chip_model(first)->first_led, number_format_real(other_ma[led], 4).text,
                     number_format_real(first_ma[led], 4).text);
            return true;
        }
    }
    if (chip_irq(first) != chip_irq(other)) {
        text_add(why, "it ends with IRQ %s", chip_irq(other) ? "low" : "high");
    }
    return why->length > 0;
}

static bool moves_a_light(const struct trial *trial, uint32_t chip) {
    const struct layout *before = &trial->first->setup->panel.layouts[chip];
    double ma[LEDS_MAX];
    bool moves = false;
    light_of_frame(&trial->first->run.board.chips[chip], ma);
    for (uint32_t i = 0; i < before->lamp_count; i++) {
        moves |= lamp_is_lit(&before->lamps[i], ma) !=
                 lamp_is_lit(&trial->setup.panel.layouts[chip].lamps[i], ma);
    }
    return moves;
}

// What fails in the first run too is no fault of the reading.
static void judge(const struct trial *trial, const struct session *other, const char *failure) {
    struct session *first = trial->first;
    const struct reading *form = trial->form;
    uint64_t known = first->excused;
    for (const struct finding *finding = NULL; (finding = session_failing(first, known)) != NULL;) {
        known |= BIT64(finding->key.code);
    }
    const struct finding *finding = session_failing(other, known);
    struct finding_key key = {FINDING_DEPENDS_ON_READING, (uint8_t)__builtin_ctz(trial->chips),
                              trial->reading * READING_VALUES_MAX + trial->value, false};
    char outcome[FINDING_MESSAGE_SIZE];
    struct text why = TEXT_IN(outcome);
    if (failure[0] != '\0' && !first->has_failed) {
        const size_t length = strlen(failure);
        text_add(&why, "it fails: %.*s", (int)(failure[length - 1] == ':' ? length - 1 : length),
                 failure);
    } else if (finding != NULL) {
        text_add(&why, "it fails with %s", finding_names[finding->key.code]);
    }
    for (uint32_t i = 0; i < first->run.board.chip_count && why.length == 0; i++) {
        if (say_difference(&first->run.board.chips[i], &other->run.board.chips[i], &why)) {
            key.chip = i;
        }
    }
    for (uint32_t i = 0; i < first->run.board.chip_count && why.length == 0; i++) {
        if (moves_a_light(trial, i)) {
            key = (struct finding_key){key.code, (uint8_t)i, key.rule, true};
            text_add(&why, "it ends with another picture: the same LEDs, in other places. "
                           "No firmware can avoid that");
        }
    }
    if (why.length > 0) {
        board_report(&first->run.board, key, first->run.board.now_ns, "With %s=%s (%s), %s.",
                     form->key, form->values[trial->value], form->meanings[trial->value], outcome);
    }
}

static bool try_one(struct trial *trial, struct error *error) {
    const struct session *first = trial->first;
    char failure[FINDING_MESSAGE_SIZE] = "";
    setup_copy(&trial->setup, first->setup);
    for (uint32_t rest = trial->chips; rest != 0 && trial->form->numbers_leds_by_segment;
         rest &= rest - 1) {
        const uint32_t chip = (uint32_t)__builtin_ctz(rest);
        layout_order_by_segment(&trial->setup.panel.layouts[chip],
                                board_config_model(&trial->setup.board, chip));
    }
    struct session *other = session_open(&trial->options, &trial->setup, first->name, false, error);
    if (other != NULL) {
        choose(trial, &other->run.board);
    }
    struct text text = TEXT_IN(failure);
    const bool ok =
        other != NULL && (first->repeater.run != NULL
                              ? first->repeater.run(first->repeater.context, other, &text, error)
                              : play_again(trial, &other->run.board, error));
    if (ok) {
        board_conclude(&other->run.board, ALL_FINDINGS);
        judge(trial, other, failure);
    }
    session_close(other, false);
    return ok;
}

// Chips of one type are the same silicon, so they are changed together.
static uint32_t chips_in_doubt(const struct board *board, uint32_t type, uint32_t reading) {
    uint32_t chips = 0;
    bool touched = false;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (chip->config.type == type && !chip_readings(chip)[reading].settled) {
            chips |= BIT(chip->device.index);
            touched |= chip_readings(chip)[reading].touched;
        }
    }
    return touched ? chips : 0;
}

bool readings_try(struct session *session, struct error *error) {
    struct trial *trial = malloc(sizeof *trial);
    if (trial == NULL) {
        return fail(error, "out of memory");
    }
    trial->first = session;
    trial->options = *session->options;
    memset((void *)trial->options.outputs, 0, sizeof trial->options.outputs);
    trial->options.leds.count = 0;
    trial->options.view = trial->options.animate = trial->options.readings = trial->options.update =
        false;
    trial->options.gdb_port = UINT64_MAX;
    bool ok = true;
    for (uint32_t type = 0; chip_models[type] != NULL; type++) {
        for (trial->reading = 0; trial->reading < chip_models[type]->readings.count;
             trial->reading++) {
            trial->form = &chip_models[type]->readings.items[trial->reading];
            trial->chips = chips_in_doubt(&session->run.board, type, trial->reading);
            for (trial->value = 1;
                 ok && trial->chips != 0 && trial->form->values[trial->value] != NULL;
                 trial->value++) {
                ok = try_one(trial, error);
            }
        }
    }
    free(trial);
    return ok;
}
