// Time as a control, and the mouse.
#include "frontend/window/app.h"

#include "bus/base/files.h"
#include "frontend/pictures/png_file.h"
#include "sim/recording/exposure.h"

#include <string.h>

enum {
    SCREEN_HZ = 60,
    SKIPS = 50,
    PLOT_SPAN_S = 30,
    TOAST_S = 3,
    ZOOM_LIMIT = 12,
    LIVE_LAG_MS = 20
};

const uint32_t app_speeds[SPEED_COUNT] = {
    1, 3, 10, 30, 100, 300, 1000, 3000, 10000, 30000, 100000, 300000, 1000000, 3000000, 10000000};

static uint64_t simulated_ns(const struct app *app, uint64_t wall_ns) {
    return wall_ns * app_speeds[app->speed] / app_speeds[SPEED_REAL_TIME];
}

static void collect_plot(struct app *app) {
    const struct reel *reel = app->reel;
    const uint64_t span_ns = PLOT_SPAN_S * NS_PER_S;
    app->plot.to_ns =
        min_u64(reel->end_ns, max_u64(app->t_ns + span_ns * 3 / 4, reel->begin_ns + span_ns));
    app->plot.from_ns = max_u64(reel->begin_ns + span_ns, app->plot.to_ns) - span_ns;
    app->spare = app->head;
    plot_collect(&app->plot, &reel->playback, &app->spare, &app->scratch);
}

void app_look(struct app *app) {
    const struct reel *reel = app->reel;
    struct board *board = &app->head.board;
    const bool fresh = app->generation != reel->generation;
    app->generation = reel->generation;
    app->t_ns =
        max_u64(reel->begin_ns,
                reel->ended || reel->info.is_live ? min_u64(app->t_ns, reel->end_ns) : app->t_ns);
    playback_seek(&reel->playback, &app->head, min_u64(app->t_ns, reel->end_ns));
    app->chip = app->chip < board->chip_count ? app->chip : 0;
    if (!app->paused) {
        exposure_take(&app->head.cursor, board, simulated_ns(app, NS_PER_S / SCREEN_HZ),
                      &app->scratch, &app->light);
    }
    for (uint32_t i = 0; i < board->chip_count && app->paused; i++) {
        const struct chip *chip = &board->chips[i];
        if (app->close_up) {
            light_of_moment(chip, app->light.ma + chip->led_offset);
        } else {
            light_of_frame(chip, app->light.ma + chip->led_offset);
        }
    }
    const uint64_t slack_ns = reel->ended || app->paused ? 0 : NS_PER_S / 2;
    if (app->drawer == DRAWER_PLOT && (fresh || board->now_ns < app->plot.from_ns ||
                                       board->now_ns > app->plot.to_ns + slack_ns)) {
        collect_plot(app);
    }
}

void app_set_reel(struct app *app, struct reel *reel) {
    const struct board *board = &reel->marker.board;
    for (size_t i = 0; i < app->plot.count; i++) {
        const struct series *series = &app->plot.series[i];
        if (series->chip >= board->chip_count ||
            series->led >= chip_model(&board->chips[series->chip])->led_count) {
            app->plot.count = 0;
            app->drawer = app->drawer == DRAWER_PLOT ? DRAWER_NONE : app->drawer;
        }
    }
    reel_close(app->reel);
    app->reel = reel;
    app->generation = 0;
    board_copy(&app->head.board, board);
    app->head.cursor.playback = NULL;
    app->scope = app->head;
    app->follows = reel->info.is_live && !app->paused;
    app_look(app);
}

bool app_pass(struct app *app, uint64_t wall_ns) {
    const struct reel *reel = app->reel;
    if (app->paused || app->drags) {
        return false;
    }
    const uint64_t before_ns = app->t_ns;
    if (before_ns <= reel->end_ns || reel->ended) {
        app->t_ns = min_u64(reel->end_ns, before_ns + simulated_ns(app, wall_ns));
    }
    // A live run is shown just behind its end, however fast it comes.
    if (app->follows &&
        reel->end_ns - min_u64(reel->end_ns, app->t_ns) > UINT64_C(10) * LIVE_LAG_MS * NS_PER_MS) {
        app->t_ns = reel->end_ns - LIVE_LAG_MS * NS_PER_MS;
    }
    if (reel->ended && app->t_ns == reel->end_ns) {
        app->t_ns = app->loops ? reel->begin_ns : app->t_ns;
        app->paused = !app->loops;
        app->follows = app->close_up = false;
        return true;
    }
    return app->t_ns != before_ns;
}

