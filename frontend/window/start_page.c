#include "frontend/window/start_page.h"

#include "sim/firmware/image.h"
#include "sim/scenario/json.h"

#include <stdlib.h>
#include <string.h>

enum { PAGE_POINTS = 620, ROW_POINTS = 34, GAP_POINTS = 4, DROP_POINTS = 130, TITLE_POINTS = 28 };

static const char *const usual_parts[] = {"stm32f103c8", "stm32f030f4", "stm32f401cc",
                                          "stm32f407vg", "stm32g030f6"};

static void path_of(const struct start_page *page, const char *file, char path[PATH_SIZE]) {
    text_format(path, PATH_SIZE, "%s/%s", page->folder, file);
}

static bool take_demo(void *context, const char *file) {
    struct start_page *page = context;
    struct json json = {0};
    struct error error;
    char path[PATH_SIZE];
    path_of(page, file, path);
    const char *name = text_matches("*.json", file) && json_load(&json, path, &error)
                           ? cJSON_GetStringValue(json_get(json.root, "name"))
                           : NULL;
    if (name != NULL) {
        struct demo *demo = &page->demos[page->demo_count++];
        text_format(demo->file, sizeof demo->file, "%s", file);
        text_format(demo->name, sizeof demo->name, "%s", name);
    }
    json_close(&json);
    return page->demo_count < CHOICES_MAX;
}

static int by_file(const void *a, const void *b) {
    return strcmp(((const struct demo *)a)->file, ((const struct demo *)b)->file);
}

void start_page_init(struct start_page *page, const char *part) {
    text_format(page->part, sizeof page->part, "%s", part[0] != '\0' ? part : usual_parts[0]);
}

void start_page_show_demos(struct start_page *page, struct app *app) {
    if (page->demo_count == 0 && os_locate("demos", page->folder)) {
        os_list_folder(page->folder, take_demo, page);
        qsort(page->demos, page->demo_count, sizeof *page->demos, by_file);
    }
    page->firmware[0] = '\0';
    app->chooses = true;
}

void start_page_open(struct start_page *page, struct reload *reload, struct app *app,
                     const char *path) {
    app->problem[0] = '\0';
    if (image_processor(path) != PROCESSOR_ARM) {
        reload_open(reload, app, path, NULL);
        return;
    }
    text_format(page->firmware, sizeof page->firmware, "%s", path);
    page->is_part_selected = app->chooses = true;
}

static void choose(struct start_page *page, struct reload *reload, struct app *app, size_t choice) {
    char path[PATH_SIZE];
    if (page->firmware[0] != '\0') {
        text_format(page->part, sizeof page->part, "%s", usual_parts[choice]);
        reload_open(reload, app, page->firmware, page->part);
    } else if (choice < page->demo_count) {
        path_of(page, page->demos[choice].file, path);
        reload_open(reload, app, path, NULL);
    }
}

void start_page_press(struct start_page *page, struct reload *reload, struct app *app) {
    for (size_t i = 0; i < page->choice_count && app->problem[0] == '\0'; i++) {
        if (rect_has(page->choices[i], app->mouse_x, app->mouse_y)) {
            choose(page, reload, app, i);
        }
    }
    app->problem[0] = '\0';
}

static void edit_part(struct start_page *page, char character) {
    size_t length = page->is_part_selected ? 0 : strlen(page->part);
    if (character == '\b') {
        length -= length > 0;
    } else if (character > ' ' && length + 1 < sizeof page->part) {
        page->part[length++] = character;
    }
    page->part[length] = '\0';
    page->is_part_selected = false;
}

void start_page_type(struct start_page *page, struct reload *reload, struct app *app,
                     char character) {
    const bool had_problem = app->problem[0] != '\0';
    app->problem[0] = '\0';
    if (character == '\033' && !had_problem) {
        start_page_show_demos(page, app);
        app->chooses = app->reel == NULL;
    } else if (page->firmware[0] == '\0') {
        choose(page, reload, app, (size_t)(character - '1'));
    } else if (character == '\r') {
        reload_open(reload, app, page->firmware, page->part);
    } else if (character != '\033') {
        edit_part(page, character);
    }
}

// Each of these draws at the top of `area`, and takes its room from it.

static struct rect take_row(const struct app *app, struct rect *area, int32_t height_points) {
    const struct rect row = {area->x, area->y, area->width, points(app, height_points)};
    area->y += row.height + points(app, GAP_POINTS);
    return row;
}

