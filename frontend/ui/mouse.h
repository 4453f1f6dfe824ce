// What the mouse does on the page that shows a run.
#ifndef ETSIM_FRONTEND_UI_MOUSE_H
#define ETSIM_FRONTEND_UI_MOUSE_H

#include "frontend/ui/state.h"

// `adds`: a lamp joins those in the plot, and does not replace them.
void ui_press(struct ui *ui, bool adds);
void ui_drag(struct ui *ui);
void ui_wheel(struct ui *ui, int32_t turns);

#endif