static void go_to(struct app *app, uint64_t t_ns) {
    app->t_ns = max_u64(app->reel->begin_ns, min_u64(t_ns, app->reel->end_ns));
    app->follows = app->reel->info.is_live && t_ns >= app->reel->end_ns;
    app->scroll = app->tab == TAB_BUS ? 0 : app->scroll;
}

static void go_by(struct app *app, int64_t direction, uint64_t ns) {
    go_to(app, direction > 0 ? app->t_ns + ns : app->t_ns - min_u64(app->t_ns, ns));
}

static void step_scan(struct app *app, enum action action, int64_t direction) {
    const struct chip *chip = &app->head.board.chips[app->chip];
    const uint32_t clocks = action == ACTION_STEP_ROW
                                ? chip_model(chip)->for_time->row_clocks(chip)
                                : chip_model(chip)->for_time->frame_clocks(chip);
    go_by(app, direction,
          oscillator_duration_ns(&chip->oscillator, action == ACTION_STEP_CLOCK ? 1 : clocks));
}

static void step_message(struct app *app, int64_t direction) {
    struct logged_message message;
    if (bus_log_find(&app->reel->log, app->t_ns - (direction < 0 && app->t_ns > 0), direction,
                     &message)) {
        go_to(app, message.message.end_ns);
    } else if (direction < 0) {
        go_to(app, 0);
    } else {
        app_toast(app, "No more messages");
    }
}

static void step_finding(struct app *app, int64_t direction) {
    const struct reel *reel = app->reel;
    uint64_t nearest_ns = TIME_NEVER;
    for (size_t i = 0; i < reel->findings.count + reel->failure_count; i++) {
        const uint64_t t_ns = i < reel->findings.count
                                  ? reel->findings.items[i].t_ns
                                  : reel->failures[i - reel->findings.count].t_ns;
        if (direction > 0 ? t_ns > app->t_ns : t_ns < app->t_ns) {
            nearest_ns = min_u64(nearest_ns, direction > 0 ? t_ns - app->t_ns : app->t_ns - t_ns);
        }
    }
    app->tab = TAB_FINDINGS;
    if (nearest_ns != TIME_NEVER) {
        go_by(app, direction, nearest_ns);
    } else {
        app_toast(app, "No more findings that way");
    }
}

void app_toast(struct app *app, const char *text) {
    text_format(app->toast, sizeof app->toast, "%s", text);
    app->toast_until_ns = os_wall_clock_ns() + TOAST_S * NS_PER_S;
}

static void save_screenshot(struct app *app) {
    char path[32];
    uint32_t number = 0;
    do {
        text_format(path, sizeof path, "etsim-%u.png", ++number);
    } while (files_exist(path));
    struct output output;
    struct error error;
    if (output_open(&output, path, &error) && png_file_write(output.file, &app->canvas, &error) &&
        output_commit(&output, &error)) {
        error_set(&error, "Saved %s", path);
    }
    output_abandon(&output);
    app_toast(app, error.text);
}

static void toggle_pause(struct app *app) {
    const struct reel *reel = app->reel;
    app->paused = !app->paused;
    app->follows = false;
    app->close_up = exposure_shows_rows(&app->head.board.chips[app->chip],
                                        simulated_ns(app, NS_PER_S / SCREEN_HZ));
    app->t_ns =
        !app->paused && reel->ended && app->t_ns >= reel->end_ns ? reel->begin_ns : app->t_ns;
}

