#include "frontend/ui/draw_side.h"

#include "frontend/ui/widgets.h"
#include "sim/message_text.h"
#include "sim/report.h"

#include <string.h>

enum { FRESH_MS = 300, MESSAGES_BEFORE = 4 };

// Lines are written down a column that scrolls.
struct column {
    struct ui *ui;
    int32_t x, y, width, line;
};

static void write_wrapped(struct column *column, int32_t indent, uint32_t color, const char *text) {
    column->y += font_draw_wrapped(column->ui->font, &column->ui->canvas, column->x + indent,
                                   column->y, column->width - indent, color, text);
}

// What the chip's latest message changed stays marked; while playing, so does what changed
// a moment ago.
static uint64_t fresh_since_ns(const struct ui *ui, const struct chip *chip) {
    struct logged_message last;
    uint64_t written_ns = 1;
    for (size_t address = 0; address < chip->register_span; address++) {
        written_ns = max_u64(written_ns, chip_written_ns(chip)[address] != TIME_NEVER
                                             ? chip_written_ns(chip)[address]
                                             : 0);
    }
    const uint64_t moment_ns = ui->paused ? 0 : ui_simulated_ns(ui, FRESH_MS * NS_PER_MS);
    const uint64_t since_ns = ui->t_ns - min_u64(ui->t_ns, moment_ns);
    return bus_log_find(&ui->recording->log, written_ns - 1, 1, &last)
               ? min_u64(since_ns, last.message.t_ns)
               : 0;
}

static uint32_t value_color(const struct chip *chip, uint32_t address, uint64_t since_ns,
                            uint32_t usual) {
    return chip_changed_ns(chip)[address] != TIME_NEVER &&
                   chip_changed_ns(chip)[address] >= since_ns
               ? COLOR_WARNING
               : usual;
}

static void draw_fields(struct column *column, const struct chip *chip,
                        const struct register_row *row, uint32_t place, uint64_t since_ns) {
    struct ui *ui = column->ui;
    const uint32_t address = register_address(row, place);
    const int32_t advance = font_advance(ui->font);
    draw_text(ui, column->x, column->y, COLOR_ACCENT, "%02X %s", address, row->name);
    draw_text(ui, column->x + 19 * advance, column->y,
              value_color(chip, address, since_ns, COLOR_FAINT), "%02X",
              chip_registers(chip)[address]);
    column->y += column->line;
    for (const struct field *field = row->fields;
         field < row->fields + REGISTER_FIELDS_MAX && field->name != NULL; field++) {
        char words[128];
        struct text text = TEXT_IN(words);
        field_say(&text, field, chip_registers(chip)[address], place);
        if (text.length > 0 && row->mask != 0) {
            draw_text(ui, column->x + 3 * advance, column->y, COLOR_FAINT, "%s", field->name);
            write_wrapped(column, 19 * advance, value_color(chip, address, since_ns, COLOR_TEXT),
                          words);
        }
    }
}

static void draw_run(struct column *column, const struct chip *chip, const struct register_row *row,
                     uint64_t since_ns) {
    struct ui *ui = column->ui;
    const uint32_t per_line = 12;
    draw_text(ui, column->x, column->y, COLOR_ACCENT, "%02X %s", row->address, row->name);
    for (uint32_t place = 0; place < register_count(row); place++) {
        const uint32_t address = register_address(row, place);
        if (place % per_line == 0) {
            column->y += column->line;
            draw_text(ui, column->x, column->y, COLOR_FAINT, "   %02X:", address);
        }
        draw_text(ui, column->x + font_advance(ui->font) * (int32_t)(7 + 3 * (place % per_line)),
                  column->y,
                  value_color(chip, address, since_ns,
                              chip_registers(chip)[address] != 0 ? COLOR_TEXT
                                                                 : color_scale(COLOR_FAINT, 170)),
                  "%02X", chip_registers(chip)[address]);
    }
    column->y += column->line;
}

