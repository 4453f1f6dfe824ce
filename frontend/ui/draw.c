#include "frontend/ui/draw.h"

#include "frontend/ui/draw_overlays.h"
#include "frontend/ui/draw_scope.h"
#include "frontend/ui/draw_side.h"
#include "frontend/ui/widgets.h"

enum {
    BAR_POINTS = 38,
    TIMELINE_POINTS = 56,
    SIDE_POINTS = 400,
    PLOT_HEIGHT_POINTS = 210,
    SCOPE_LINE_POINTS = 14
};

static void draw_bar(struct ui *ui) {
    const int32_t y = points(ui, 7);
    const int32_t text_y = y + points(ui, 3);
    const uint64_t t_ns = ui->head.board.now_ns;
    char label[48];
    canvas_fill(&ui->canvas, (struct rect){0, 0, ui->canvas.width, points(ui, BAR_POINTS)},
                COLOR_SURFACE);
    int32_t x =
        draw_button(ui, points(ui, 10), y, ui->paused ? "Play " : "Pause", false, ACTION_PAUSE, 0) +
        points(ui, 8);
    text_format(label, sizeof label, "%6s\u00D7", number_format(ui_speeds[ui->speed], 4).text);
    x = draw_button(ui, x, y, "\u2212", false, ACTION_SPEED, -1);
    x = draw_button(ui, x, y, label, ui->speed != SPEED_REAL_TIME, ACTION_SPEED, 0);
    x = draw_button(ui, x, y, "+", false, ACTION_SPEED, 1) + points(ui, 8);
    x = draw_text(ui, x, text_y, COLOR_TEXT, "%3llu.%03u %03u %03u s",
                  (unsigned long long)(t_ns / NS_PER_S), (uint32_t)(t_ns / NS_PER_MS % 1000),
                  (uint32_t)(t_ns / NS_PER_US % 1000), (uint32_t)(t_ns % 1000));
    x = draw_text(ui, x + points(ui, 14), text_y, COLOR_FAINT, "step ");
    static const char *const steps[] = {"clock", "row", "frame", "message", "finding"};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        x = draw_button(ui, x, y, steps[i], false, ACTION_STEP_CLOCK + (enum action)i, 1);
    }
    x = draw_button(ui, x + points(ui, 8), y, "Scope", ui->drawer == DRAWER_SCOPE, ACTION_SCOPE, 0);
    x = draw_button(ui, x, y, "Inspect", ui->tab != TAB_NONE, ACTION_TAB,
                    ui->tab != TAB_NONE ? ui->tab : TAB_REGISTERS);
    x = draw_button(ui, x, y, "Loop", ui->loops, ACTION_LOOP, 0);
    if (ui->recording->info.is_live && !ui->recording->ended) {
        x = draw_button(ui, x, y, "Input", ui->shows_prompt, ACTION_PROMPT, 0);
    }
    x = draw_button(ui, x, y, "?", ui->shows_help, ACTION_HELP, 0);
    draw_text(ui, x + points(ui, 8), text_y, COLOR_GOOD, "%s",
              ui->follows && !ui->recording->ended ? "live" : "");
}

static void draw_mark(struct ui *ui, uint64_t t_ns, int32_t lane, uint32_t color) {
    const struct rect track = ui->timeline;
    const int32_t x = time_to_x(track, ui->recording->begin_ns, ui->recording->end_ns, t_ns);
    canvas_fill(&ui->canvas,
                (struct rect){x - points(ui, 3), track.y + lane * points(ui, 7), points(ui, 7),
                              points(ui, 6)},
                color);
    canvas_fill(&ui->canvas, (struct rect){x, track.y, points(ui, 1), track.height}, color);
}

