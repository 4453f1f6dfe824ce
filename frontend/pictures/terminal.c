#include "frontend/pictures/terminal.h"

#include "bus/base/os.h"
#include "bus/base/unicode.h"
#include "frontend/draw/leds.h"
#include "sim/report.h"

#include <stdlib.h>
#include <string.h>

bool terminal_has_color(FILE *file) {
    const char *no_color = getenv("NO_COLOR");
    const char *kind = getenv("TERM");
    return os_is_terminal(file) && (no_color == NULL || no_color[0] == '\0') &&
           (kind == NULL || strcmp(kind, "dumb") != 0);
}

void terminal_print(FILE *file, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = length >= 0 ? malloc((size_t)length + 1) : NULL;
    if (text == NULL) {
        return;
    }
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    const char *plain = text;
    for (const char *at = text; *at != '\0';) {
        const char *start = at;
        const uint32_t character = unicode_next(&at);
        if ((unicode_is_control(character) && character != '\n') ||
            character == UNICODE_REPLACEMENT) {
            const uint32_t code = character == UNICODE_REPLACEMENT ? (uint8_t)*start : character;
            text[start - text] = '\0';
            os_print(file, plain);
            fprintf(file, "\\x%02X", code);
            plain = at;
        }
    }
    os_print(file, plain);
    free(text);
}

void terminal_print_indented(FILE *file, const char *indent, const char *text) {
    while (*text != '\0') {
        const size_t length = strcspn(text, "\n");
        terminal_print(file, "%s%.*s\n", indent, (int)length, text);
        text += length + (text[length] != '\0');
    }
}

void terminal_complain(const char *text) {
    fflush(stdout);
    terminal_print(stderr, "etsim: %s\n", text);
}

void terminal_print_findings(FILE *file, const struct board *board, uint64_t hidden_codes) {
    for (const struct finding *finding = board->findings.items;
         finding < board->findings.items + board->findings.count; finding++) {
        char head[160];
        struct text text = TEXT_IN(head);
        report_say_finding(&text, board, finding);
        if (!(hidden_codes & BIT64(finding->key.code))) {
            char frames[4096];
            text = TEXT_IN(frames);
            report_say_source(&text, "      ", &board->findings.sources[finding->source]);
            terminal_print(file, "  %s\n    %s\n%s", head, finding->message, frames);
        }
    }
}

struct sketch {
    FILE *file;
    bool color;
    const struct layout *layout;
    const struct chip *chip;
    const double *ma;
};

static void put_colored(const struct sketch *sketch, const struct lamp *lamp, const char *text) {
    const uint32_t color = 0x262626 + color_scale(leds_color(lamp, sketch->chip, sketch->ma), 217);
    char colored[48];
    text_format(colored, sizeof colored, "\033[38;2;%u;%u;%um%s\033[0m", color >> 16,
                color >> 8 & 0xFF, color & 0xFF, text);
    os_print(sketch->file, colored);
}

// Without colour, a pixel is its colour in hex, and an LED one of . - + # by its current.
static void put_lamp(const struct sketch *sketch, const struct lamp *lamp) {
    const double share = sketch->ma[lamp->leds[0]] /
                         chip_model(sketch->chip)->for_people->full_scale_ma(sketch->chip);
    if (lamp->led_count == 0) {
        fputs("  ", sketch->file);
    } else if (sketch->color) {
        put_colored(sketch, lamp, lamp->led_count == 3 ? "\u2588\u2588 " : "\u25CF ");
    } else if (lamp->led_count == 1) {
        fprintf(sketch->file, "%c ", ".-+#"[(share > 0) + (share > 0.05) + (share > 0.2)]);
    } else if (lamp_is_lit(lamp, sketch->ma)) {
        fprintf(sketch->file, "%06X ", leds_color(lamp, sketch->chip, sketch->ma));
    } else {
        fputs("...... ", sketch->file);
    }
}

static uint32_t draw_digits(const struct sketch *sketch) {
    static const char *const segments[] = {" a  ", "fgb ", "edch"};
    static const char *const strokes[] = {" _  ", "|_| ", "|_|."};
    for (size_t line = 0; line < COUNT_OF(segments); line++) {
        fputs("  ", sketch->file);
        for (size_t i = 0; i < sketch->layout->lamp_count / 2; i++) {
            const char segment = segments[line][i % 4];
            const struct lamp *lamp =
                segment != ' '
                    ? &sketch->layout->lamps[i / 4 * SEGMENTS_PER_DIGIT + (size_t)(segment - 'a')]
                    : NULL;
            const char stroke[] = {strokes[line][i % 4], '\0'};
            if (lamp == NULL || !lamp_is_lit(lamp, sketch->ma)) {
                fputc(' ', sketch->file);
            } else if (sketch->color) {
                put_colored(sketch, lamp, stroke);
            } else {
                fputs(stroke, sketch->file);
            }
        }
        fputc('\n', sketch->file);
    }
    return COUNT_OF(segments);
}

static uint32_t draw_rows(const struct sketch *sketch) {
    const struct layout *layout = sketch->layout;
    for (uint32_t i = 0; i < layout->lamp_count; i++) {
        fputs(i % layout->columns == 0 ? "  " : "", sketch->file);
        put_lamp(sketch, &layout->lamps[i]);
        terminal_print(sketch->file, "%s%s", layout->lamps[i].label,
                       (i + 1) % layout->columns == 0 ? "\n" : "");
    }
    return layout->lamp_count / layout->columns;
}

uint32_t terminal_draw(FILE *file, bool color, const struct panel *panel, const struct board *board,
                       const struct light *light) {
    uint32_t lines = 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const struct sketch sketch = {file, color, &panel->layouts[i], &board->chips[i],
                                      light->ma + board->chips[i].led_offset};
        terminal_print(file, "%s at %-12s\n", sketch.chip->config.id,
                       time_format_short(board->now_ns).text);
        lines += 1 + (sketch.layout->kind == LAYOUT_DIGITS ? draw_digits : draw_rows)(&sketch);
    }
    return lines;
}

void terminal_animate(FILE *file, struct animation *animation) {
    const uint64_t frames = animation_frame_count(animation);
    const bool moves = os_is_terminal(file);
    for (uint64_t frame = moves ? 0 : frames / 2; frame < frames; frame++) {
        animation_expose(animation, frame);
        const uint32_t lines = terminal_draw(file, terminal_has_color(file), animation->panel,
                                             &animation->head.board, &animation->light);
        if (!moves || frame + 1 == frames) {
            return;
        }
        fflush(file);
        os_sleep(NS_PER_S / animation->fps);
        char up[16];
        text_format(up, sizeof up, "\033[%uA", lines);
        os_print(file, up);
    }
}
