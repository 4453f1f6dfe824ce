// The keyboard and the mouse.
#ifndef ETSIM_FRONTEND_UI_EVENTS_H
#define ETSIM_FRONTEND_UI_EVENTS_H

#include "frontend/ui/state.h"

enum ui_event_kind {
    EVENT_KEY,       // `value` is an enum key
    EVENT_CHARACTER, // `value` is a byte of the text that keys have typed
    EVENT_MOUSE_MOVE,
    EVENT_MOUSE_PRESS,
    EVENT_MOUSE_RELEASE,
    EVENT_MOUSE_LEAVE,
    EVENT_WHEEL, // `value` is the number of turns
};

struct ui_event {
    enum ui_event_kind kind;
    int32_t value;
    int32_t x, y; // of a move or a press, in pixels
    bool has_shift;
};

void ui_take_event(struct ui *ui, const struct ui_event *event);

#endif