static void draw_timeline(struct ui *ui) {
    const struct recording *recording = ui->recording;
    const struct rect area = {0, ui->canvas.height - points(ui, TIMELINE_POINTS), ui->canvas.width,
                              points(ui, TIMELINE_POINTS)};
    const struct rect track = ui->timeline = (struct rect){
        points(ui, 14), area.y + points(ui, 8), area.width - points(ui, 28), points(ui, 24)};
    const int32_t now_x = time_to_x(track, recording->begin_ns, recording->end_ns, ui->t_ns);
    canvas_fill(&ui->canvas, area, COLOR_SURFACE);
    canvas_fill(&ui->canvas, track, COLOR_BOARD);
    canvas_fill(&ui->canvas, (struct rect){track.x, track.y, now_x - track.x, track.height},
                COLOR_RAISED);
    for (uint64_t bin = 0; bin < RECORDING_TRAFFIC_BINS; bin++) {
        const uint64_t bin_ns =
            recording->playback.state.begin_ns + bin * recording->traffic_bin_ns;
        if (recording->traffic[bin] && bin_ns >= recording->begin_ns) {
            const int32_t x = time_to_x(track, recording->begin_ns, recording->end_ns, bin_ns);
            canvas_fill(
                &ui->canvas,
                (struct rect){x, track.y + track.height * 2 / 3, points(ui, 1), track.height / 3},
                color_scale(COLOR_ACCENT, 170));
        }
    }
    // The most severe are drawn on top.
    for (enum severity severity = SEVERITY_NOTE; severity <= SEVERITY_ERROR; severity++) {
        for (uint32_t i = 0; i < recording->findings.count; i++) {
            if (finding_severity(&recording->findings.items[i]) == severity) {
                draw_mark(ui, recording->findings.items[i].t_ns, 1, severity_color(severity));
            }
        }
    }
    for (size_t i = 0; i < recording->failure_count; i++) {
        draw_mark(ui, recording->failures[i].t_ns, 0, COLOR_ERROR);
    }
    canvas_fill(&ui->canvas,
                (struct rect){now_x - points(ui, 1), track.y - points(ui, 3), points(ui, 2),
                              track.height + points(ui, 6)},
                COLOR_TEXT);
    const int32_t y = track.y + track.height + points(ui, 3);
    const struct short_text end = time_format_short(recording->end_ns);
    int32_t x = track.x;
    if (recording->has_dropped) {
        canvas_fill(&ui->canvas,
                    (struct rect){track.x - points(ui, 9), track.y, points(ui, 4), track.height},
                    COLOR_WARNING);
        x = draw_text(ui, x, y, COLOR_WARNING, "the first %s are dropped  ",
                      time_format_short(recording->begin_ns).text);
    }
    x = draw_text(ui, x, y, COLOR_FAINT, "%.80s  ", recording->info.title);
    if (recording->failure_count > 0) {
        draw_text(ui, x, y, COLOR_ERROR, "%zu failed", recording->failure_count);
    }
    draw_text(ui, track.x + track.width - font_width(ui->font, end.text), y, COLOR_FAINT, "%s",
              end.text);
}

static void draw_plot(struct ui *ui) {
    const struct pen pen = plot_canvas_pen(&ui->canvas, ui->font);
    ui->drawer_axes = plot_draw(&ui->plot, &pen, ui->drawer_area);
    ui->drawer_from_ns = ui->plot.from_ns;
    ui->drawer_to_ns = ui->plot.to_ns;
}

static void draw_drawer(struct ui *ui) {
    const struct rect area = ui->canvas.clip =
        rect_within(ui->drawer_area, canvas_bounds(&ui->canvas));
    canvas_fill(&ui->canvas, area, COLOR_SURFACE);
    if (ui->drawer == DRAWER_SCOPE) {
        draw_scope(ui);
    } else {
        draw_plot(ui);
    }
    const int32_t x = time_to_x(ui->drawer_axes, ui->drawer_from_ns, ui->drawer_to_ns, ui->t_ns);
    canvas_fill(&ui->canvas,
                (struct rect){x, ui->drawer_axes.y, points(ui, 1), ui->drawer_axes.height},
                COLOR_TEXT);
    canvas_fill(&ui->canvas, (struct rect){area.x, area.y + area.height - 1, area.width, 1},
                COLOR_RULE);
    ui->canvas.clip = canvas_bounds(&ui->canvas);
}

void draw_run_page(struct ui *ui) {
    struct canvas *canvas = &ui->canvas;
    const int32_t top = points(ui, BAR_POINTS);
    const int32_t height = canvas->height - top - points(ui, TIMELINE_POINTS);
    const int32_t side =
        ui->tab != TAB_NONE ? min_i32(points(ui, SIDE_POINTS), canvas->width / 2) : 0;
    const int32_t scope_lines =
        (int32_t)chip_model_pin_count(chip_model(&ui->head.board.chips[ui->chip])) + 6;
    const int32_t wanted[] = {0, scope_lines * SCOPE_LINE_POINTS, PLOT_HEIGHT_POINTS};
    const int32_t drawer = min_i32(points(ui, wanted[ui->drawer]), height * 2 / 3);
    ui->stage = (struct rect){0, top, canvas->width - side, height - drawer};
    ui->drawer_area = (struct rect){0, top + height - drawer, canvas->width - side, drawer};
    ui->side = (struct rect){canvas->width - side, top, side, height};
    ui->target_count = 0;
    ui->painter.font = ui->font;
    leds_draw(&ui->painter, canvas, ui->stage, &ui->recording->info.panel, &ui->head.board,
              &ui->light);
    font_set_size(ui->font, points(ui, TEXT_POINTS));
    if (ui->drawer != DRAWER_NONE) {
        draw_drawer(ui);
    }
    font_set_size(ui->font, points(ui, TEXT_POINTS));
    if (ui->tab != TAB_NONE) {
        draw_side(ui);
    }
    draw_bar(ui);
    draw_timeline(ui);
    draw_overlays(ui);
}
