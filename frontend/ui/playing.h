// Moves the shown time through the recording, and works out the board and the light there.
#ifndef ETSIM_FRONTEND_UI_PLAYING_H
#define ETSIM_FRONTEND_UI_PLAYING_H

#include "frontend/ui/state.h"

enum { SCREEN_HZ = 60 };

// Takes the recording over, and stays at the same time if it can.
void ui_set_recording(struct ui *ui, struct recording *recording);
// Moves on by `wall_ns` of real time. False if nothing changed.
bool ui_play_on(struct ui *ui, uint64_t wall_ns);
// Brings the board, the light and the plot to the shown time.
void ui_update(struct ui *ui);
void ui_collect_plot(struct ui *ui);
// Tells a live run whether to wait, and whether the window stays open after it.
void ui_control_run(struct ui *ui);

#endif
