#include "frontend/window/events.h"

static const struct key {
    SDL_Keycode code;
    enum action action;
    int64_t argument; // Shift turns a step round
} keys[] = {
    {SDLK_SPACE, ACTION_PAUSE, 0},       {SDLK_UP, ACTION_SPEED, 1},
    {SDLK_EQUALS, ACTION_SPEED, 1},      {SDLK_PLUS, ACTION_SPEED, 1},
    {SDLK_DOWN, ACTION_SPEED, -1},       {SDLK_MINUS, ACTION_SPEED, -1},
    {SDLK_0, ACTION_SPEED, 0},           {SDLK_c, ACTION_STEP_CLOCK, 1},
    {SDLK_r, ACTION_STEP_ROW, 1},        {SDLK_f, ACTION_STEP_FRAME, 1},
    {SDLK_m, ACTION_STEP_MESSAGE, 1},    {SDLK_n, ACTION_STEP_FINDING, 1},
    {SDLK_RIGHT, ACTION_SKIP, 1},        {SDLK_LEFT, ACTION_SKIP, -1},
    {SDLK_HOME, ACTION_GO_TO, 0},        {SDLK_END, ACTION_GO_TO, INT64_MAX},
    {SDLK_RIGHTBRACKET, ACTION_ZOOM, 1}, {SDLK_LEFTBRACKET, ACTION_ZOOM, -1},
    {SDLK_TAB, ACTION_CHIP, 1},          {SDLK_1, ACTION_TAB, TAB_REGISTERS},
    {SDLK_2, ACTION_TAB, TAB_BUS},       {SDLK_3, ACTION_TAB, TAB_FINDINGS},
    {SDLK_s, ACTION_SCOPE, 0},           {SDLK_l, ACTION_LOOP, 0},
    {SDLK_F1, ACTION_HELP, 0},           {SDLK_ESCAPE, ACTION_DISMISS, 0},
    {SDLK_p, ACTION_SCREENSHOT, 0},
};

static void on_key(struct window *window, const SDL_Keysym *pressed) {
    window->quits |= pressed->sym == SDLK_q;
    if (pressed->sym == SDLK_F5) {
        reload_start(&window->reload, &window->app);
    } else if (pressed->sym == SDLK_o) {
        start_page_show_demos(&window->start_page, &window->app);
    }
    for (const struct key *key = keys; key < keys + COUNT_OF(keys); key++) {
        const bool turned =
            (pressed->mod & KMOD_SHIFT) &&
            ((key->action >= ACTION_STEP_CLOCK && key->action <= ACTION_STEP_FINDING) ||
             key->action == ACTION_CHIP);
        if (key->code == pressed->sym) {
            app_do(&window->app, key->action, turned ? -key->argument : key->argument);
        }
    }
}

static void move_mouse(struct window *window, int32_t x, int32_t y) {
    window->app.mouse_x = (int32_t)((float)x * window->density);
    window->app.mouse_y = (int32_t)((float)y * window->density);
}

static void on_start_page_event(struct window *window, const SDL_Event *event) {
    struct start_page *page = &window->start_page;
    const SDL_Keycode key = event->type == SDL_KEYDOWN ? event->key.keysym.sym : SDLK_UNKNOWN;
    window->quits |= key == SDLK_q && page->firmware[0] == '\0';
    if (key == SDLK_BACKSPACE || key == SDLK_ESCAPE || key == SDLK_RETURN || key == SDLK_KP_ENTER) {
        start_page_type(page, &window->reload, &window->app,
                        (char)(key == SDLK_KP_ENTER ? SDLK_RETURN : key));
    } else if (event->type == SDL_TEXTINPUT) {
        for (const char *at = event->text.text; *at != '\0'; at++) {
            start_page_type(page, &window->reload, &window->app, *at);
        }
    } else if (event->type == SDL_MOUSEBUTTONDOWN && event->button.button == SDL_BUTTON_LEFT) {
        start_page_press(page, &window->reload, &window->app);
    }
}

static void on_run_event(struct window *window, const SDL_Event *event) {
    struct app *app = &window->app;
    if (event->type == SDL_KEYDOWN) {
        on_key(window, &event->key.keysym);
    } else if (event->type == SDL_TEXTINPUT && event->text.text[0] == '?') {
        app_do(app, ACTION_HELP, 0);
    } else if (event->type == SDL_MOUSEMOTION) {
        app_drag(app);
    } else if (event->type == SDL_MOUSEBUTTONDOWN && event->button.button == SDL_BUTTON_LEFT) {
        app_press(app, SDL_GetModState() & KMOD_SHIFT);
    } else if (event->type == SDL_MOUSEWHEEL) {
        app_wheel(app, event->wheel.y);
    }
}

void events_take(struct window *window, const SDL_Event *event) {
    struct app *app = &window->app;
    window->stale = true;
    window->quits |= event->type == SDL_QUIT;
    if (event->type == SDL_MOUSEMOTION) {
        move_mouse(window, event->motion.x, event->motion.y);
    } else if (event->type == SDL_MOUSEBUTTONDOWN) {
        move_mouse(window, event->button.x, event->button.y);
    } else if (event->type == SDL_MOUSEBUTTONUP) {
        app->drags = false;
    } else if (event->type == SDL_WINDOWEVENT && event->window.event == SDL_WINDOWEVENT_LEAVE &&
               !app->drags) {
        move_mouse(window, -1, -1);
    } else if (event->type == SDL_DROPFILE) {
        start_page_open(&window->start_page, &window->reload, app, event->drop.file);
        SDL_free(event->drop.file);
    }
    (app->chooses ? on_start_page_event : on_run_event)(window, event);
}
