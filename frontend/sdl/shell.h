// What the window needs from the operating system: runs, the demos, and screenshots.
#ifndef ETSIM_FRONTEND_SDL_SHELL_H
#define ETSIM_FRONTEND_SDL_SHELL_H

#include "frontend/sdl/reload.h"

struct ui_shell shell_for(struct reload *reload);
// For a file that was dropped, or named on the command line.
void shell_open_file(struct ui *ui, const char *path);

#endif