static int32_t draw_in(struct app *app, struct rect row, int32_t x, uint32_t color,
                       const char *text) {
    return draw_text(app, row.x + x, row.y + (row.height - font_line_height(app->font)) / 2, color,
                     "%s", text);
}

static void draw_line(struct app *app, struct rect *area, uint32_t color, const char *text) {
    draw_in(app, take_row(app, area, ROW_POINTS - 2 * GAP_POINTS), 0, color, text);
}

static struct rect draw_choice(struct start_page *page, struct app *app, struct rect *area) {
    const struct rect row = page->choices[page->choice_count++] = take_row(app, area, ROW_POINTS);
    canvas_fill(&app->canvas, row,
                rect_has(row, app->mouse_x, app->mouse_y) ? COLOR_RULE : COLOR_RAISED);
    return row;
}

static void draw_demos(struct start_page *page, struct app *app, struct rect *area) {
    static const char *const invitation[] = {"Drop a scenario, a capture or firmware here",
                                             "It is shown again whenever you save or build it"};
    const struct rect drop = take_row(app, area, DROP_POINTS);
    const int32_t pad = points(app, 12);
    canvas_fill(&app->canvas, drop, COLOR_SURFACE);
    canvas_frame(&app->canvas, drop, points(app, 1), COLOR_ACCENT);
    for (int32_t i = 0; i < 2; i++) {
        struct rect line = drop;
        line.y += (2 * i - 1) * pad;
        draw_in(app, line, (drop.width - font_width(app->font, invitation[i])) / 2,
                i == 0 ? COLOR_TEXT : COLOR_FAINT, invitation[i]);
    }
    area->y += pad;
    draw_line(app, area, COLOR_FAINT,
              page->demo_count > 0 ? "Or try a demo:" : "The demos are not installed.");
    for (size_t i = 0; i < page->demo_count; i++) {
        const struct demo *demo = &page->demos[i];
        const struct rect row = draw_choice(page, app, area);
        draw_in(app, row, pad, COLOR_ACCENT, (const char[]){(char)('1' + i), '\0'});
        draw_in(app, row, 3 * pad, COLOR_TEXT, demo->name);
        draw_in(app, row, row.width - pad - font_width(app->font, demo->file), COLOR_FAINT,
                demo->file);
    }
}

static void draw_question(struct start_page *page, struct app *app, struct rect *area) {
    const int32_t pad = points(app, 12);
    char question[256];
    text_format(question, sizeof question, "Which part is %.60s for?",
                os_base_name(page->firmware));
    draw_line(app, area, COLOR_TEXT, question);
    const struct rect field = take_row(app, area, ROW_POINTS);
    const int32_t width = font_width(app->font, page->part);
    canvas_frame(&app->canvas, field, points(app, 1), COLOR_ACCENT);
    canvas_fill(&app->canvas,
                (struct rect){field.x + pad + (page->is_part_selected ? 0 : width),
                              field.y + pad / 2, page->is_part_selected ? width : points(app, 1),
                              field.height - pad},
                color_mix(COLOR_BOARD, COLOR_ACCENT, page->is_part_selected ? 90 : 255));
    draw_in(app, field, pad, COLOR_TEXT, page->part);
    draw_line(app, area, COLOR_FAINT, "Type it and press Enter, or choose one; Esc goes back.");
    for (size_t i = 0; i < COUNT_OF(usual_parts); i++) {
        draw_in(app, draw_choice(page, app, area), pad, COLOR_TEXT, usual_parts[i]);
    }
}

void start_page_draw(struct start_page *page, struct app *app) {
    const struct rect all = app->stage = canvas_bounds(&app->canvas);
    const int32_t width = min_i32(points(app, PAGE_POINTS), all.width - points(app, 20));
    struct rect area = {(all.width - width) / 2, max_i32(0, all.height - points(app, 560)) / 2,
                        width, all.height};
    page->choice_count = app->target_count = 0;
    canvas_fill(&app->canvas, all, COLOR_BOARD);
    font_set_size(app->font, points(app, TITLE_POINTS));
    draw_in(app, take_row(app, &area, 2 * TITLE_POINTS), 0, COLOR_TEXT, "etsim");
    font_set_size(app->font, points(app, TEXT_POINTS + 1));
    (page->firmware[0] != '\0' ? draw_question : draw_demos)(page, app, &area);
    font_set_size(app->font, points(app, TEXT_POINTS));
    draw_remarks(app);
}
