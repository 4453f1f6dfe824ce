// The window's state.
#ifndef ETSIM_FRONTEND_UI_STATE_H
#define ETSIM_FRONTEND_UI_STATE_H

#include "frontend/draw/leds.h"
#include "frontend/draw/plot.h"
#include "frontend/ui/recording.h"
#include "frontend/ui/text_field.h"

enum {
    SPEED_COUNT = 15,
    SPEED_REAL_TIME = 8,
    TARGETS_MAX = 256,
    TEXT_POINTS = 13,
    MOUSE_OUTSIDE = -1
};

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
    ACTION_PROMPT, // for an input to the firmware
    ACTION_POWER,  // of the selected chip
    ACTION_RELOAD,
    ACTION_START_PAGE,
    ACTION_QUIT,
};

// A key that types a character is known by that character, without Shift.
enum key {
    KEY_BACKSPACE = '\b',
    KEY_TAB = '\t',
    KEY_ENTER = '\r',
    KEY_ESCAPE = '\033',
    KEY_UP = 256,
    KEY_DOWN,
    KEY_LEFT,
    KEY_RIGHT,
    KEY_HOME,
    KEY_END,
    KEY_F1,
    KEY_F5,
};

// Something on the screen that can be clicked.
struct target {
    struct rect rect;
    enum action action;
    int64_t argument;
};

enum { CHOICES_MAX = 9 }; // one for each digit key

struct demo {
    char path[PATH_SIZE], name[128];
};

struct start_page {
    size_t demo_count;
    struct demo demos[CHOICES_MAX];
    char firmware[PATH_SIZE]; // that is waiting for its part, or empty
    struct text_field part;
    size_t choice_count;
    struct rect choices[CHOICES_MAX];
};

// What the window needs from the operating system. The program around it provides these.
struct ui_shell {
    // Both start a run, which arrives later through ui_set_recording(). `part` is NULL unless the
    // file is Cortex-M firmware.
    void (*open)(void *context, const char *path, const char *part);
    void (*reload)(void *context);
    void (*list_demos)(void *context, struct start_page *page);
    // `result` says what became of it.
    void (*save_screenshot)(void *context, const struct canvas *canvas, struct error *result);
    void *context;
};

struct ui {
    struct ui_shell shell;
    uint64_t wall_ns; // of the current frame, by the caller's clock
    bool needs_drawing, quits;
    bool stays_open; // when a live run ends
    bool shows_start_page;
    struct start_page start_page;

    struct recording *recording; // NULL until a file has been opened
    uint64_t generation;
    struct playhead head;  // at the time that is shown
    struct playhead scope; // where the scope begins
    struct playhead spare; // for the scope and the plot to play on
    struct board scratch;
    struct light light;

    uint64_t t_ns;
    bool paused, loops;
    bool was_playing; // in the previous frame
    bool follows;     // the end of a live run
    bool close_up;    // paused on a clock or a row: shows this very moment, not the frame
    uint32_t speed;
    uint32_t chip;
    enum tab tab;
    enum drawer drawer;
    int32_t scroll, zoom;
    bool shows_help;
    bool shows_prompt;
    struct text_field prompt;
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
extern const uint32_t ui_speeds[SPEED_COUNT];

// How much simulated time passes in `wall_ns` at the chosen speed.
uint64_t ui_simulated_ns(const struct ui *ui, uint64_t wall_ns);
// Shows a short message for a few seconds.
void ui_toast(struct ui *ui, const char *text);
// The lamp under the mouse, or NULL.
const struct lamp *ui_lamp_at_mouse(const struct ui *ui, uint32_t *chip);

static inline int32_t points(const struct ui *ui, int32_t count) {
    return (int32_t)((float)count * ui->scale + 0.5F);
}

#endif
