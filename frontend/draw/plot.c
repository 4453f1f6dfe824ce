#include "frontend/draw/plot.h"

#include "sim/recording/exposure.h"

#include <math.h>
#include <string.h>

// Further apart than this, points would miss most of the frames, and mark the rest at random.
enum { MARKED_STEP_MOST_MS = 50 };

static uint64_t time_of_point(const struct plot *plot, uint32_t point) {
    return plot->from_ns +
           (uint64_t)((uint128)(plot->to_ns - plot->from_ns) * point / (PLOT_POINTS - 1));
}

// Where points are frames apart, each is the average since the one before, so that no light is
// missed and nothing beats with their spacing. They are whole frames apart, as exposures are.
static void collect_chip(struct plot *plot, uint32_t index, const struct playback *playback,
                         struct playhead *head, struct board *scratch) {
    const struct board *board = &head->board;
    const struct chip *chip = &board->chips[index];
    for (uint32_t point = 0; point < PLOT_POINTS; point++) {
        struct light light;
        struct light_mark mark;
        const uint64_t t_ns = time_of_point(plot, point);
        const uint64_t before_ns = board->now_ns;
        const uint64_t frames =
            point > 0 ? (t_ns - min_u64(t_ns, before_ns)) / light_frame_ns(chip) : 0;
        if (frames >= 2) {
            const uint64_t clocks = frames * chip_model(chip)->for_time->frame_clocks(chip);
            light_mark(chip, &mark);
            playback_seek(playback, head,
                          before_ns + oscillator_duration_ns(&chip->oscillator, clocks));
        } else {
            playback_seek(playback, head, t_ns);
        }
        if (frames >= 2 && board->now_ns > before_ns) {
            light_since(chip, &mark, light.ma + chip->led_offset);
            plot->is_averaged = true;
        } else {
            exposure_take(&head->cursor, board, light_frame_ns(chip), scratch, &light);
        }
        for (struct series *series = plot->series; series < plot->series + plot->count; series++) {
            struct led_story story;
            if (series->chip == index) {
                chip_explain(chip, series->led, &story);
                series->ma[point] = (float)light.ma[chip->led_offset + series->led];
                series->frames[point] = (int8_t)story.frame;
            }
        }
    }
}

void plot_collect(struct plot *plot, const struct playback *playback, struct playhead *head,
                  struct board *scratch) {
    uint32_t collected = 0;
    plot->is_averaged = false;
    for (struct series *series = plot->series; series < plot->series + plot->count; series++) {
        const struct chip *chip = &head->board.chips[series->chip];
        if (!(collected & BIT(series->chip))) {
            collected |= BIT(series->chip);
            collect_chip(plot, series->chip, playback, head, scratch);
        }
        text_format(series->name, sizeof series->name, "%s LED %u", chip->config.id,
                    series->led + chip_model(chip)->first_led);
    }
}

// 1, 2 or 5 times a power of ten.
static double round_step(double least) {
    const double power = pow(10, floor(log10(least)));
    const double factor = least / power <= 2 ? 2 : 5;
    return least / power <= 5 ? factor * power : 10 * power;
}

static void rule(const struct pen *pen, float x0, float y0, float x1, float y1, uint32_t color) {
    pen->line(pen, (const float[]){x0, y0, x1, y1}, 2, 1, color);
}

struct axes {
    float left, top, width, height;
    double top_ma;
};

static void draw_axes(const struct plot *plot, const struct pen *pen, struct axes *axes) {
    double most = 0.001;
    for (size_t i = 0; i < plot->count * PLOT_POINTS; i++) {
        most = fmax(most, plot->series[i / PLOT_POINTS].ma[i % PLOT_POINTS]);
    }
    const double step_ma = round_step(most / fmax(1, axes->height / pen->line_height / 2));
    const uint32_t steps = (uint32_t)ceil(most / step_ma * 1.02);
    axes->top_ma = steps * step_ma;
    for (uint32_t i = 0; i <= steps; i++) {
        char label[48];
        const float y = roundf(axes->top + axes->height * (1 - (float)i / (float)steps));
        text_format(label, sizeof label, "%s mA", number_format_real(i * step_ma, 5).text);
        rule(pen, axes->left, y, axes->left + axes->width, y, i == 0 ? COLOR_FAINT : COLOR_RAISED);
        pen->text(pen, axes->left - pen->advance * (float)(strlen(label) + 1),
                  y - pen->line_height / 2, COLOR_FAINT, label);
    }
    const double span_ns = (double)max_u64(1, plot->to_ns - plot->from_ns);
    const uint64_t step_ns =
        max_u64(1, (uint64_t)round_step(span_ns / fmax(1, axes->width / pen->advance / 13)));
    for (uint64_t t_ns = (plot->from_ns + step_ns - 1) / step_ns * step_ns; t_ns <= plot->to_ns;
         t_ns += step_ns) {
        const struct short_text label = time_format(t_ns);
        const float x =
            roundf(axes->left + axes->width * (float)((double)(t_ns - plot->from_ns) / span_ns));
        rule(pen, x, axes->top + axes->height, x, axes->top + axes->height + 4, COLOR_FAINT);
        pen->text(pen, x - pen->advance * (float)strlen(label.text) / 2,
                  axes->top + axes->height + 5, COLOR_FAINT, t_ns > 0 ? label.text : "   0");
    }
}

