#include "frontend/ui/draw_overlays.h"

#include "frontend/ui/widgets.h"
#include "sim/message_text.h"
#include "sim/report.h"

#include <string.h>

enum { STORY_COLUMNS = 58, PROMPT_COLUMNS = 58, PROMPT_POINTS = 34 };

static const char keys[] = "Space       pause or play, with the firmware\n"
                           "Up Down     faster, slower; 0 is real time\n"
                           "C R F M     step a clock, row, frame or message\n"
                           "N           next finding or failure\n"
                           "            with Shift, those five go backwards\n"
                           "Left Right  skip; Home and End go to the ends\n"
                           "L           loop\n"
                           "Enter       give the firmware an input\n"
                           "W           switch the chip's power off or on\n"
                           "1 2 3       registers, bus log, findings\n"
                           "Tab         next chip\n"
                           "S           scope; [ ] or the wheel zoom it\n"
                           "P           save a screenshot\n"
                           "F5          reload\n"
                           "O           open a demo\n"
                           "Esc         close this, or the drawer\n"
                           "Q           quit\n"
                           "\n"
                           "Point at an LED for details. Click it for a plot,\n"
                           "with Shift to add it. Click or drag the timeline.\n"
                           "Drop a scenario, a capture or firmware to open it.";

// Near (x, y), but all on the screen.
static struct rect draw_card(struct ui *ui, int32_t x, int32_t y, int32_t text_width, uint32_t edge,
                             const char *text) {
    const int32_t pad = points(ui, 10);
    text_width = min_i32(text_width, ui->canvas.width - 2 * pad);
    struct rect card = {0, 0, text_width + 2 * pad,
                        font_draw_wrapped(ui->font, NULL, 0, 0, text_width, 0, text) + 2 * pad};
    card.x = max_i32(0, min_i32(x, ui->canvas.width - card.width));
    card.y = max_i32(0, min_i32(y, ui->canvas.height - card.height));
    canvas_tint(&ui->canvas, card, COLOR_RAISED, 248);
    canvas_frame(&ui->canvas, card, points(ui, 1), edge);
    font_draw_wrapped(ui->font, &ui->canvas, card.x + pad, card.y + pad, text_width, COLOR_TEXT,
                      text);
    return card;
}

static void tell_write(const struct ui *ui, uint64_t written_ns, struct text *text) {
    struct logged_message kept;
    if (written_ns == TIME_NEVER) {
        text_add(text, "  never written\n");
        return;
    }
    char source[2048] = "";
    text_add(text, "  set at %s", time_format_short(written_ns).text);
    if (bus_log_find(&ui->recording->log, written_ns - (written_ns > 0), 1, &kept) &&
        kept.message.t_ns <= written_ns) {
        text_add(text, " by ");
        message_say_bytes(text, &kept.message, 5);
        recording_origin(ui->recording, &kept, source, sizeof source);
    }
    text_add(text, "\n");
    report_say_source(text, "    ", source);
}

static void draw_story(struct ui *ui, const struct lamp *lamp, uint32_t index) {
    static const char *const parts[] = {"red ", "green ", "blue "};
    const struct chip *chip = &ui->head.board.chips[index];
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
        tell_write(ui, story.written_ns, &text);
        if (story.darkness != DARK_NOT) {
            text_add(&text, "  dark: %s\n", story.why_dark);
        }
    }
    const struct rect place =
        leds_place(&ui->painter, &ui->recording->info.panel.layouts[index], lamp);
    canvas_frame(&ui->canvas, rect_inset(place, -points(ui, 3)), points(ui, 1), COLOR_TEXT);
    draw_card(ui, place.x + place.width + points(ui, 8), place.y + place.height + points(ui, 8),
              STORY_COLUMNS * font_advance(ui->font), COLOR_RULE, lines);
}

void draw_messages(struct ui *ui) {
    const struct rect stage = ui->stage;
    const int32_t margin = points(ui, 16);
    if (ui->problem[0] != '\0') {
        draw_target(ui,
                    draw_card(ui, margin, stage.y + margin, stage.width - 3 * margin, COLOR_ERROR,
                              ui->problem),
                    ACTION_DISMISS, 0);
    }
    if (ui->toast[0] != '\0') {
        draw_card(ui, margin, stage.y + stage.height - 3 * margin,
                  min_i32(font_width(ui->font, ui->toast), stage.width - 3 * margin), COLOR_ACCENT,
                  ui->toast);
    }
}

static void draw_prompt(struct ui *ui) {
    const int32_t margin = points(ui, 16);
    const struct rect card = draw_card(
        ui, margin, ui->stage.y + margin, PROMPT_COLUMNS * font_advance(ui->font), COLOR_RULE,
        "Type an input, such as PA0=0, 17=1, adc:3=2048, i2c:0x68=ack or power:1=off.\n"
        "Enter sends it, and Esc closes this.");
    const struct rect field = {card.x, card.y + card.height, card.width, points(ui, PROMPT_POINTS)};
    canvas_fill(&ui->canvas, field, COLOR_BOARD);
    draw_text_field(ui, field, &ui->prompt);
}

void draw_overlays(struct ui *ui) {
    uint32_t chip = 0;
    const struct lamp *lamp = ui_lamp_at_mouse(ui, &chip);
    if (lamp != NULL && !ui->shows_help) {
        draw_story(ui, lamp, chip);
    }
    draw_messages(ui);
    if (ui->shows_prompt) {
        draw_prompt(ui);
    }
    if (ui->shows_help) {
        const int32_t width = 50 * font_advance(ui->font);
        canvas_tint(&ui->canvas, ui->canvas.clip, COLOR_BOARD, 150);
        draw_card(ui, (ui->canvas.width - width) / 2,
                  ui->canvas.height / 2 - 11 * font_line_height(ui->font), width, COLOR_ACCENT,
                  keys);
        draw_target(ui, ui->canvas.clip, ACTION_DISMISS, 0);
    }
}
