#include "frontend/ui/draw_scope.h"

#include "bus/protocols/protocol.h"
#include "frontend/ui/widgets.h"
#include "sim/recording/trace.h"

#include <math.h>

enum { TRACES_MAX = 64, MOMENTS_MAX = 100000 };

struct scope {
    struct ui *ui;
    struct rect axes;
    int32_t pitch;
    uint32_t line_count, count; // traces: bus lines, then pins
    uint32_t nets[3];
    uint32_t moments;
    int32_t last_x;
    uint64_t last_levels;
    const char *blanking; // what the chip is doing between rows, as of `last_x`
    const char *blanking_seen;
};

static void draw_until(struct scope *scope, int32_t x, uint64_t levels) {
    struct ui *ui = scope->ui;
    const int32_t thickness = points(ui, 1);
    const int32_t swing = max_i32(2, scope->pitch * 3 / 5);
    if (scope->blanking != NULL) {
        canvas_tint(&ui->canvas,
                    (struct rect){scope->last_x, scope->axes.y, max_i32(1, x - scope->last_x),
                                  scope->axes.height},
                    COLOR_WARNING, 60);
    }
    for (uint32_t i = 0; i < scope->count; i++) {
        const uint32_t color = i < scope->line_count ? COLOR_ACCENT : COLOR_GOOD;
        const int32_t top = scope->axes.y + (int32_t)i * scope->pitch + scope->pitch / 5;
        const bool high = scope->last_levels >> i & 1;
        canvas_tint(&ui->canvas,
                    (struct rect){scope->last_x, top, high ? x - scope->last_x : 0, swing}, color,
                    30);
        canvas_fill(
            &ui->canvas,
            (struct rect){scope->last_x, top + (high ? 0 : swing), x - scope->last_x, thickness},
            color);
        if ((scope->last_levels ^ levels) >> i & 1) {
            canvas_fill(&ui->canvas, (struct rect){x, top, thickness, swing + thickness}, color);
        }
    }
    scope->last_x = x;
    scope->last_levels = levels;
}

static bool take(void *context, const struct board *board, const struct trace_levels *levels) {
    struct scope *scope = context;
    const struct ui *ui = scope->ui;
    const struct chip *chip = &board->chips[ui->chip];
    const int32_t x = time_to_x(scope->axes, ui->drawer_from_ns, ui->drawer_to_ns, board->now_ns);
    uint64_t traces = levels->pins[ui->chip] << scope->line_count;
    for (uint32_t i = 0; i < scope->line_count; i++) {
        traces |= (levels->nets >> scope->nets[i] & 1) << i;
    }
    if (scope->moments++ == 0) {
        scope->last_levels = traces;
    }
    draw_until(scope, x, traces);
    scope->blanking = chip_model(chip)->for_people->blanking != NULL
                          ? chip_model(chip)->for_people->blanking(chip)
                          : NULL;
    if (scope->blanking != NULL) {
        scope->blanking_seen = scope->blanking;
    }
    return scope->moments < MOMENTS_MAX;
}

void draw_scope(struct ui *ui) {
    const struct chip *chip = &ui->head.board.chips[ui->chip];
    const struct chip_model *model = chip_model(chip);
    const struct rect area = ui->drawer_area;
    const int32_t head = font_line_height(ui->font) + points(ui, 10);
    const uint64_t span_ns =
        max_u64(200, (uint64_t)ldexp(1.25 * (double)light_frame_ns(chip), -ui->zoom));
    const struct protocol *protocol = &protocols[model->device.bus];
    struct scope scope = {.ui = ui};
    if (protocol->has_strobe) {
        scope.nets[scope.line_count++] = chip->device.three_wire.strobe;
    }
    scope.nets[scope.line_count++] = net_of(protocol->clock, chip->device.bus_number);
    scope.nets[scope.line_count++] = net_of(protocol->data, chip->device.bus_number);
    scope.count = (uint32_t)min_u64(TRACES_MAX, scope.line_count + chip_model_pin_count(model));
    scope.pitch = max_i32(3, (area.height - head - points(ui, 6)) / (int32_t)scope.count);
    scope.axes = ui->drawer_axes =
        (struct rect){area.x + points(ui, 64), area.y + head, area.width - points(ui, 78),
                      scope.pitch * (int32_t)scope.count};
    scope.last_x = scope.axes.x;
    ui->drawer_from_ns =
        max_u64(ui->recording->begin_ns + span_ns / 4, ui->head.board.now_ns) - span_ns / 4;
    ui->drawer_to_ns = ui->drawer_from_ns + span_ns;
    canvas_fill(&ui->canvas, scope.axes, COLOR_BOARD);
    playback_seek(&ui->recording->playback, &ui->scope, ui->drawer_from_ns);
    playhead_copy(&ui->spare, &ui->scope);
    if (trace_pins(&ui->spare.cursor, &ui->spare.board, ui->drawer_to_ns, take, &scope)) {
        draw_until(&scope, scope.axes.x + scope.axes.width, scope.last_levels);
    }
    int32_t x = draw_button(ui, area.x + points(ui, 10), area.y + points(ui, 2), "\u2212", false,
                            ACTION_ZOOM, -1);
    x = draw_button(ui, x, area.y + points(ui, 2), "+", false, ACTION_ZOOM, 1);
    x = draw_text(ui, x + points(ui, 6), area.y + points(ui, 5), COLOR_FAINT, "%s, %s across   ",
                  chip->config.id, time_format_short(span_ns).text);
    if (scope.blanking_seen != NULL) {
        draw_text(ui, x, area.y + points(ui, 5), COLOR_WARNING, "line feed; blanking: %s",
                  scope.blanking_seen);
    }
    font_set_size(ui->font, min_i32(points(ui, 11), scope.pitch));
    for (uint32_t i = 0; i < scope.count; i++) {
        const struct short_text name = i < scope.line_count
                                           ? net_name(scope.nets[i])
                                           : chip_model_pin_name(model, i - scope.line_count);
        draw_text(ui, area.x + points(ui, 12),
                  scope.axes.y + (int32_t)i * scope.pitch - points(ui, 1), COLOR_FAINT, "%s",
                  name.text);
    }
}
