#include "frontend/ui/start_page.h"

#include "frontend/ui/draw_overlays.h"
#include "frontend/ui/widgets.h"

enum { PAGE_POINTS = 620, ROW_POINTS = 34, GAP_POINTS = 4, DROP_POINTS = 130, TITLE_POINTS = 28 };

static const char *const usual_parts[] = {"stm32f103c8", "stm32f030f4", "stm32f401cc",
                                          "stm32f407vg", "stm32g030f6"};

void start_page_init(struct start_page *page, const char *part) {
    text_format(page->part.text, sizeof page->part.text, "%s",
                part[0] != '\0' ? part : usual_parts[0]);
}

void start_page_show_demos(struct ui *ui) {
    if (ui->start_page.demo_count == 0) {
        ui->shell.list_demos(ui->shell.context, &ui->start_page);
    }
    ui->start_page.firmware[0] = '\0';
    ui->shows_start_page = true;
}

void start_page_open(struct ui *ui, const char *path, bool needs_part) {
    struct start_page *page = &ui->start_page;
    ui->problem[0] = '\0';
    ui->needs_drawing = true;
    if (needs_part) {
        text_format(page->firmware, sizeof page->firmware, "%s", path);
        page->part.is_selected = true;
        ui->shows_start_page = true;
    } else {
        ui->shell.open(ui->shell.context, path, NULL);
    }
}

static void choose(struct ui *ui, size_t choice) {
    struct start_page *page = &ui->start_page;
    if (page->firmware[0] != '\0') {
        start_page_init(page, usual_parts[choice]);
        ui->shell.open(ui->shell.context, page->firmware, page->part.text);
    } else if (choice < page->demo_count) {
        ui->shell.open(ui->shell.context, page->demos[choice].path, NULL);
    }
}

void start_page_press(struct ui *ui) {
    for (size_t i = 0; i < ui->start_page.choice_count && ui->problem[0] == '\0'; i++) {
        if (rect_has(ui->start_page.choices[i], ui->mouse_x, ui->mouse_y)) {
            choose(ui, i);
        }
    }
    ui->problem[0] = '\0';
}

void start_page_type(struct ui *ui, char character) {
    struct start_page *page = &ui->start_page;
    const bool had_problem = ui->problem[0] != '\0';
    ui->problem[0] = '\0';
    if (character == KEY_ESCAPE && !had_problem) {
        start_page_show_demos(ui);
        ui->shows_start_page = ui->recording == NULL;
    } else if (page->firmware[0] == '\0') {
        choose(ui, (size_t)(character - '1'));
    } else if (character == KEY_ENTER) {
        ui->shell.open(ui->shell.context, page->firmware, page->part.text);
    } else if (character != KEY_ESCAPE) {
        text_field_type(&page->part, character);
    }
}

// Each of these draws at the top of `area`, and takes its room from it.

static struct rect take_row(const struct ui *ui, struct rect *area, int32_t height_points) {
    const struct rect row = {area->x, area->y, area->width, points(ui, height_points)};
    area->y += row.height + points(ui, GAP_POINTS);
    return row;
}

static int32_t draw_in(struct ui *ui, struct rect row, int32_t x, uint32_t color,
                       const char *text) {
    return draw_text(ui, row.x + x, row.y + (row.height - font_line_height(ui->font)) / 2, color,
                     "%s", text);
}

static void draw_line(struct ui *ui, struct rect *area, uint32_t color, const char *text) {
    draw_in(ui, take_row(ui, area, ROW_POINTS - 2 * GAP_POINTS), 0, color, text);
}

static struct rect draw_choice(struct start_page *page, struct ui *ui, struct rect *area) {
    const struct rect row = page->choices[page->choice_count++] = take_row(ui, area, ROW_POINTS);
    canvas_fill(&ui->canvas, row,
                rect_has(row, ui->mouse_x, ui->mouse_y) ? COLOR_RULE : COLOR_RAISED);
    return row;
}

static void draw_demos(struct start_page *page, struct ui *ui, struct rect *area) {
    static const char *const invitation[] = {"Drop a scenario, a capture or firmware here",
                                             "It is shown again whenever you save or build it"};
    const struct rect drop = take_row(ui, area, DROP_POINTS);
    const int32_t pad = points(ui, 12);
    canvas_fill(&ui->canvas, drop, COLOR_SURFACE);
    canvas_frame(&ui->canvas, drop, points(ui, 1), COLOR_ACCENT);
    for (int32_t i = 0; i < 2; i++) {
        struct rect line = drop;
        line.y += (2 * i - 1) * pad;
        draw_in(ui, line, (drop.width - font_width(ui->font, invitation[i])) / 2,
                i == 0 ? COLOR_TEXT : COLOR_FAINT, invitation[i]);
    }
    area->y += pad;
    draw_line(ui, area, COLOR_FAINT,
              page->demo_count > 0 ? "Or try a demo:" : "The demos are not installed.");
    for (size_t i = 0; i < page->demo_count; i++) {
        const struct demo *demo = &page->demos[i];
        const struct rect row = draw_choice(page, ui, area);
        draw_in(ui, row, pad, COLOR_ACCENT, (const char[]){(char)('1' + i), '\0'});
        draw_in(ui, row, 3 * pad, COLOR_TEXT, demo->name);
        const char *file = os_base_name(demo->path);
        draw_in(ui, row, row.width - pad - font_width(ui->font, file), COLOR_FAINT, file);
    }
}

static void draw_question(struct start_page *page, struct ui *ui, struct rect *area) {
    const int32_t pad = points(ui, 12);
    char question[256];
    text_format(question, sizeof question, "Which part is %.60s for?",
                os_base_name(page->firmware));
    draw_line(ui, area, COLOR_TEXT, question);
    draw_text_field(ui, take_row(ui, area, ROW_POINTS), &page->part);
    draw_line(ui, area, COLOR_FAINT, "Type it and press Enter, or choose one; Esc goes back.");
    for (size_t i = 0; i < COUNT_OF(usual_parts); i++) {
        draw_in(ui, draw_choice(page, ui, area), pad, COLOR_TEXT, usual_parts[i]);
    }
}

void start_page_draw(struct ui *ui) {
    struct start_page *page = &ui->start_page;
    const struct rect all = ui->stage = canvas_bounds(&ui->canvas);
    const int32_t width = min_i32(points(ui, PAGE_POINTS), all.width - points(ui, 20));
    struct rect area = {(all.width - width) / 2, max_i32(0, all.height - points(ui, 560)) / 2,
                        width, all.height};
    page->choice_count = ui->target_count = 0;
    canvas_fill(&ui->canvas, all, COLOR_BOARD);
    font_set_size(ui->font, points(ui, TITLE_POINTS));
    draw_in(ui, take_row(ui, &area, 2 * TITLE_POINTS), 0, COLOR_TEXT, "etsim");
    font_set_size(ui->font, points(ui, TEXT_POINTS + 1));
    if (page->firmware[0] != '\0') {
        draw_question(page, ui, &area);
    } else {
        draw_demos(page, ui, &area);
    }
    font_set_size(ui->font, points(ui, TEXT_POINTS));
    draw_messages(ui);
}
