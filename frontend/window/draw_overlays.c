// What lies over the rest: an LED's story, the keys, a failed reload, and passing remarks.
#include "frontend/window/app.h"
#include "sim/message_text.h"
#include "sim/report.h"

#include <string.h>

enum { STORY_COLUMNS = 58 };

static const char keys[] = "Space       pause, or play\n"
                           "Up Down     faster, slower; 0 is real time\n"
                           "C R F M     step a clock, row, frame or message\n"
                           "N           next finding or failure\n"
                           "            with Shift, those five go backwards\n"
                           "Left Right  skip; Home and End go all the way\n"
                           "L           loop\n"
                           "1 2 3       registers, bus log, findings\n"
                           "Tab         next chip\n"
                           "S           scope; [ ] or the wheel zoom it\n"
                           "P           save a screenshot\n"
                           "F5          reload\n"
                           "O           open a demo\n"
                           "Esc         close this, or the drawer\n"
                           "Q           quit\n"
                           "\n"
                           "Point at an LED to ask why; click it for a plot,\n"
                           "with Shift to add it. Click or drag the timeline.\n"
                           "Drop a scenario, a capture or firmware to open it.";

// Near (x, y), but all on the screen.
static struct rect draw_card(struct app *app, int32_t x, int32_t y, int32_t text_width,
                             uint32_t edge, const char *text) {
    const int32_t pad = points(app, 10);
    text_width = min_i32(text_width, app->canvas.width - 2 * pad);
    struct rect card = {0, 0, text_width + 2 * pad,
                        font_draw_wrapped(app->font, NULL, 0, 0, text_width, 0, text) + 2 * pad};
    card.x = max_i32(0, min_i32(x, app->canvas.width - card.width));
    card.y = max_i32(0, min_i32(y, app->canvas.height - card.height));
    canvas_tint(&app->canvas, card, COLOR_RAISED, 248);
    canvas_frame(&app->canvas, card, points(app, 1), edge);
    font_draw_wrapped(app->font, &app->canvas, card.x + pad, card.y + pad, text_width, COLOR_TEXT,
                      text);
    return card;
}

static void tell_write(const struct app *app, uint64_t written_ns, struct text *text) {
    struct logged_message kept;
    if (written_ns == TIME_NEVER) {
        text_add(text, "  never written\n");
        return;
    }
    char source[2048] = "";
    text_add(text, "  set at %s", time_format_short(written_ns).text);
    if (bus_log_find(&app->reel->log, written_ns - (written_ns > 0), 1, &kept) &&
        kept.message.t_ns <= written_ns) {
        text_add(text, " by ");
        message_say_bytes(text, &kept.message, 5);
        reel_origin(app->reel, &kept, source, sizeof source);
    }
    text_add(text, "\n");
    report_say_source(text, "    ", source);
}

static void draw_story(struct app *app, const struct lamp *lamp, uint32_t index) {
    static const char *const parts[] = {"red ", "green ", "blue "};
    const struct chip *chip = &app->head.board.chips[index];
    char lines[4096];
    struct text text = TEXT_IN(lines);
    double ma[LEDS_MAX];
    light_of_frame(chip, ma);
    for (size_t i = 0; i < lamp->led_count && i < COUNT_OF(parts); i++) {
        struct led_story story;
        chip_explain(chip, lamp->leds[i], &story);
        text_add(&text, "%s %sLED %u (%s): %s mA\n  %s\n", chip->config.id,
                 lamp->led_count == 3 ? parts[i] : "",
                 lamp->leds[i] + (uint32_t)chip_model(chip)->first_led, story.pins,
                 number_format_real(ma[lamp->leds[i]], 4).text, story.source);
        tell_write(app, story.written_ns, &text);
        if (story.darkness != DARK_NOT) {
            text_add(&text, "  dark: %s\n", story.why_dark);
        }
    }
    const struct rect place =
        leds_place(&app->painter, &app->reel->info.panel.layouts[index], lamp);
    canvas_frame(&app->canvas, rect_inset(place, -points(app, 3)), points(app, 1), COLOR_TEXT);
    draw_card(app, place.x + place.width + points(app, 8), place.y + place.height + points(app, 8),
              STORY_COLUMNS * font_advance(app->font), COLOR_RULE, lines);
}

void draw_remarks(struct app *app) {
    const struct rect stage = app->stage;
    const int32_t margin = points(app, 16);
    if (app->problem[0] != '\0') {
        draw_target(app,
                    draw_card(app, margin, stage.y + margin, stage.width - 3 * margin, COLOR_ERROR,
                              app->problem),
                    ACTION_DISMISS, 0);
    }
    if (app->toast[0] != '\0') {
        draw_card(app, margin, stage.y + stage.height - 3 * margin,
                  font_width(app->font, app->toast), COLOR_ACCENT, app->toast);
    }
}

void draw_overlays(struct app *app) {
    uint32_t chip = 0;
    const struct lamp *lamp = app_lamp_at_mouse(app, &chip);
    if (lamp != NULL && !app->helps) {
        draw_story(app, lamp, chip);
    }
    draw_remarks(app);
    if (app->helps) {
        const int32_t width = 50 * font_advance(app->font);
        canvas_tint(&app->canvas, app->canvas.clip, COLOR_BOARD, 150);
        draw_card(app, (app->canvas.width - width) / 2,
                  app->canvas.height / 2 - 10 * font_line_height(app->font), width, COLOR_ACCENT,
                  keys);
        draw_target(app, app->canvas.clip, ACTION_DISMISS, 0);
    }
}