void app_do(struct app *app, enum action action, int64_t argument) {
    if (action >= ACTION_STEP_CLOCK && action <= ACTION_STEP_FINDING) {
        app->paused = true;
        app->close_up = action <= ACTION_STEP_ROW;
    }
    switch (action) {
    case ACTION_PAUSE:
        toggle_pause(app);
        break;
    case ACTION_SPEED:
        app->speed =
            argument == 0
                ? SPEED_REAL_TIME
                : (uint32_t)max_i32(0, min_i32(SPEED_COUNT - 1, (int32_t)(app->speed + argument)));
        app->follows = false;
        break;
    case ACTION_STEP_CLOCK:
    case ACTION_STEP_ROW:
    case ACTION_STEP_FRAME:
        step_scan(app, action, argument);
        break;
    case ACTION_STEP_MESSAGE:
        step_message(app, argument);
        break;
    case ACTION_STEP_FINDING:
        step_finding(app, argument);
        break;
    case ACTION_SKIP:
        go_by(app, argument, (app->reel->end_ns - app->reel->begin_ns) / SKIPS);
        break;
    case ACTION_ZOOM:
        app->zoom = max_i32(-ZOOM_LIMIT / 2, min_i32(ZOOM_LIMIT, app->zoom + (int32_t)argument));
        break;
    case ACTION_CHIP:
        app->chip = (uint32_t)((app->chip + app->head.board.chip_count + argument) %
                               app->head.board.chip_count);
        break;
    case ACTION_GO_TO:
        go_to(app, (uint64_t)argument);
        break;
    case ACTION_TAB:
        app->tab = app->tab == argument ? TAB_NONE : (enum tab)argument;
        app->scroll = 0;
        break;
    case ACTION_SCOPE:
        app->drawer = app->drawer == DRAWER_SCOPE ? DRAWER_NONE : DRAWER_SCOPE;
        break;
    case ACTION_LOOP:
        app->loops = !app->loops;
        break;
    case ACTION_HELP:
        app->helps = !app->helps;
        break;
    case ACTION_DISMISS:
        app->drawer = app->helps || app->problem[0] != '\0' ? app->drawer : DRAWER_NONE;
        app->helps = false;
        app->problem[0] = '\0';
        break;
    case ACTION_SCREENSHOT:
        save_screenshot(app);
        break;
    }
    app_look(app);
}

const struct lamp *app_lamp_at_mouse(const struct app *app, uint32_t *chip) {
    const struct panel *panel = &app->reel->info.panel;
    for (*chip = 0; *chip < panel->count && rect_has(app->stage, app->mouse_x, app->mouse_y);
         ++*chip) {
        const struct layout *layout = &panel->layouts[*chip];
        for (const struct lamp *lamp = layout->lamps; lamp < layout->lamps + layout->lamp_count;
             lamp++) {
            if (lamp->led_count > 0 &&
                rect_has(rect_inset(leds_place(&app->painter, layout, lamp), -1), app->mouse_x,
                         app->mouse_y)) {
                return lamp;
            }
        }
    }
    return NULL;
}

static uint64_t time_at_mouse(const struct app *app, struct rect rect, uint64_t from_ns,
                              uint64_t to_ns) {
    const int32_t x = max_i32(0, min_i32(rect.width, app->mouse_x - rect.x));
    return from_ns +
           (uint64_t)((uint128)(to_ns - from_ns) * (uint32_t)x / (uint32_t)max_i32(1, rect.width));
}

void app_drag(struct app *app) {
    if (app->drags) {
        app->close_up = false;
        app_do(app, ACTION_GO_TO,
               (int64_t)time_at_mouse(app, app->timeline, app->reel->begin_ns, app->reel->end_ns));
    }
}

void app_press(struct app *app, bool adds) {
    uint32_t chip = 0;
    const struct lamp *lamp = app_lamp_at_mouse(app, &chip);
    for (size_t i = app->target_count; i-- > 0;) {
        if (rect_has(app->targets[i].rect, app->mouse_x, app->mouse_y)) {
            app->paused |= app->targets[i].action == ACTION_GO_TO;
            app_do(app, app->targets[i].action, app->targets[i].argument);
            return;
        }
    }
    if (lamp != NULL) {
        app->chip = chip;
        app->drawer = DRAWER_PLOT;
        app->plot.count =
            adds && app->plot.count + lamp->led_count <= PLOT_SERIES_MAX ? app->plot.count : 0;
        for (size_t i = 0; i < lamp->led_count; i++) {
            app->plot.series[app->plot.count].chip = chip;
            app->plot.series[app->plot.count++].led = lamp->leds[i];
        }
        collect_plot(app);
    } else if (app->drawer != DRAWER_NONE &&
               rect_has(app->drawer_axes, app->mouse_x, app->mouse_y)) {
        app->paused = true;
        app->close_up = app->drawer == DRAWER_SCOPE;
        app_do(
            app, ACTION_GO_TO,
            (int64_t)time_at_mouse(app, app->drawer_axes, app->drawer_from_ns, app->drawer_to_ns));
    }
    app->drags = rect_has(rect_inset(app->timeline, -points(app, 8)), app->mouse_x, app->mouse_y);
    app_drag(app);
}

void app_wheel(struct app *app, int32_t turns) {
    if (rect_has(app->side, app->mouse_x, app->mouse_y)) {
        app->scroll -= 3 * turns;
    } else if (rect_has(app->drawer_area, app->mouse_x, app->mouse_y)) {
        app_do(app, ACTION_ZOOM, turns);
    }
}
