#include "sim/replay/replay.h"
#include "bus/capture/input/stream.h"
#include "bus/capture/open.h"
#include "bus/protocols/protocol.h"

#include <inttypes.h>

bool replay_find_lines(struct replay *replay, const struct board_config *board,
                       struct error *error) {
    uint32_t needed = 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        if (board->chips[i].bus_number == 0) {
            needed |= BIT(board_config_model(board, i)->device.bus);
        }
    }
    replay->capture.options.judge = (struct message_judge){survey_judge, board};
    return lines_find(&replay->capture, needed, &replay->lines, error);
}

bool replay_open_lines(struct replay *replay, const char *path,
                       const struct capture_options *options, const struct board_config *board,
                       struct error *error) {
    struct capture_options with_addresses = *options;
    with_addresses.known_addresses = chip_models_addresses();
    return capture_open(&replay->capture, path, &with_addresses, error) &&
           replay_find_lines(replay, board, error);
}

bool replay_open(struct replay *replay, const char *path, const struct capture_options *options,
                 const struct board_config *board, struct error *error) {
    if (!replay_open_lines(replay, path, options, board, error) ||
        !survey_take(&replay->survey, &replay->capture, &replay->lines, error)) {
        return false;
    }
    if (options->channels[LINE_STB] != NULL && replay->survey.messages <= 1) {
        lines_look_for_faults(&replay->capture, &replay->lines);
    }
    if (options->channels[LINE_STB] == NULL &&
        board_config_strobe(board, board->chip_count) - LINE_STB <
            lines_strobe_count(&replay->lines)) {
        survey_sort_strobes(&replay->survey, &replay->lines);
    }
    return true;
}

void replay_close(struct replay *replay) {
    capture_close(&replay->capture);
}

static bool fail_without_chips(const struct replay *replay, struct error *error) {
    struct text text = TEXT_IN(error->text);
    text_add(&text, "%s: none of its traffic is for a chip that etsim knows", replay->capture.path);
    if (replay->lines.strobe_fault != STROBE_SOUND) {
        text_add(&text, "; ");
        char faults[400];
        struct text said = TEXT_IN(faults);
        lines_say_faults(&replay->capture, &replay->lines, &said);
        text_add(&text, "%s", faults);
    }
    const char *separator = " (I2C addresses:";
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (replay->survey.addresses[address].messages > 0) {
            text_add(&text, "%s 0x%02X", separator, address);
            separator = ",";
        }
    }
    text_add(&text, "%s. Name one with --chip, or list the messages with etsim decode",
             separator[0] == ',' ? ")" : "");
    return false;
}

bool replay_find_chips(const struct replay *replay, struct setup *setup, struct error *error) {
    struct short_text chips[BOARD_CHIPS_MAX];
    const char *words[BOARD_CHIPS_MAX];
    char all[BOARD_CHIPS_MAX * 48];
    struct text text = TEXT_IN(all);
    const size_t count = survey_chips(&replay->survey, &replay->lines, chips);
    for (size_t i = 0; i < count; i++) {
        words[i] = chips[i].text;
        text_add(&text, " --chip %s", words[i]);
    }
    if (count == 0) {
        return fail_without_chips(replay, error);
    }
    capture_note(&replay->capture, "from the traffic, taking%s", all);
    return setup_from_words(setup, words, count, error);
}

void replay_choose_start(const struct replay *replay, enum start_state start,
                         struct board_config *board) {
    for (uint32_t i = 0; i < board->chip_count; i++) {
        struct chip_config *chip = &board->chips[i];
        chip->power_on_unseen = true;
        chip->warm |= start == START_WARM;
        if (start == START_AS_IT_LOOKS && !chip->warm &&
            survey_looks_running(&replay->survey, board, i)) {
            chip->warm = true;
            capture_note(
                &replay->capture,
                "the capture seems to begin after start-up, so %s starts awake and displaying, "
                "as with --warm (--cold starts from power-on)",
                chip->id);
        }
    }
}

