#include "frontend/ui/ui.h"

#include "frontend/ui/draw.h"

// After a longer delay between two frames, it does not skip ahead.
enum { LONGEST_STEP_MS = 100 };

void ui_open(struct ui *ui, struct ui_shell shell) {
    ui->shell = shell;
    ui->needs_drawing = true;
    ui->speed = SPEED_REAL_TIME;
    ui->scale = 1;
    ui->mouse_x = MOUSE_OUTSIDE;
    ui->mouse_y = MOUSE_OUTSIDE;
    start_page_init(&ui->start_page, "");
}

void ui_close(struct ui *ui) {
    recording_close(ui->recording);
    leds_close(&ui->painter);
    font_close(ui->font);
    canvas_close(&ui->canvas);
}

void ui_advance(struct ui *ui, uint64_t wall_ns) {
    const uint64_t passed_ns =
        ui->was_playing ? min_u64(wall_ns - ui->wall_ns, LONGEST_STEP_MS * NS_PER_MS) : 0;
    struct recording *recording = ui->recording;
    ui->wall_ns = wall_ns;
    if (ui->toast[0] != '\0' && wall_ns > ui->toast_until_ns) {
        ui->toast[0] = '\0';
        ui->needs_drawing = true;
    }
    if (!ui->shows_start_page) {
        const bool grew = recording_read(recording);
        if (ui_play_on(ui, passed_ns) || grew) {
            ui_update(ui);
        }
        if (recording->reply[0] != '\0') {
            ui_toast(ui, recording->reply);
            recording->reply[0] = '\0';
        }
    }
    if (recording != NULL) {
        ui_control_run(ui);
    }
    ui->was_playing = !ui->shows_start_page && !ui->paused;
}

void ui_draw(struct ui *ui) {
    if (ui->shows_start_page) {
        start_page_draw(ui);
    } else {
        draw_run_page(ui);
    }
    ui->needs_drawing = false;
}

bool ui_is_idle(const struct ui *ui) {
    return !ui->needs_drawing && (ui->shows_start_page ||
                                  (ui->paused && ui->recording->ended && ui->recording->is_marked));
}

void ui_say_title(const struct ui *ui, struct text *title) {
    if (ui->shows_start_page) {
        text_add(title, "etsim: %s",
                 ui->start_page.firmware[0] != '\0' ? "which part?" : "open a file");
    } else if (ui->paused) {
        text_add(title, "etsim: %s (paused at %s)", ui->recording->info.title,
                 time_format(ui->t_ns).text);
    } else {
        text_add(title, "etsim: %s (playing at %sx)", ui->recording->info.title,
                 number_format(ui_speeds[ui->speed], 4).text);
    }
}
