// The window's state, and what can be done to it. Nothing here knows SDL.
#ifndef ETSIM_FRONTEND_WINDOW_APP_H
#define ETSIM_FRONTEND_WINDOW_APP_H

#include "frontend/draw/leds.h"
#include "frontend/draw/plot.h"
#include "frontend/window/reel.h"

enum { SPEED_COUNT = 15, SPEED_REAL_TIME = 8, TARGETS_MAX = 256, TEXT_POINTS = 13 };

enum tab { TAB_REGISTERS, TAB_BUS, TAB_FINDINGS, TAB_NONE };

enum drawer { DRAWER_NONE, DRAWER_SCOPE, DRAWER_PLOT };

enum action {
    ACTION_PAUSE,
    ACTION_SPEED, // these take 1 or -1
    ACTION_STEP_CLOCK,
    ACTION_STEP_ROW,
    ACTION_STEP_FRAME,
    ACTION_STEP_MESSAGE,
    ACTION_STEP_FINDING,
    ACTION_SKIP,
    ACTION_ZOOM,
    ACTION_CHIP,
    ACTION_GO_TO, // a time
    ACTION_TAB,
    ACTION_SCOPE,
    ACTION_LOOP,
    ACTION_HELP,
    ACTION_DISMISS,
    ACTION_SCREENSHOT,
};

// Something on the screen that can be clicked.
struct target {
    struct rect rect;
    enum action action;
    int64_t argument;
};

struct app {
    struct reel *reel; // NULL until a file has been opened
    bool chooses;      // the start page is shown instead
    uint64_t generation;
    struct playhead head;  // at the time that is shown
    struct playhead scope; // where the scope begins
    struct playhead spare; // for the scope and the plot to play on
    struct board scratch;
    struct light light;

    uint64_t t_ns;
    bool paused, loops, follows;
    bool close_up; // paused on a clock or a row: shows this very moment, not the frame
    uint32_t speed;
    uint32_t chip;
    enum tab tab;
    enum drawer drawer;
    int32_t scroll, zoom;
    bool helps;
    struct plot plot;
    char problem[2048]; // why the last reload failed
    char toast[256];
    uint64_t toast_until_ns;

    struct canvas canvas;
    struct font *font;
    struct led_painter painter;
    float scale; // pixels to a point
    int32_t mouse_x, mouse_y;
    bool drags;
    struct rect stage, side, drawer_area, timeline, drawer_axes;
    uint64_t drawer_from_ns, drawer_to_ns;
    size_t target_count;
    struct target targets[TARGETS_MAX];
};

// In ten-thousandths of real time.
extern const uint32_t app_speeds[SPEED_COUNT];

// Takes the reel over, and stays at the same time if it can.
void app_set_reel(struct app *app, struct reel *reel);
// Moves on by `wall_ns` of real time, and works out the light. False if nothing changed.
bool app_pass(struct app *app, uint64_t wall_ns);
void app_look(struct app *app);
void app_do(struct app *app, enum action action, int64_t argument);
void app_press(struct app *app, bool adds);
void app_drag(struct app *app);
void app_wheel(struct app *app, int32_t turns);
void app_toast(struct app *app, const char *text);
// The lamp under the mouse, or NULL.
const struct lamp *app_lamp_at_mouse(const struct app *app, uint32_t *chip);

// Drawing.

void app_draw(struct app *app);
void draw_side(struct app *app);
void draw_scope(struct app *app);
void draw_overlays(struct app *app);
// Why a file did not load, and passing remarks.
void draw_remarks(struct app *app);

static inline int32_t points(const struct app *app, int32_t count) {
    return (int32_t)((float)count * app->scale + 0.5F);
}

int32_t draw_text(struct app *app, int32_t x, int32_t y, uint32_t color, const char *format, ...)
    PRINTF_LIKE(5, 6);
void draw_target(struct app *app, struct rect rect, enum action action, int64_t argument);
// Returns where the next may begin.
int32_t draw_button(struct app *app, int32_t x, int32_t y, const char *label, bool on,
                    enum action action, int64_t argument);
uint32_t severity_color(enum severity severity);
// Where a time falls across `rect`.
int32_t time_to_x(struct rect rect, uint64_t from_ns, uint64_t to_ns, uint64_t t_ns);

#endif