// Marks that would crowd each other are left out.
static void mark_frames(const struct series *series, const struct pen *pen,
                        const struct axes *axes) {
    float last_x = -1000;
    for (uint32_t point = 0; point < PLOT_POINTS; point++) {
        const float x = roundf(axes->left + axes->width * (float)point / (PLOT_POINTS - 1));
        if (series->frames[point] >= 0 &&
            (point == 0 || series->frames[point] != series->frames[point - 1]) &&
            x - last_x > 3.5F * pen->advance) {
            char label[16];
            text_format(label, sizeof label, "f%d", series->frames[point]);
            rule(pen, x, axes->top - pen->line_height, x, axes->top + axes->height, COLOR_RULE);
            pen->text(pen, x + 3, axes->top - pen->line_height, COLOR_FAINT, label);
            last_x = x;
        }
    }
}

struct rect plot_draw(const struct plot *plot, const struct pen *pen, struct rect area) {
    static const uint32_t colors[PLOT_SERIES_MAX] = {COLOR_ERROR,   COLOR_GOOD, COLOR_ACCENT,
                                                     COLOR_WARNING, 0xC792EA,   0x5FE0D8,
                                                     0xFF9CC8,      COLOR_TEXT};
    struct axes axes = {(float)area.x + 11 * pen->advance, (float)area.y + 2.6F * pen->line_height,
                        fmaxf(1, (float)area.width - 16 * pen->advance),
                        fmaxf(1, (float)area.height - 4.2F * pen->line_height), 0};
    float legend_x = axes.left;
    draw_axes(plot, pen, &axes);
    const uint64_t step_ns = time_of_point(plot, 1) - plot->from_ns;
    if (step_ns <= MARKED_STEP_MOST_MS * NS_PER_MS) {
        mark_frames(&plot->series[0], pen, &axes);
    } else if (plot->is_averaged) {
        char caption[80];
        text_format(caption, sizeof caption, "each point is the average over %s",
                    time_format_short(step_ns).text);
        pen->text(pen, axes.left, axes.top - 1.2F * pen->line_height, COLOR_FAINT, caption);
    }
    for (size_t i = 0; i < plot->count; i++) {
        float points[2 * PLOT_POINTS];
        for (size_t point = 0; point < PLOT_POINTS; point++) {
            points[2 * point] = axes.left + axes.width * (float)point / (PLOT_POINTS - 1);
            points[2 * point + 1] =
                axes.top + axes.height * (float)(1 - plot->series[i].ma[point] / axes.top_ma);
        }
        const uint32_t color = plot->count == 1 ? COLOR_ACCENT : colors[i];
        pen->line(pen, points, PLOT_POINTS, pen->advance / 5, color);
        pen->text(pen, legend_x, (float)area.y + pen->line_height / 3, color, plot->series[i].name);
        legend_x += pen->advance * (float)(strlen(plot->series[i].name) + 3);
    }
    return (struct rect){(int32_t)axes.left, (int32_t)axes.top, (int32_t)axes.width,
                         (int32_t)axes.height};
}

static void line_on_canvas(const struct pen *pen, const float *points, size_t count,
                           float thickness, uint32_t color) {
    for (; count > 1; count--, points += 2) {
        canvas_line(pen->canvas, points[0], points[1], points[2], points[3], thickness, color);
    }
}

static void text_on_canvas(const struct pen *pen, float x, float y, uint32_t color,
                           const char *text) {
    font_draw(pen->font, pen->canvas, (int32_t)x, (int32_t)y, color, text);
}

struct pen plot_canvas_pen(struct canvas *canvas, struct font *font) {
    return (struct pen){line_on_canvas,
                        text_on_canvas,
                        (float)font_advance(font),
                        (float)font_line_height(font),
                        canvas,
                        font,
                        NULL};
}
