// What the window shows when it has no file: the demos, and a place to drop one. It also asks which
// part Cortex-M firmware is for, since no firmware file says that.
#ifndef ETSIM_FRONTEND_WINDOW_START_PAGE_H
#define ETSIM_FRONTEND_WINDOW_START_PAGE_H

#include "frontend/window/reload.h"

enum { CHOICES_MAX = 9 }; // one for each digit key

struct demo {
    char file[128], name[128];
};

struct start_page {
    char folder[PATH_SIZE];
    size_t demo_count;
    struct demo demos[CHOICES_MAX];
    char firmware[PATH_SIZE]; // that is waiting for its part, or empty
    char part[PATH_SIZE];
    bool is_part_selected; // typing replaces it
    size_t choice_count;
    struct rect choices[CHOICES_MAX];
};

// `part` is the one to offer first, or empty.
void start_page_init(struct start_page *page, const char *part);
// For a file that is dropped, whatever is on show.
void start_page_open(struct start_page *page, struct reload *reload, struct app *app,
                     const char *path);
void start_page_show_demos(struct start_page *page, struct app *app);
void start_page_draw(struct start_page *page, struct app *app);
void start_page_press(struct start_page *page, struct reload *reload, struct app *app);
// Also takes '\b', '\r' and escape.
void start_page_type(struct start_page *page, struct reload *reload, struct app *app,
                     char character);

#endif
