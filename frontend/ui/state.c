#include "frontend/ui/state.h"

enum { TOAST_S = 3 };

const uint32_t ui_speeds[SPEED_COUNT] = {
    1, 3, 10, 30, 100, 300, 1000, 3000, 10000, 30000, 100000, 300000, 1000000, 3000000, 10000000};

uint64_t ui_simulated_ns(const struct ui *ui, uint64_t wall_ns) {
    return wall_ns * ui_speeds[ui->speed] / ui_speeds[SPEED_REAL_TIME];
}

void ui_toast(struct ui *ui, const char *text) {
    text_format(ui->toast, sizeof ui->toast, "%s", text);
    ui->toast_until_ns = ui->wall_ns + TOAST_S * NS_PER_S;
    ui->needs_drawing = true;
}

const struct lamp *ui_lamp_at_mouse(const struct ui *ui, uint32_t *chip) {
    const struct panel *panel = &ui->recording->info.panel;
    for (*chip = 0; *chip < panel->count && rect_has(ui->stage, ui->mouse_x, ui->mouse_y);
         ++*chip) {
        const struct layout *layout = &panel->layouts[*chip];
        for (const struct lamp *lamp = layout->lamps; lamp < layout->lamps + layout->lamp_count;
             lamp++) {
            if (lamp->led_count > 0 &&
                rect_has(rect_inset(leds_place(&ui->painter, layout, lamp), -1), ui->mouse_x,
                         ui->mouse_y)) {
                return lamp;
            }
        }
    }
    return NULL;
}
