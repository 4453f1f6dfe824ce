// The window as SDL has it, and the keys, clicks and drops that come to it.
#ifndef ETSIM_FRONTEND_WINDOW_EVENTS_H
#define ETSIM_FRONTEND_WINDOW_EVENTS_H

#include "frontend/window/start_page.h"

#define SDL_MAIN_HANDLED
#include <SDL.h>

struct window {
    SDL_Window *window;
    float density; // pixels to one of SDL's units
    float scale;   // SDL's units to a point
    bool quits, stale;
    char title[512];
    struct reload reload;
    struct start_page start_page;
    FILE *tape, *lifeline; // NULL if no etsim started it
    struct app app;
};

void events_take(struct window *window, const SDL_Event *event);

#endif
