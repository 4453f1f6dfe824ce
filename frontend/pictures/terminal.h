// Text for terminals and logs, and the LEDs as characters.
#ifndef ETSIM_FRONTEND_PICTURES_TERMINAL_H
#define ETSIM_FRONTEND_PICTURES_TERMINAL_H

#include "frontend/pictures/animation.h"

// Not for pipes, nor under NO_COLOR.
bool terminal_has_color(FILE *file);
// Like fprintf, but what would steer a terminal is spelt out. Line ends are kept.
void terminal_print(FILE *file, const char *format, ...) PRINTF_LIKE(2, 3);
// Each line of `text` after `indent`.
void terminal_print_indented(FILE *file, const char *indent, const char *text);
// "etsim: ..." on standard error.
void terminal_complain(const char *text);

// Returns how many lines it took.
uint32_t terminal_draw(FILE *file, bool color, const struct panel *panel, const struct board *board,
                       const struct light *light);
void terminal_print_findings(FILE *file, const struct board *board, uint64_t hidden_codes);
// In real time. In a pipe it shows only the middle frame.
void terminal_animate(FILE *file, struct animation *animation);

#endif
