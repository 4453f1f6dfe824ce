// The page that shows a run: the bar of controls, the LEDs, the drawer and the timeline.
#ifndef ETSIM_FRONTEND_UI_DRAW_H
#define ETSIM_FRONTEND_UI_DRAW_H

#include "frontend/ui/state.h"

void draw_run_page(struct ui *ui);

#endif
