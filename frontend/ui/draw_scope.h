// The scope: the bus lines and one chip's pins around the shown time.
#ifndef ETSIM_FRONTEND_UI_DRAW_SCOPE_H
#define ETSIM_FRONTEND_UI_DRAW_SCOPE_H

#include "frontend/ui/state.h"

void draw_scope(struct ui *ui);

#endif
