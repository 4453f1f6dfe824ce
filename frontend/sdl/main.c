// etsim-view: opens the window, and shows the canvas in it.
#include "bus/base/os.h"
#include "frontend/pictures/font_file.h"
#include "frontend/sdl/events.h"
#include "frontend/sdl/shell.h"
#include "frontend/session/viewer.h"

enum { WIDTH = 1180, HEIGHT = 720, FRAME_US = 16667, IDLE_MS = 125, CHORES_MS = 90 };

struct window {
    SDL_Window *window;
    float density; // pixels to one of SDL's units
    float scale;   // SDL's units to a point
    char title[512];
    struct reload reload;
    FILE *tape, *lifeline; // NULL if no etsim started it
    struct ui ui;
};

static void set_title(struct window *window) {
    char title[sizeof window->title];
    struct text text = TEXT_IN(title);
    ui_say_title(&window->ui, &text);
    if (strcmp(title, window->title) != 0) {
        SDL_SetWindowTitle(window->window, memcpy(window->title, title, sizeof title));
    }
}

static void present(struct window *window) {
    struct ui *ui = &window->ui;
    SDL_Surface *surface = SDL_GetWindowSurface(window->window);
    struct error error;
    int width = 1;
    if (surface != NULL && (surface->w != ui->canvas.width || surface->h != ui->canvas.height)) {
        canvas_close(&ui->canvas);
        ui->quits |= !canvas_open(&ui->canvas, surface->w, surface->h, &error);
    }
    if (surface == NULL || ui->quits) {
        return;
    }
    SDL_GetWindowSize(window->window, &width, NULL);
    window->density = (float)surface->w / (float)width;
    ui->scale = window->density * window->scale;
    ui_draw(ui);
    SDL_ConvertPixels(surface->w, surface->h, SDL_PIXELFORMAT_RGB888, ui->canvas.pixels,
                      surface->w * 4, surface->format->format, surface->pixels, surface->pitch);
    SDL_UpdateWindowSurface(window->window);
    set_title(window);
}

// Waits until the next frame is due, or for an event if the window is idle.
static void take_events(struct window *window, bool waits) {
    struct ui *ui = &window->ui;
    const uint64_t spent_us = (os_wall_clock_ns() - ui->wall_ns) / NS_PER_US;
    if (waits && ui_is_idle(ui)) {
        SDL_WaitEventTimeout(NULL, IDLE_MS);
    } else if (waits && spent_us < FRAME_US) {
        os_sleep((FRAME_US - spent_us) * NS_PER_US);
    }
    for (SDL_Event event; SDL_PollEvent(&event);) {
        events_take(ui, &event, window->density);
    }
}

// With ETSIM_BENCH_FRAMES set, it draws that many frames as fast as it can, and prints the rate.
static void run(struct window *window) {
    struct ui *ui = &window->ui;
    const char *bench = getenv("ETSIM_BENCH_FRAMES");
    const uint64_t first_ns = os_wall_clock_ns();
    uint64_t chores_ns = 0;
    for (uint64_t frames = 1; !ui->quits; frames++) {
        take_events(window, bench == NULL);
        ui_advance(ui, os_wall_clock_ns());
        if (ui->wall_ns - chores_ns > CHORES_MS * NS_PER_MS) {
            chores_ns = ui->wall_ns;
            ui->quits |= window->lifeline != NULL && os_await_input(window->lifeline, 0);
            reload_poll(&window->reload);
        }
        if (ui->needs_drawing || bench != NULL) {
            present(window);
        }
        if (bench != NULL && frames >= strtoull(bench, NULL, 10)) {
            printf("%.1f frames a second\n",
                   (double)frames * 1e9 / (double)(os_wall_clock_ns() - first_ns));
            return;
        }
    }
}

// X11 does not scale windows by itself.
static float desktop_scale(void) {
    const char *asked = getenv("ETSIM_SCALE") != NULL ? getenv("ETSIM_SCALE") : getenv("GDK_SCALE");
    const bool is_x11 = strcmp(SDL_GetCurrentVideoDriver(), "x11") == 0;
    int128 percent = 0;
    float dpi = 0;
    if (asked != NULL && (is_x11 || getenv("ETSIM_SCALE") != NULL) &&
        number_parse(asked, 2, &percent) && percent >= 50 && percent <= 400) {
        return (float)percent / 100;
    }
    return is_x11 && SDL_GetDisplayDPI(0, &dpi, NULL, NULL) == 0 && dpi >= 140 && dpi < 400
               ? SDL_roundf(dpi / 48) / 2
               : 1;
}

