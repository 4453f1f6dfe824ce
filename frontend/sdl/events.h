// Turns SDL's events into the window's own.
#ifndef ETSIM_FRONTEND_SDL_EVENTS_H
#define ETSIM_FRONTEND_SDL_EVENTS_H

#include "frontend/ui/ui.h"

#define SDL_MAIN_HANDLED
#include <SDL.h>

// `density` is the number of pixels to one of SDL's units.
void events_take(struct ui *ui, const SDL_Event *event, float density);

#endif
