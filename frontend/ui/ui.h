// The window, without the operating system. Its caller gives it events and the time, and
// shows its canvas.
#ifndef ETSIM_FRONTEND_UI_UI_H
#define ETSIM_FRONTEND_UI_UI_H

#include "frontend/ui/events.h"
#include "frontend/ui/playing.h"
#include "frontend/ui/start_page.h"

// `ui` must be all zero. The caller then sets its font, and opens its canvas.
void ui_open(struct ui *ui, struct ui_shell shell);
// Also closes its font, its canvas and its recording.
void ui_close(struct ui *ui);
// Reads what is new in the recording, and plays on to `wall_ns` by the caller's clock.
void ui_advance(struct ui *ui, uint64_t wall_ns);
void ui_draw(struct ui *ui);
// Whether nothing will move until the next event.
bool ui_is_idle(const struct ui *ui);
void ui_say_title(const struct ui *ui, struct text *title);

#endif