static bool open_window(struct window *window, struct error *error) {
    const bool has_display = os_has_desktop() || getenv("SDL_VIDEODRIVER") != NULL;
    SDL_SetMainReady();
    SDL_SetHint("SDL_WINDOWS_DPI_SCALING", "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    if (!has_display || SDL_Init(SDL_INIT_VIDEO) != 0 ||
        (getenv("SDL_VIDEODRIVER") == NULL &&
         text_index(SDL_GetCurrentVideoDriver(),
                    (const char *const[]){"offscreen", "dummy", NULL}) >= 0)) {
        return fail(error, "there is no display");
    }
    if (strcmp(SDL_GetCurrentVideoDriver(), "x11") == 0) {
        SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    }
    if ((window->ui.font = font_find(error)) == NULL) {
        return false;
    }
    if (!window->ui.shows_start_page && !reload_show(&window->reload, window->tape)) {
        return fail(error, "it was given no run");
    }
    window->scale = desktop_scale();
    window->window = SDL_CreateWindow("etsim", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                      (int)(WIDTH * window->scale), (int)(HEIGHT * window->scale),
                                      SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    if (window->window == NULL) {
        return fail(error, "%s", SDL_GetError());
    }
    SDL_SetWindowMinimumSize(window->window, 320, 240);
    return true;
}

// As viewer_start() gives them.
static bool take_arguments(struct window *window, char **arguments) {
    enum { FROM_NS = 2, FLAGS, PART, COMMAND };
    window->tape = os_handed(HANDED_FILE);
    window->lifeline = window->reload.first = os_handed(HANDED_LIFELINE);
    window->ui.t_ns = strtoull(arguments[FROM_NS], NULL, 10);
    window->ui.loops = strchr(arguments[FLAGS], 'l') != NULL;
    window->ui.paused = strchr(arguments[FLAGS], 'p') != NULL;
    window->ui.shows_start_page = strchr(arguments[FLAGS], 's') != NULL;
    window->ui.stays_open = window->ui.loops || window->ui.paused;
    window->reload.command = arguments + COMMAND;
    start_page_init(&window->ui.start_page, arguments[PART]);
    return window->tape != NULL && window->lifeline != NULL;
}

static bool report_opening(const struct window *window, bool opened, const char *why_not) {
    if (window->lifeline != NULL) {
        fwrite(opened ? "" : why_not, 1, opened ? 1 : strlen(why_not), window->lifeline);
        return fflush(window->lifeline) == 0 && opened;
    }
    if (!opened) {
        fprintf(stderr, "etsim-view: cannot open the window: %s\n", why_not);
    }
    // Started by a click, it has no terminal to say that in.
    if (!opened && os_has_desktop() && !os_is_terminal(stderr)) {
        SDL_ShowSimpleMessageBox(SDL_MESSAGEBOX_ERROR, "etsim", why_not, NULL);
    }
    return opened;
}

int main(int count, char **arguments) {
    static struct window window;
    window.density = 1;
    struct error error = {""};
    os_begin(&count, &arguments);
    const bool is_handed = count > 4 && strcmp(arguments[1], VIEWER_HANDED) == 0;
    window.reload.command = arguments + count;
    window.reload.ui = &window.ui;
    ui_open(&window.ui, shell_for(&window.reload));
    window.ui.shows_start_page = true;
    window.ui.wall_ns = os_wall_clock_ns();
    if (is_handed ? !take_arguments(&window, arguments)
                  : count > 2 || (count == 2 && arguments[1][0] == '-')) {
        fputs("Usage: etsim-view [FILE]\nFor options, use: etsim view [OPTION...] [FILE]\n",
              stderr);
        return EXIT_REFUSED;
    }
    if (window.ui.shows_start_page) {
        start_page_show_demos(&window.ui);
    }
    const bool opened = open_window(&window, &error);
    if (report_opening(&window, opened, error.text)) {
        if (count == 2) {
            shell_open_file(&window.ui, arguments[1]);
        }
        run(&window);
    }
    ui_close(&window.ui);
    reload_close(&window.reload);
    SDL_Quit();
    return opened ? EXIT_PASSED : EXIT_REFUSED;
}
