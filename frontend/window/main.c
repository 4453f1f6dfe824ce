// etsim-view: opens the window, and shows the canvas in it.
#include "bus/base/os.h"
#include "frontend/session/viewer.h"
#include "frontend/window/events.h"

enum {
    WIDTH = 1180,
    HEIGHT = 720,
    FRAME_US = 16667,
    IDLE_MS = 125,
    READ_BUDGET_MS = 5,
    LONGEST_STEP_MS = 100
};

// Paused, the title says exactly where.
static void set_title(struct window *window) {
    const struct app *app = &window->app;
    char title[sizeof window->title];
    if (app->chooses) {
        text_format(title, sizeof title, "etsim: %s",
                    window->start_page.firmware[0] != '\0' ? "which part?" : "open a file");
    } else {
        text_format(title, sizeof title, "etsim: %s (%s%s%s)", app->reel->info.title,
                    app->paused ? "paused at " : "playing at ",
                    app->paused ? time_format(app->t_ns).text
                                : number_format(app_speeds[app->speed], 4).text,
                    app->paused ? "" : "x");
    }
    if (strcmp(title, window->title) != 0) {
        SDL_SetWindowTitle(window->window, memcpy(window->title, title, sizeof title));
    }
}

static void present(struct window *window) {
    struct app *app = &window->app;
    SDL_Surface *surface = SDL_GetWindowSurface(window->window);
    struct error error;
    int width = 1;
    if (surface != NULL && (surface->w != app->canvas.width || surface->h != app->canvas.height)) {
        canvas_close(&app->canvas);
        window->quits |= !canvas_open(&app->canvas, surface->w, surface->h, &error);
    }
    if (surface == NULL || window->quits) {
        return;
    }
    SDL_GetWindowSize(window->window, &width, NULL);
    window->density = (float)surface->w / (float)width;
    app->scale = window->density * window->scale;
    if (app->chooses) {
        start_page_draw(&window->start_page, app);
    } else {
        app_draw(app);
    }
    SDL_ConvertPixels(surface->w, surface->h, SDL_PIXELFORMAT_RGB888, app->canvas.pixels,
                      surface->w * 4, surface->format->format, surface->pixels, surface->pitch);
    SDL_UpdateWindowSurface(window->window);
    set_title(window);
    window->stale = false;
}

static void do_chores(struct window *window) {
    struct app *app = &window->app;
    window->quits |= window->lifeline != NULL && os_await_input(window->lifeline, 0);
    window->stale |= reload_poll(&window->reload, app);
    if (app->toast[0] != '\0' && os_wall_clock_ns() > app->toast_until_ns) {
        app->toast[0] = '\0';
        window->stale = true;
    }
}

static void play_on(struct window *window, uint64_t wall_ns) {
    const bool grew = reel_read(window->app.reel, READ_BUDGET_MS * NS_PER_MS);
    if (app_pass(&window->app, wall_ns) || grew) {
        app_look(&window->app);
        window->stale = true;
    }
}

// With ETSIM_BENCH_FRAMES set, it draws that many frames as fast as it can, and prints the rate.
static void run(struct window *window) {
    struct app *app = &window->app;
    const char *bench = getenv("ETSIM_BENCH_FRAMES");
    const uint64_t first_ns = os_wall_clock_ns();
    uint64_t last_ns = first_ns;
    uint64_t chores_ns = 0;
    for (uint64_t frames = 1; !window->quits; frames++) {
        const bool rests =
            (app->chooses || (app->paused && app->reel->ended && app->reel->is_marked)) &&
            !window->stale;
        const uint64_t spent_us = (os_wall_clock_ns() - last_ns) / NS_PER_US;
        SDL_Event event;
        os_sleep(bench == NULL && !rests ? (FRAME_US - min_u64(FRAME_US, spent_us)) * NS_PER_US
                                         : 0);
        for (int waits = rests;
             waits ? SDL_WaitEventTimeout(&event, IDLE_MS) : SDL_PollEvent(&event); waits = 0) {
            events_take(window, &event);
        }
        const uint64_t now_ns = os_wall_clock_ns();
        if (!app->chooses) {
            play_on(window, rests ? 0 : min_u64(now_ns - last_ns, LONGEST_STEP_MS * NS_PER_MS));
        }
        last_ns = now_ns;
        if (now_ns - chores_ns > IDLE_MS * NS_PER_MS * 3 / 4) {
            chores_ns = now_ns;
            do_chores(window);
        }
        if (window->stale || bench != NULL) {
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

static bool take_tape(struct window *window, struct error *error) {
    struct reel *reel = reel_open(window->tape, error);
    if (reel == NULL) {
        return false;
    }
    reel_read(reel, READ_BUDGET_MS * NS_PER_MS);
    if (!reel->begun) {
        reel_close(reel);
        return fail(error, "it was handed no run");
    }
    app_set_reel(&window->app, reel);
    return true;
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
    if ((window->app.font = font_open(error)) == NULL ||
        (!window->app.chooses && !take_tape(window, error))) {
        return false;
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
    window->app.t_ns = strtoull(arguments[FROM_NS], NULL, 10);
    window->app.loops = strchr(arguments[FLAGS], 'l') != NULL;
    window->app.paused = strchr(arguments[FLAGS], 'p') != NULL;
    window->app.chooses = strchr(arguments[FLAGS], 's') != NULL;
    window->reload.command = arguments + COMMAND;
    start_page_init(&window->start_page, arguments[PART]);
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
    static struct window window = {
        .stale = true,
        .density = 1,
        .app = {.chooses = true, .speed = SPEED_REAL_TIME, .mouse_x = -1, .mouse_y = -1}};
    struct error error = {""};
    os_begin(&count, &arguments);
    const bool is_handed = count > 4 && strcmp(arguments[1], VIEWER_HANDED) == 0;
    window.reload.command = arguments + count;
    start_page_init(&window.start_page, "");
    if (is_handed ? !take_arguments(&window, arguments)
                  : count > 2 || (count == 2 && arguments[1][0] == '-')) {
        fputs("Usage: etsim-view [FILE]\nFor options, use: etsim view [OPTION...] [FILE]\n",
              stderr);
        return EXIT_REFUSED;
    }
    if (window.app.chooses) {
        start_page_show_demos(&window.start_page, &window.app);
    }
    const bool opened = open_window(&window, &error);
    if (report_opening(&window, opened, error.text)) {
        if (count == 2) {
            start_page_open(&window.start_page, &window.reload, &window.app, arguments[1]);
        }
        run(&window);
    }
    reload_close(&window.reload);
    reel_close(window.app.reel);
    leds_close(&window.app.painter);
    font_close(window.app.font);
    canvas_close(&window.app.canvas);
    SDL_Quit();
    return opened ? EXIT_PASSED : EXIT_REFUSED;
}