static void draw_registers(struct column *column) {
    struct ui *ui = column->ui;
    const struct chip *chip = &ui->head.board.chips[ui->chip];
    const struct register_map *map = &chip_model(chip)->registers;
    const struct supply supply = light_supply(chip);
    const uint64_t since_ns = fresh_since_ns(ui, chip);
    char line[160];
    text_format(line, sizeof line, "%s%s", chip->config.id,
                ui->head.board.chip_count > 1 ? "  \u25B8" : "");
    const int32_t x = draw_button(ui, column->x, column->y, line, false, ACTION_CHIP, 1);
    draw_text(ui, x + points(ui, 4), column->y + points(ui, 3),
              chip->device.powered ? COLOR_WARNING : COLOR_ERROR, "%s%s",
              chip->device.powered ? "" : "no power", chip_irq(chip) ? "IRQ low" : "");
    column->y += column->line + points(ui, 10);
    text_format(line, sizeof line, "%s%s, %s mA average, %s mA peak",
                supply.refresh_hz > 0 ? number_format_real(supply.refresh_hz, 0).text : "no scan",
                supply.refresh_hz > 0 ? " Hz" : "", number_format_real(supply.average_ma, 1).text,
                number_format_real(supply.peak_ma, 1).text);
    write_wrapped(column, 0, COLOR_FAINT, line);
    if (chip_has_voltages(chip)) {
        text_format(line, sizeof line, "%s W in the chip",
                    number_format_real(chip_steady_power_w(chip), 2).text);
        write_wrapped(column, 0, COLOR_FAINT, line);
    }
    for (const struct register_row *row = map->rows; row < map->rows + map->count; row++) {
        column->y += points(ui, 5);
        for (uint32_t place = 0; place < register_count(row) && register_count(row) <= 4; place++) {
            draw_fields(column, chip, row, place, since_ns);
        }
        if (register_count(row) > 4) {
            draw_run(column, chip, row, since_ns);
        }
    }
}

// The one at the top, and how many that is after the last that has ended. The scroll stops where
// the messages do.
static bool first_to_list(struct ui *ui, struct logged_message *kept, int64_t *place) {
    struct bus_log *log = &ui->recording->log;
    *place = !bus_log_find(log, ui->t_ns, -1, kept);
    if (*place > 0 && !bus_log_find(log, ui->t_ns, 1, kept)) {
        return false;
    }
    while (*place > 1 - MESSAGES_BEFORE && bus_log_step(log, -1, kept)) {
        --*place;
    }
    const int64_t direction = ui->scroll < 0 ? -1 : 1;
    int32_t scrolled = 0;
    while (scrolled != ui->scroll && bus_log_step(log, direction, kept)) {
        scrolled += (int32_t)direction;
    }
    ui->scroll = scrolled;
    *place += scrolled;
    return true;
}

static void draw_bus(struct column *column) {
    struct ui *ui = column->ui;
    struct logged_message kept;
    int64_t place = 0;
    const bool has_any = first_to_list(ui, &kept, &place);
    for (bool more = has_any; more && column->y < ui->side.y + ui->side.height;
         more = bus_log_step(&ui->recording->log, 1, &kept), place++) {
        char bytes[128];
        char meaning[130];
        struct text text = TEXT_IN(bytes);
        message_say_bytes(&text, &kept.message, 7);
        text = TEXT_IN(meaning);
        message_say_meaning(&text, &ui->head.board, &kept.message, kept.pointer);
        text_mark_cut(&text);
        const int32_t indent = 2 * font_advance(ui->font);
        const int32_t height =
            column->line +
            font_draw_wrapped(ui->font, NULL, 0, 0, column->width - indent, 0, meaning) +
            points(ui, 6);
        const struct rect rect = {ui->side.x, column->y - points(ui, 3), ui->side.width, height};
        canvas_fill(&ui->canvas, rect, place == 0 ? COLOR_RAISED : COLOR_SURFACE);
        draw_target(ui, rect, ACTION_GO_TO, (int64_t)kept.message.end_ns);
        const uint64_t t_ns = kept.message.t_ns;
        const struct short_text when = t_ns < NS_PER_S
                                           ? time_format_short(t_ns)
                                           : time_format(t_ns - t_ns % (100 * NS_PER_US));
        const int32_t x = draw_text(ui, column->x, column->y, COLOR_FAINT, "%-9s ", when.text);
        draw_text(ui, x, column->y, place <= 0 ? COLOR_ACCENT : COLOR_FAINT, "%s", bytes);
        column->y += column->line;
        write_wrapped(column, indent, place <= 0 ? COLOR_TEXT : COLOR_FAINT, meaning);
        column->y += points(ui, 6);
    }
    write_wrapped(column, 0, COLOR_FAINT, !has_any ? "No messages." : "");
}

