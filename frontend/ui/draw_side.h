// The inspector: registers by field name, the bus log in words, and the findings.
#ifndef ETSIM_FRONTEND_UI_DRAW_SIDE_H
#define ETSIM_FRONTEND_UI_DRAW_SIDE_H

#include "frontend/ui/state.h"

void draw_side(struct ui *ui);

#endif
