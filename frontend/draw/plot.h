// The current of chosen LEDs over time, with the ET6296Y's frames marked.
#ifndef ETSIM_FRONTEND_DRAW_PLOT_H
#define ETSIM_FRONTEND_DRAW_PLOT_H

#include "frontend/draw/font.h"
#include "sim/recording/playback.h"

enum { PLOT_POINTS = 800, PLOT_SERIES_MAX = 8 };

struct series {
    uint32_t chip, led;
    char name[CHIP_ID_SIZE + 16];
    float ma[PLOT_POINTS];
    int8_t frames[PLOT_POINTS];
};

struct plot {
    uint64_t from_ns, to_ns;
    bool is_averaged; // a point covers several scan frames
    size_t count;
    struct series series[PLOT_SERIES_MAX];
};

// Where a plot is drawn: on a canvas, or into SVG.
struct pen {
    void (*line)(const struct pen *pen, const float *points, size_t count, float thickness,
                 uint32_t color);
    void (*text)(const struct pen *pen, float x, float y, uint32_t color, const char *text);
    float advance, line_height; // of its text
    struct canvas *canvas;
    struct font *font;
    void *context; // for a pen that has no canvas
};

// Set the span, and each series' chip and LED, first.
void plot_collect(struct plot *plot, const struct playback *playback, struct playhead *head,
                  struct board *scratch);
struct pen plot_canvas_pen(struct canvas *canvas, struct font *font);
// Returns the part of `area` inside the axes.
struct rect plot_draw(const struct plot *plot, const struct pen *pen, struct rect area);

#endif