bool replay_read(struct replay *replay, struct sample_sink sink, struct error *error) {
    struct capture *capture = &replay->capture;
    uint64_t spikes = 0;
    capture_read_last(capture);
    const bool ok = lines_read(capture, &replay->lines, sink, &spikes, error);
    if (spikes > 0) {
        capture_note(capture,
                     "%" PRIu64
                     " pulses too short to reach a chip were ignored (--min-pulse 0ns keeps them)",
                     spikes);
    }
    return ok && lines_check_times(capture, error);
}

void replay_apply(struct board *board, uint64_t t_ns, uint32_t lines, bool was_unseen) {
    if (was_unseen) {
        board_apply(
            board, &(struct board_input){INPUT_REVEAL, t_ns, {.drive = {LINES_IDLE, lines}}, NULL});
    } else {
        board_drive(board, t_ns, LINES_IDLE, lines);
    }
}

struct player {
    const struct capture *capture;
    struct board *board;
    const struct replay_pacer *pacer;
    uint64_t start_ns;
    uint32_t held_high; // strobes in a frame whose beginning was missed
    size_t samples;     // since the pacer's last tick
    bool too_long;
};

static bool pace(struct player *player) {
    player->samples = 0;
    return player->pacer == NULL || player->pacer->tick(player->pacer->context);
}

static bool take(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    struct player *player = context;
    for (const struct sample *sample = samples; sample < samples + count; sample++) {
        const uint64_t t_ns = player->start_ns + sample->t_ns;
        player->too_long = t_ns > TIME_LIMIT_NS;
        if (player->too_long) {
            return false;
        }
        player->held_high &= ~(uint32_t)sample->levels;
        replay_apply(player->board, t_ns, (uint32_t)sample->levels | player->held_high,
                     unseen != 0);
    }
    player->samples += count;
    return player->samples < 1024 || pace(player);
}

static uint64_t time_reached(const struct player *player) {
    return min_u64(TIME_LIMIT_NS, player->start_ns + player->capture->end_ns);
}

// Live rows without a change still say that time has passed.
static bool idle(void *context) {
    struct player *player = context;
    board_wait(player->board, time_reached(player));
    return pace(player);
}

bool replay_check(const struct replay *replay, const struct board_config *board,
                  struct error *error) {
    const struct capture *capture = &replay->capture;
    if (capture->time_assumed) {
        return fail(error,
                    "%s: the file does not give its sample rate, and the chips need real times; "
                    "give it with --rate, as in --rate 24MHz",
                    capture->path);
    }
    const struct protocol *lacking = NULL;
    bool has_a_bus = false;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const enum bus_kind bus = board_config_model(board, i)->device.bus;
        if (board->chips[i].bus_number != 0) {
            capture_note(capture,
                         "%s is on bus %u and gets nothing, because a capture is played on bus 1",
                         board->chips[i].id, board->chips[i].bus_number + 1U);
        } else if (lines_have(&replay->lines, bus)) {
            has_a_bus = true;
        } else {
            lacking = &protocols[bus];
        }
    }
    if (!has_a_bus && lacking == NULL) {
        return fail(error, "%s: a capture is played on bus 1, and no chip is on that",
                    capture->path);
    }
    return has_a_bus ||
           fail(error, "%s: it has no %s bus, which the chips are on; name its lines with %s",
                capture->path, lacking->name, lacking->capture_flags);
}

bool replay_play(struct replay *replay, struct board *board, const struct replay_pacer *pacer,
                 struct error *error) {
    struct player player = {&replay->capture,
                            board,
                            pacer,
                            board->now_ns,
                            replay->survey.broken_first_frames << LINE_STB,
                            0,
                            false};
    board_tell(board, INPUT_CAPTURE_BEGIN, survey_resolution_ns(&replay->survey));
    const bool ok = replay_read(replay, (struct sample_sink){take, idle, &player}, error);
    board_apply(board,
                &(struct board_input){.kind = INPUT_CAPTURE_END, .t_ns = time_reached(&player)});
    return ok && (!player.too_long || capture_fail_too_long(error));
}
