// What the keys and the buttons do.
#ifndef ETSIM_FRONTEND_UI_ACTIONS_H
#define ETSIM_FRONTEND_UI_ACTIONS_H

#include "frontend/ui/state.h"

void ui_do(struct ui *ui, enum action action, int64_t argument);
// Sends a live run an input, as run_input_text() takes it.
void ui_send_input(struct ui *ui, const char *text);

static inline bool action_is_step(enum action action) {
    return action >= ACTION_STEP_CLOCK && action <= ACTION_STEP_FINDING;
}

#endif
