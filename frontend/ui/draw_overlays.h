// What is drawn on top of the rest: an LED's details, the keys, the prompt, and messages.
#ifndef ETSIM_FRONTEND_UI_DRAW_OVERLAYS_H
#define ETSIM_FRONTEND_UI_DRAW_OVERLAYS_H

#include "frontend/ui/state.h"

void draw_overlays(struct ui *ui);
// Only the messages: the toast, and why a file did not load.
void draw_messages(struct ui *ui);

#endif
