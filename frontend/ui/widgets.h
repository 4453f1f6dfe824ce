// The small things that every part of the window draws with.
#ifndef ETSIM_FRONTEND_UI_WIDGETS_H
#define ETSIM_FRONTEND_UI_WIDGETS_H

#include "frontend/ui/state.h"

// Both return the x at which the next may begin.
int32_t draw_text(struct ui *ui, int32_t x, int32_t y, uint32_t color, const char *format, ...)
    PRINTF_LIKE(5, 6);
int32_t draw_button(struct ui *ui, int32_t x, int32_t y, const char *label, bool on,
                    enum action action, int64_t argument);
// Makes an area take clicks until the next frame.
void draw_target(struct ui *ui, struct rect rect, enum action action, int64_t argument);
void draw_text_field(struct ui *ui, struct rect rect, const struct text_field *field);
uint32_t severity_color(enum severity severity);
// Where a time falls across `rect`.
int32_t time_to_x(struct rect rect, uint64_t from_ns, uint64_t to_ns, uint64_t t_ns);

#endif
