// The window's frame: the bar of controls, the LEDs, the drawer and the timeline.
#include "frontend/window/app.h"

enum {
    BAR_POINTS = 38,
    TIMELINE_POINTS = 56,
    SIDE_POINTS = 400,
    PLOT_HEIGHT_POINTS = 210,
    SCOPE_LINE_POINTS = 14
};

int32_t draw_text(struct app *app, int32_t x, int32_t y, uint32_t color, const char *format, ...) {
    char line[512];
    struct text text = TEXT_IN(line);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    return font_draw(app->font, &app->canvas, x, y, color, line);
}

void draw_target(struct app *app, struct rect rect, enum action action, int64_t argument) {
    if (app->target_count < TARGETS_MAX) {
        app->targets[app->target_count++] =
            (struct target){rect_within(rect, app->canvas.clip), action, argument};
    }
}

int32_t draw_button(struct app *app, int32_t x, int32_t y, const char *label, bool on,
                    enum action action, int64_t argument) {
    const struct rect rect = {x, y, font_width(app->font, label) + points(app, 16),
                              font_line_height(app->font) + points(app, 6)};
    const uint32_t idle = rect_has(rect, app->mouse_x, app->mouse_y) ? COLOR_RULE : COLOR_RAISED;
    canvas_fill(&app->canvas, rect, on ? color_mix(COLOR_RAISED, COLOR_ACCENT, 70) : idle);
    draw_text(app, x + points(app, 8), y + points(app, 3), COLOR_TEXT, "%s", label);
    draw_target(app, rect, action, argument);
    return x + rect.width + points(app, 4);
}

uint32_t severity_color(enum severity severity) {
    static const uint32_t colors[] = {COLOR_FAINT, COLOR_WARNING, COLOR_ERROR};
    return colors[severity];
}

int32_t time_to_x(struct rect rect, uint64_t from_ns, uint64_t to_ns, uint64_t t_ns) {
    return rect.x + (int32_t)((uint128)(max_u64(from_ns, min_u64(t_ns, to_ns)) - from_ns) *
                              (uint32_t)max_i32(0, rect.width) / max_u64(1, to_ns - from_ns));
}

static void draw_bar(struct app *app) {
    const int32_t y = points(app, 7);
    const int32_t text_y = y + points(app, 3);
    const uint64_t t_ns = app->head.board.now_ns;
    char label[48];
    canvas_fill(&app->canvas, (struct rect){0, 0, app->canvas.width, points(app, BAR_POINTS)},
                COLOR_SURFACE);
    int32_t x = draw_button(app, points(app, 10), y, app->paused ? "Play " : "Pause", false,
                            ACTION_PAUSE, 0) +
                points(app, 8);
    text_format(label, sizeof label, "%6s\u00D7", number_format(app_speeds[app->speed], 4).text);
    x = draw_button(app, x, y, "\u2212", false, ACTION_SPEED, -1);
    x = draw_button(app, x, y, label, app->speed != SPEED_REAL_TIME, ACTION_SPEED, 0);
    x = draw_button(app, x, y, "+", false, ACTION_SPEED, 1) + points(app, 8);
    x = draw_text(app, x, text_y, COLOR_TEXT, "%3llu.%03u %03u %03u s",
                  (unsigned long long)(t_ns / NS_PER_S), (uint32_t)(t_ns / NS_PER_MS % 1000),
                  (uint32_t)(t_ns / NS_PER_US % 1000), (uint32_t)(t_ns % 1000));
    x = draw_text(app, x + points(app, 14), text_y, COLOR_FAINT, "step ");
    static const char *const steps[] = {"clock", "row", "frame", "message", "finding"};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        x = draw_button(app, x, y, steps[i], false, ACTION_STEP_CLOCK + (enum action)i, 1);
    }
    x = draw_button(app, x + points(app, 8), y, "Scope", app->drawer == DRAWER_SCOPE, ACTION_SCOPE,
                    0);
    x = draw_button(app, x, y, "Inspect", app->tab != TAB_NONE, ACTION_TAB,
                    app->tab != TAB_NONE ? app->tab : TAB_REGISTERS);
    x = draw_button(app, x, y, "Loop", app->loops, ACTION_LOOP, 0);
    x = draw_button(app, x, y, "?", app->helps, ACTION_HELP, 0);
    draw_text(app, x + points(app, 8), text_y, COLOR_GOOD, "%s",
              app->follows && !app->reel->ended ? "live" : "");
}

static void draw_mark(struct app *app, uint64_t t_ns, int32_t lane, uint32_t color) {
    const struct rect track = app->timeline;
    const int32_t x = time_to_x(track, app->reel->begin_ns, app->reel->end_ns, t_ns);
    canvas_fill(&app->canvas,
                (struct rect){x - points(app, 3), track.y + lane * points(app, 7), points(app, 7),
                              points(app, 6)},
                color);
    canvas_fill(&app->canvas, (struct rect){x, track.y, points(app, 1), track.height}, color);
}

