#include "sim/run/run.h"

#include "sim/scenario/steps.h"

#include <stdlib.h>
#include <string.h>

void run_open(struct run *run, const struct setup *setup, enum engine engine) {
    struct board_config config = setup->board;
    config.engine = engine;
    memset(run, 0, offsetof(struct run, board));
    run->setup = setup;
    run->control.pause_ns = TIME_NEVER;
    board_init(&run->board, &config);
}

void run_record(struct run *run, struct tape *tape, const char *title, bool is_live) {
    run->tape = tape;
    tape_begin(tape, &run->board, &run->setup->panel, title, is_live);
}

static bool start_firmware(struct run *run, struct error *error) {
    struct firmware_spec spec = *run->source.firmware;
    struct firmware firmware = {0};
    struct short_text mcu;
    run->source.site.board = &run->board;
    run->source.site.tape = tape_is_watched(run->tape) ? run->tape : NULL;
    if (!firmware_complete_spec(&spec, run->source.site.listener, &mcu, error) ||
        !spec.host->start(&firmware, &spec, &run->source.site, error)) {
        return false;
    }
    if (!firmware_set(&firmware, spec.settings, error)) {
        firmware.close(firmware.context);
        return false;
    }
    run->firmware = firmware;
    return true;
}

static bool start_scenario(struct run *run, struct error *error) {
    const struct run_source *source = &run->source;
    struct runner *runner = run->runner = calloc(1, sizeof *runner);
    if (runner == NULL) {
        return fail(error, "out of memory");
    }
    runner->scenario = source->scenario;
    runner->board = &run->board;
    runner->firmware = &run->firmware;
    runner->update_snapshots = source->update_snapshots;
    runner->on_failure = source->on_failure;
    runner->context = source->context;
    runner->listener = (struct capture_listener){.note = source->site.listener.note,
                                                 .context = source->site.listener.context};
    steps_begin(runner);
    return true;
}

bool run_start(struct run *run, const struct run_source *source, struct error *error) {
    run->source = *source;
    return (source->scenario == NULL || start_scenario(run, error)) &&
           (source->firmware == NULL || start_firmware(run, error));
}

enum run_state run_step(struct run *run, uint64_t until_ns) {
    const struct run_source *source = &run->source;
    if (run->state != RUN_GOING) {
        return run->state;
    }
    if (run->runner != NULL) {
        run->state = steps_run_until(run->runner, until_ns);
        if (run->state == RUN_REFUSED) {
            run->error = run->runner->error;
        }
    } else if (source->replay != NULL) {
        const bool is_whole = replay_play(source->replay, &run->board, source->pacer, &run->error);
        run->state = is_whole ? RUN_ENDED : RUN_FAILED;
    } else if (run->firmware.run_until != NULL) {
        run->state = run->firmware.run_until(run->firmware.context, until_ns, &run->error);
    } else {
        board_wait(&run->board, until_ns);
    }
    return run->state;
}

bool run_input(struct run *run, const struct setting *setting, struct error *error) {
    if (run->firmware.set == NULL) {
        return fail(error, "this run has no firmware, so only a chip's power can be set");
    }
    return run->firmware.set(run->firmware.context, setting, error);
}

// By its id, or by its number from 1. NO_CHIP if there is none.
static int32_t find_chip(const struct board *board, const char *name) {
    uint64_t number = 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        if (strcmp(board->chips[i].config.id, name) == 0) {
            return (int32_t)i;
        }
    }
    return number_parse_whole(name, 10, &number) && number <= board->chip_count
               ? (int32_t)number - 1
               : NO_CHIP;
}

// `text` is what follows "power:".
static bool switch_power(struct run *run, const char *text, struct error *reply) {
    enum { OFF, ON, TOGGLE };
    static const char *const choices[] = {"off", "on", "toggle", NULL};
    char words[CONTROL_INPUT_SIZE];
    char *value = words;
    text_format(words, sizeof words, "%s", text);
    const int32_t index = find_chip(&run->board, text_split(&value, '='));
    const int32_t choice = value != NULL ? text_index(value, choices) : -1;
    if (index == NO_CHIP || choice < 0) {
        return fail(
            reply,
            "write power:CHIP=on, off or toggle, with a chip's id or its number from 1 to %u",
            run->board.chip_count);
    }
    const struct chip *chip = &run->board.chips[index];
    board_set_power(&run->board, (uint32_t)index,
                    choice == TOGGLE ? !chip->device.powered : choice == ON);
    error_set(reply, "Switched %s %s", chip->config.id, choices[chip->device.powered]);
    return true;
}

bool run_input_text(struct run *run, const char *text, struct error *reply) {
    struct settings settings = {0};
    if (text_after_prefix(text, "power:") != NULL) {
        return switch_power(run, text_after_prefix(text, "power:"), reply);
    }
    bool ok = settings_parse(&settings, text, reply);
    for (size_t i = 0; i < settings.count && ok; i++) {
        ok = run_input(run, &settings.items[i], reply);
    }
    if (ok) {
        error_set(reply, "Set %s", text);
    }
    return ok;
}

void run_serve_window(struct run *run) {
    struct tape_control *control = &run->control;
    struct error reply;
    tape_poll_control(run->tape, control);
    if (control->input_count - run->inputs_taken > CONTROL_INPUTS) {
        run->inputs_taken = control->input_count - CONTROL_INPUTS;
        tape_note(run->tape, TAPE_FAILURE, run->board.now_ns,
                  "Inputs arrived faster than the run could apply them, and some were lost.");
    }
    for (; run->inputs_taken < control->input_count; run->inputs_taken++) {
        char *text = control->inputs[run->inputs_taken % CONTROL_INPUTS];
        text[CONTROL_INPUT_SIZE - 1] = '\0';
        if (run_input_text(run, text, &reply)) {
            const struct error done = reply;
            error_set(&reply, "%s at %s", done.text, time_format_short(run->board.now_ns).text);
        }
        tape_note(run->tape, TAPE_REPLY, run->board.now_ns, reply.text);
    }
}

// A sensor on bit-banged pins that nobody named is on no bus, so its stand-in cannot answer.
static void note_unreached_stand_ins(const struct run *run) {
    const struct settings *settings =
        run->source.firmware != NULL ? run->source.firmware->settings : NULL;
    for (size_t i = 0; settings != NULL && i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        if (setting->kind == SETTING_DEVICE && setting->value &&
            !(board_called_addresses(&run->board) >> setting->which & 1)) {
            firmware_note(&run->source.site,
                          "nothing called i2c:0x%02X on a bus that etsim knows. "
                          "If the firmware bit-bangs that bus on other pins, name them, "
                          "as in --wire scl2=PB10,sda2=PB11",
                          (uint32_t)setting->which);
        }
    }
}

void run_stop(struct run *run) {
    const struct firmware firmware = run->firmware;
    if (firmware.conclude != NULL) {
        firmware.conclude(firmware.context);
        note_unreached_stand_ins(run);
    }
    // Closing a Linux program may still serve the window, which must not reach it any more.
    run->firmware = (struct firmware){0};
    if (firmware.close != NULL) {
        firmware.close(firmware.context);
    }
}

void run_close(struct run *run) {
    run_stop(run);
    free(run->runner);
    run->runner = NULL;
}
