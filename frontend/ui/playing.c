#include "frontend/ui/playing.h"

#include "sim/recording/exposure.h"

enum {
    PLOT_SPAN_S = 30,
    // A live run is this far ahead of what is shown, also in a pause, so that the user can step on.
    LIVE_LEAD_MS = 20,
    LIVE_LEAD_LIMIT_MS = 200,
};

void ui_collect_plot(struct ui *ui) {
    const struct recording *recording = ui->recording;
    const uint64_t span_ns = PLOT_SPAN_S * NS_PER_S;
    const uint64_t first_span_end_ns = recording->begin_ns + span_ns;
    ui->plot.to_ns =
        min_u64(recording->end_ns, max_u64(ui->t_ns + span_ns * 3 / 4, first_span_end_ns));
    ui->plot.from_ns = max_u64(first_span_end_ns, ui->plot.to_ns) - span_ns;
    playhead_copy(&ui->spare, &ui->head);
    plot_collect(&ui->plot, &recording->playback, &ui->spare, &ui->scratch);
}

static void take_paused_light(struct ui *ui) {
    const struct board *board = &ui->head.board;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (ui->close_up) {
            light_of_moment(chip, ui->light.ma + chip->led_offset);
        } else {
            light_of_frame(chip, ui->light.ma + chip->led_offset);
        }
    }
}

void ui_update(struct ui *ui) {
    const struct recording *recording = ui->recording;
    struct board *board = &ui->head.board;
    const bool is_new = ui->generation != recording->generation;
    ui->generation = recording->generation;
    if (recording->ended || recording->info.is_live) {
        ui->t_ns = min_u64(ui->t_ns, recording->end_ns);
    }
    ui->t_ns = max_u64(recording->begin_ns, ui->t_ns);
    playback_seek(&recording->playback, &ui->head, min_u64(ui->t_ns, recording->end_ns));
    if (ui->chip >= board->chip_count) {
        ui->chip = 0;
    }
    if (ui->paused) {
        take_paused_light(ui);
    } else {
        exposure_take(&ui->head.cursor, board, ui_simulated_ns(ui, NS_PER_S / SCREEN_HZ),
                      &ui->scratch, &ui->light);
    }
    const uint64_t slack_ns = recording->ended || ui->paused ? 0 : NS_PER_S / 2;
    const bool has_left_plot =
        board->now_ns < ui->plot.from_ns || board->now_ns > ui->plot.to_ns + slack_ns;
    if (ui->drawer == DRAWER_PLOT && (is_new || has_left_plot)) {
        ui_collect_plot(ui);
    }
    ui->needs_drawing = true;
}

static bool plot_fits(const struct plot *plot, const struct board *board) {
    for (const struct series *series = plot->series; series < plot->series + plot->count;
         series++) {
        if (series->chip >= board->chip_count ||
            series->led >= chip_model(&board->chips[series->chip])->led_count) {
            return false;
        }
    }
    return true;
}

void ui_set_recording(struct ui *ui, struct recording *recording) {
    const struct board *board = &recording->marker.board;
    if (!plot_fits(&ui->plot, board)) {
        ui->plot.count = 0;
        if (ui->drawer == DRAWER_PLOT) {
            ui->drawer = DRAWER_NONE;
        }
    }
    recording_close(ui->recording);
    ui->recording = recording;
    ui->generation = 0;
    board_copy(&ui->head.board, board);
    ui->head.cursor.playback = NULL;
    playhead_copy(&ui->scope, &ui->head);
    ui->follows = recording->info.is_live && !ui->paused;
    ui_update(ui);
    ui_control_run(ui);
}

bool ui_play_on(struct ui *ui, uint64_t wall_ns) {
    const struct recording *recording = ui->recording;
    if (ui->paused || ui->drags) {
        return false;
    }
    const uint64_t before_ns = ui->t_ns;
    if (before_ns <= recording->end_ns || recording->ended) {
        ui->t_ns = min_u64(recording->end_ns, before_ns + ui_simulated_ns(ui, wall_ns));
    }
    if (ui->follows && ui->t_ns + LIVE_LEAD_LIMIT_MS * NS_PER_MS < recording->end_ns) {
        ui->t_ns = recording->end_ns - LIVE_LEAD_MS * NS_PER_MS;
    }
    if (recording->ended && ui->t_ns == recording->end_ns) {
        if (ui->loops) {
            ui->t_ns = recording->begin_ns;
        }
        ui->paused = !ui->loops;
        ui->follows = false;
        ui->close_up = false;
        return true;
    }
    return ui->t_ns != before_ns;
}

void ui_control_run(struct ui *ui) {
    const uint64_t pause_ns = ui->paused ? ui->t_ns + LIVE_LEAD_MS * NS_PER_MS : TIME_NEVER;
    recording_control(ui->recording, pause_ns, ui->stays_open);
}
