#include "frontend/ui/mouse.h"

#include "frontend/ui/actions.h"
#include "frontend/ui/playing.h"

static uint64_t time_at_mouse(const struct ui *ui, struct rect rect, uint64_t from_ns,
                              uint64_t to_ns) {
    const int32_t x = max_i32(0, min_i32(rect.width, ui->mouse_x - rect.x));
    return from_ns +
           (uint64_t)((uint128)(to_ns - from_ns) * (uint32_t)x / (uint32_t)max_i32(1, rect.width));
}

void ui_drag(struct ui *ui) {
    if (ui->drags) {
        ui->close_up = false;
        ui_do(ui, ACTION_GO_TO,
              (int64_t)time_at_mouse(ui, ui->timeline, ui->recording->begin_ns,
                                     ui->recording->end_ns));
    }
}

static void plot_lamp(struct ui *ui, uint32_t chip, const struct lamp *lamp, bool adds) {
    struct plot *plot = &ui->plot;
    ui->chip = chip;
    ui->drawer = DRAWER_PLOT;
    if (!adds || plot->count + lamp->led_count > PLOT_SERIES_MAX) {
        plot->count = 0;
    }
    for (size_t i = 0; i < lamp->led_count; i++) {
        plot->series[plot->count].chip = chip;
        plot->series[plot->count++].led = lamp->leds[i];
    }
    ui_collect_plot(ui);
}

void ui_press(struct ui *ui, bool adds) {
    uint32_t chip = 0;
    const struct lamp *lamp = ui_lamp_at_mouse(ui, &chip);
    for (size_t i = ui->target_count; i-- > 0;) {
        if (rect_has(ui->targets[i].rect, ui->mouse_x, ui->mouse_y)) {
            ui->paused |= ui->targets[i].action == ACTION_GO_TO;
            ui_do(ui, ui->targets[i].action, ui->targets[i].argument);
            return;
        }
    }
    if (lamp != NULL) {
        plot_lamp(ui, chip, lamp, adds);
    } else if (ui->drawer != DRAWER_NONE && rect_has(ui->drawer_axes, ui->mouse_x, ui->mouse_y)) {
        ui->paused = true;
        ui->close_up = ui->drawer == DRAWER_SCOPE;
        ui_do(ui, ACTION_GO_TO,
              (int64_t)time_at_mouse(ui, ui->drawer_axes, ui->drawer_from_ns, ui->drawer_to_ns));
    }
    ui->drags = rect_has(rect_inset(ui->timeline, -points(ui, 8)), ui->mouse_x, ui->mouse_y);
    ui_drag(ui);
}

void ui_wheel(struct ui *ui, int32_t turns) {
    if (rect_has(ui->side, ui->mouse_x, ui->mouse_y)) {
        ui->scroll -= 3 * turns;
    } else if (rect_has(ui->drawer_area, ui->mouse_x, ui->mouse_y)) {
        ui_do(ui, ACTION_ZOOM, turns);
    }
}
