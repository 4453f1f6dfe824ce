#include "frontend/ui/actions.h"

#include "frontend/ui/playing.h"
#include "frontend/ui/start_page.h"
#include "sim/recording/exposure.h"

#include <string.h>

enum { SKIPS = 50, ZOOM_LIMIT = 12 };

static void go_to(struct ui *ui, uint64_t t_ns) {
    ui->t_ns = max_u64(ui->recording->begin_ns, min_u64(t_ns, ui->recording->end_ns));
    ui->follows = ui->recording->info.is_live && t_ns >= ui->recording->end_ns;
    if (ui->tab == TAB_BUS) {
        ui->scroll = 0;
    }
}

static void go_by(struct ui *ui, int64_t direction, uint64_t ns) {
    go_to(ui, direction > 0 ? ui->t_ns + ns : ui->t_ns - min_u64(ui->t_ns, ns));
}

static void step_scan(struct ui *ui, enum action action, int64_t direction) {
    const struct chip *chip = &ui->head.board.chips[ui->chip];
    const uint32_t clocks = action == ACTION_STEP_ROW
                                ? chip_model(chip)->for_time->row_clocks(chip)
                                : chip_model(chip)->for_time->frame_clocks(chip);
    go_by(ui, direction,
          oscillator_duration_ns(&chip->oscillator, action == ACTION_STEP_CLOCK ? 1 : clocks));
}

static void step_message(struct ui *ui, int64_t direction) {
    struct logged_message message;
    if (bus_log_find(&ui->recording->log, ui->t_ns - (direction < 0 && ui->t_ns > 0), direction,
                     &message)) {
        go_to(ui, message.message.end_ns);
    } else if (direction < 0) {
        go_to(ui, 0);
    } else if (ui->recording->info.is_live && !ui->recording->ended) {
        ui_toast(ui, "No more messages yet. Press Space to let the firmware run.");
    } else {
        ui_toast(ui, "No more messages");
    }
}

static void step_finding(struct ui *ui, int64_t direction) {
    const struct recording *recording = ui->recording;
    uint64_t nearest_ns = TIME_NEVER;
    for (size_t i = 0; i < recording->findings.count + recording->failure_count; i++) {
        const uint64_t t_ns = i < recording->findings.count
                                  ? recording->findings.items[i].t_ns
                                  : recording->failures[i - recording->findings.count].t_ns;
        if (direction > 0 ? t_ns > ui->t_ns : t_ns < ui->t_ns) {
            nearest_ns = min_u64(nearest_ns, direction > 0 ? t_ns - ui->t_ns : ui->t_ns - t_ns);
        }
    }
    ui->tab = TAB_FINDINGS;
    if (nearest_ns != TIME_NEVER) {
        go_by(ui, direction, nearest_ns);
    } else {
        ui_toast(ui, "No more findings in that direction");
    }
}

static void toggle_pause(struct ui *ui) {
    const struct recording *recording = ui->recording;
    ui->paused = !ui->paused;
    ui->follows = false;
    ui->close_up = exposure_shows_rows(&ui->head.board.chips[ui->chip],
                                       ui_simulated_ns(ui, NS_PER_S / SCREEN_HZ));
    if (!ui->paused && recording->ended && ui->t_ns >= recording->end_ns) {
        ui->t_ns = recording->begin_ns;
    }
}

static void change_speed(struct ui *ui, int64_t steps) {
    ui->follows = false;
    if (steps == 0) {
        ui->speed = SPEED_REAL_TIME;
    } else {
        ui->speed = (uint32_t)max_i32(0, min_i32(SPEED_COUNT - 1, (int32_t)(ui->speed + steps)));
    }
}

// Closes what is on top.
static void dismiss(struct ui *ui) {
    if (!ui->shows_help && ui->problem[0] == '\0') {
        ui->drawer = DRAWER_NONE;
    }
    ui->shows_help = false;
    ui->problem[0] = '\0';
}

static void save_screenshot(struct ui *ui) {
    struct error result;
    ui->shell.save_screenshot(ui->shell.context, &ui->canvas, &result);
    ui_toast(ui, result.text);
}

static bool check_takes_inputs(struct ui *ui) {
    const bool takes_inputs = ui->recording->info.is_live && !ui->recording->ended;
    if (!takes_inputs) {
        ui_toast(ui, "This is a recording. Only firmware that is still running takes inputs.");
    }
    return takes_inputs;
}

void ui_send_input(struct ui *ui, const char *text) {
    if (!check_takes_inputs(ui)) {
        return;
    }
    if (strlen(text) >= CONTROL_INPUT_SIZE) {
        ui_toast(ui, "That input is longer than 127 characters, and was not sent.");
        return;
    }
    recording_send_input(ui->recording, text);
    if (!ui->paused) {
        go_to(ui, ui->recording->end_ns);
    }
}

static void switch_power(struct ui *ui) {
    char input[CONTROL_INPUT_SIZE];
    text_format(input, sizeof input, "power:%u=toggle", ui->chip + 1);
    ui_send_input(ui, input);
}

void ui_do(struct ui *ui, enum action action, int64_t argument) {
    if (action_is_step(action)) {
        ui->paused = true;
        ui->close_up = action <= ACTION_STEP_ROW;
    }
    switch (action) {
    case ACTION_PAUSE:
        toggle_pause(ui);
        break;
    case ACTION_SPEED:
        change_speed(ui, argument);
        break;
    case ACTION_STEP_CLOCK:
    case ACTION_STEP_ROW:
    case ACTION_STEP_FRAME:
        step_scan(ui, action, argument);
        break;
    case ACTION_STEP_MESSAGE:
        step_message(ui, argument);
        break;
    case ACTION_STEP_FINDING:
        step_finding(ui, argument);
        break;
    case ACTION_SKIP:
        go_by(ui, argument, (ui->recording->end_ns - ui->recording->begin_ns) / SKIPS);
        break;
    case ACTION_ZOOM:
        ui->zoom = max_i32(-ZOOM_LIMIT / 2, min_i32(ZOOM_LIMIT, ui->zoom + (int32_t)argument));
        break;
    case ACTION_CHIP:
        ui->chip = (uint32_t)((ui->chip + ui->head.board.chip_count + argument) %
                              ui->head.board.chip_count);
        break;
    case ACTION_GO_TO:
        go_to(ui, (uint64_t)argument);
        break;
    case ACTION_TAB:
        ui->tab = ui->tab == argument ? TAB_NONE : (enum tab)argument;
        ui->scroll = 0;
        break;
    case ACTION_SCOPE:
        ui->drawer = ui->drawer == DRAWER_SCOPE ? DRAWER_NONE : DRAWER_SCOPE;
        break;
    case ACTION_LOOP:
        ui->loops = !ui->loops;
        break;
    case ACTION_HELP:
        ui->shows_help = !ui->shows_help;
        break;
    case ACTION_DISMISS:
        dismiss(ui);
        break;
    case ACTION_SCREENSHOT:
        save_screenshot(ui);
        break;
    case ACTION_PROMPT:
        // It opens even if the run has just ended, so that the typing does not act as shortcuts.
        ui->shows_prompt = ui->recording->info.is_live || check_takes_inputs(ui);
        ui->prompt.is_selected = true;
        break;
    case ACTION_POWER:
        switch_power(ui);
        break;
    case ACTION_RELOAD:
        ui->shell.reload(ui->shell.context);
        break;
    case ACTION_START_PAGE:
        start_page_show_demos(ui);
        break;
    case ACTION_QUIT:
        ui->quits = true;
        break;
    }
    ui_update(ui);
}
