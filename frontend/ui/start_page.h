// What the window shows when it has no file: the demos, and a place to drop one. It also asks which
// part Cortex-M firmware is for, since no firmware file says that.
#ifndef ETSIM_FRONTEND_UI_START_PAGE_H
#define ETSIM_FRONTEND_UI_START_PAGE_H

#include "frontend/ui/state.h"

// `part` is the one to offer first, or empty.
void start_page_init(struct start_page *page, const char *part);
void start_page_show_demos(struct ui *ui);
// For a file that is dropped on any page. If it `needs_part`, the user is asked for that first.
void start_page_open(struct ui *ui, const char *path, bool needs_part);
void start_page_draw(struct ui *ui);
void start_page_press(struct ui *ui);
// Also takes KEY_BACKSPACE, KEY_ENTER and KEY_ESCAPE.
void start_page_type(struct ui *ui, char character);

#endif
