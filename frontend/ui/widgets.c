#include "frontend/ui/widgets.h"

int32_t draw_text(struct ui *ui, int32_t x, int32_t y, uint32_t color, const char *format, ...) {
    char line[512];
    struct text text = TEXT_IN(line);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    return font_draw(ui->font, &ui->canvas, x, y, color, line);
}

void draw_target(struct ui *ui, struct rect rect, enum action action, int64_t argument) {
    if (ui->target_count < TARGETS_MAX) {
        ui->targets[ui->target_count++] =
            (struct target){rect_within(rect, ui->canvas.clip), action, argument};
    }
}

int32_t draw_button(struct ui *ui, int32_t x, int32_t y, const char *label, bool on,
                    enum action action, int64_t argument) {
    const struct rect rect = {x, y, font_width(ui->font, label) + points(ui, 16),
                              font_line_height(ui->font) + points(ui, 6)};
    const uint32_t idle = rect_has(rect, ui->mouse_x, ui->mouse_y) ? COLOR_RULE : COLOR_RAISED;
    canvas_fill(&ui->canvas, rect, on ? color_mix(COLOR_RAISED, COLOR_ACCENT, 70) : idle);
    draw_text(ui, x + points(ui, 8), y + points(ui, 3), COLOR_TEXT, "%s", label);
    draw_target(ui, rect, action, argument);
    return x + rect.width + points(ui, 4);
}

uint32_t severity_color(enum severity severity) {
    static const uint32_t colors[] = {COLOR_FAINT, COLOR_WARNING, COLOR_ERROR};
    return colors[severity];
}

int32_t time_to_x(struct rect rect, uint64_t from_ns, uint64_t to_ns, uint64_t t_ns) {
    return rect.x + (int32_t)((uint128)(max_u64(from_ns, min_u64(t_ns, to_ns)) - from_ns) *
                              (uint32_t)max_i32(0, rect.width) / max_u64(1, to_ns - from_ns));
}

void draw_text_field(struct ui *ui, struct rect rect, const struct text_field *field) {
    enum { SELECTED_MIX = 90 };
    const int32_t pad = points(ui, 12);
    const int32_t width = font_width(ui->font, field->text);
    const struct rect clip = ui->canvas.clip;
    // Of a long text, the end is shown.
    const int32_t x = rect.x + min_i32(pad, rect.width - pad - width);
    canvas_frame(&ui->canvas, rect, points(ui, 1), COLOR_ACCENT);
    ui->canvas.clip = rect_within(rect_inset(rect, points(ui, 2)), clip);
    if (field->is_selected && width > 0) {
        canvas_fill(&ui->canvas, (struct rect){x, rect.y + pad / 2, width, rect.height - pad},
                    color_mix(COLOR_BOARD, COLOR_ACCENT, SELECTED_MIX));
    } else {
        canvas_fill(&ui->canvas,
                    (struct rect){x + width, rect.y + pad / 2, points(ui, 1), rect.height - pad},
                    COLOR_ACCENT);
    }
    draw_text(ui, x, rect.y + (rect.height - font_line_height(ui->font)) / 2, COLOR_TEXT, "%s",
              field->text);
    ui->canvas.clip = clip;
}