static void draw_timeline(struct app *app) {
    const struct reel *reel = app->reel;
    const struct rect area = {0, app->canvas.height - points(app, TIMELINE_POINTS),
                              app->canvas.width, points(app, TIMELINE_POINTS)};
    const struct rect track = app->timeline = (struct rect){
        points(app, 14), area.y + points(app, 8), area.width - points(app, 28), points(app, 24)};
    const int32_t now_x = time_to_x(track, reel->begin_ns, reel->end_ns, app->t_ns);
    canvas_fill(&app->canvas, area, COLOR_SURFACE);
    canvas_fill(&app->canvas, track, COLOR_BOARD);
    canvas_fill(&app->canvas, (struct rect){track.x, track.y, now_x - track.x, track.height},
                COLOR_RAISED);
    for (uint64_t bin = 0; bin < REEL_TRAFFIC_BINS; bin++) {
        const uint64_t bin_ns = reel->playback.state.begin_ns + bin * reel->traffic_bin_ns;
        if (reel->traffic[bin] && bin_ns >= reel->begin_ns) {
            const int32_t x = time_to_x(track, reel->begin_ns, reel->end_ns, bin_ns);
            canvas_fill(
                &app->canvas,
                (struct rect){x, track.y + track.height * 2 / 3, points(app, 1), track.height / 3},
                color_scale(COLOR_ACCENT, 170));
        }
    }
    // The worst lie on top.
    for (enum severity severity = SEVERITY_NOTE; severity <= SEVERITY_ERROR; severity++) {
        for (uint32_t i = 0; i < reel->findings.count; i++) {
            if (finding_severity(&reel->findings.items[i]) == severity) {
                draw_mark(app, reel->findings.items[i].t_ns, 1, severity_color(severity));
            }
        }
    }
    for (size_t i = 0; i < reel->failure_count; i++) {
        draw_mark(app, reel->failures[i].t_ns, 0, COLOR_ERROR);
    }
    canvas_fill(&app->canvas,
                (struct rect){now_x - points(app, 1), track.y - points(app, 3), points(app, 2),
                              track.height + points(app, 6)},
                COLOR_TEXT);
    const int32_t y = track.y + track.height + points(app, 3);
    const struct short_text end = time_format_short(reel->end_ns);
    int32_t x = track.x;
    if (reel->has_dropped) {
        canvas_fill(&app->canvas,
                    (struct rect){track.x - points(app, 9), track.y, points(app, 4), track.height},
                    COLOR_WARNING);
        x = draw_text(app, x, y, COLOR_WARNING, "the first %s are dropped  ",
                      time_format_short(reel->begin_ns).text);
    }
    x = draw_text(app, x, y, COLOR_FAINT, "%.80s  ", reel->info.title);
    if (reel->failure_count > 0) {
        draw_text(app, x, y, COLOR_ERROR, "%zu failed", reel->failure_count);
    }
    draw_text(app, track.x + track.width - font_width(app->font, end.text), y, COLOR_FAINT, "%s",
              end.text);
}

static void draw_plot(struct app *app) {
    const struct pen pen = plot_canvas_pen(&app->canvas, app->font);
    app->drawer_axes = plot_draw(&app->plot, &pen, app->drawer_area);
    app->drawer_from_ns = app->plot.from_ns;
    app->drawer_to_ns = app->plot.to_ns;
}

static void draw_drawer(struct app *app) {
    const struct rect area = app->canvas.clip =
        rect_within(app->drawer_area, canvas_bounds(&app->canvas));
    canvas_fill(&app->canvas, area, COLOR_SURFACE);
    (app->drawer == DRAWER_SCOPE ? draw_scope : draw_plot)(app);
    const int32_t x =
        time_to_x(app->drawer_axes, app->drawer_from_ns, app->drawer_to_ns, app->t_ns);
    canvas_fill(&app->canvas,
                (struct rect){x, app->drawer_axes.y, points(app, 1), app->drawer_axes.height},
                COLOR_TEXT);
    canvas_fill(&app->canvas, (struct rect){area.x, area.y + area.height - 1, area.width, 1},
                COLOR_RULE);
    app->canvas.clip = canvas_bounds(&app->canvas);
}

void app_draw(struct app *app) {
    struct canvas *canvas = &app->canvas;
    const int32_t top = points(app, BAR_POINTS);
    const int32_t height = canvas->height - top - points(app, TIMELINE_POINTS);
    const int32_t side =
        app->tab != TAB_NONE ? min_i32(points(app, SIDE_POINTS), canvas->width / 2) : 0;
    const int32_t scope_lines =
        (int32_t)chip_model_pin_count(chip_model(&app->head.board.chips[app->chip])) + 6;
    const int32_t wanted[] = {0, scope_lines * SCOPE_LINE_POINTS, PLOT_HEIGHT_POINTS};
    const int32_t drawer = min_i32(points(app, wanted[app->drawer]), height * 2 / 3);
    app->stage = (struct rect){0, top, canvas->width - side, height - drawer};
    app->drawer_area = (struct rect){0, top + height - drawer, canvas->width - side, drawer};
    app->side = (struct rect){canvas->width - side, top, side, height};
    app->target_count = 0;
    app->painter.font = app->font;
    leds_draw(&app->painter, canvas, app->stage, &app->reel->info.panel, &app->head.board,
              &app->light);
    font_set_size(app->font, points(app, TEXT_POINTS));
    if (app->drawer != DRAWER_NONE) {
        draw_drawer(app);
    }
    font_set_size(app->font, points(app, TEXT_POINTS));
    if (app->tab != TAB_NONE) {
        draw_side(app);
    }
    draw_bar(app);
    draw_timeline(app);
    draw_overlays(app);
}