static void draw_entry(struct column *column, uint64_t t_ns, uint32_t color, const char *head,
                       const char *text) {
    struct ui *ui = column->ui;
    const int32_t top = column->y;
    write_wrapped(column, 0, color, head);
    write_wrapped(column, 0, COLOR_TEXT, text);
    canvas_fill(&ui->canvas,
                (struct rect){ui->side.x + points(ui, 2), top, points(ui, 3), column->y - top},
                t_ns == ui->t_ns ? color : COLOR_SURFACE);
    draw_target(ui, (struct rect){ui->side.x, top, ui->side.width, column->y - top}, ACTION_GO_TO,
                (int64_t)t_ns);
    column->y += column->line / 2;
}

static void draw_findings(struct column *column) {
    const struct recording *recording = column->ui->recording;
    for (size_t i = 0; i < recording->failure_count; i++) {
        draw_entry(column, recording->failures[i].t_ns, COLOR_ERROR, "failed",
                   recording->failures[i].text);
    }
    for (const struct finding *finding = recording->findings.items;
         finding < recording->findings.items + recording->findings.count; finding++) {
        char head[160];
        struct text text = TEXT_IN(head);
        report_say_finding(&text, &column->ui->head.board, finding);
        char body[2048];
        text = TEXT_IN(body);
        text_add(&text, "%s\n", finding->message);
        report_say_source(&text, " ", &recording->findings.sources[finding->source]);
        draw_entry(column, finding->t_ns, severity_color(finding_severity(finding)), head, body);
    }
    write_wrapped(column, 0, COLOR_GOOD,
                  recording->failure_count + recording->findings.count == 0 ? "No findings." : "");
}

void draw_side(struct ui *ui) {
    static void (*const pages[])(struct column *) = {draw_registers, draw_bus, draw_findings};
    const struct rect side = ui->side;
    const int32_t margin = points(ui, 12);
    const int32_t top = side.y + points(ui, 42);
    char findings[32];
    text_format(findings, sizeof findings, "Findings %zu",
                ui->recording->findings.count + ui->recording->failure_count);
    const char *const labels[] = {"Registers", "Bus", findings};
    canvas_fill(&ui->canvas, side, COLOR_SURFACE);
    canvas_frame(&ui->canvas, side, 1, COLOR_RAISED);
    int32_t x = side.x + margin;
    for (enum tab tab = 0; tab < TAB_NONE; tab++) {
        x = draw_button(ui, x, side.y + points(ui, 8), labels[tab], ui->tab == tab, ACTION_TAB,
                        tab);
    }
    ui->canvas.clip = rect_within(
        (struct rect){side.x + 1, top - points(ui, 3), side.width - 2, side.y + side.height - top},
        canvas_bounds(&ui->canvas));
    struct column column = {ui, side.x + margin, top, side.width - 2 * margin,
                            font_line_height(ui->font)};
    // The bus log scrolls by messages, about the present one.
    if (ui->tab != TAB_BUS) {
        ui->scroll = max_i32(0, ui->scroll);
        column.y -= ui->scroll * column.line;
    }
    pages[ui->tab](&column);
    if (ui->tab != TAB_BUS) {
        ui->scroll -= max_i32(0, (side.y + side.height - column.y) / column.line);
    }
    ui->canvas.clip = canvas_bounds(&ui->canvas);
}
