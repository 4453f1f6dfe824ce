// The end of a run, as one line of JSON, and findings in words.
#ifndef ETSIM_SIM_REPORT_H
#define ETSIM_SIM_REPORT_H

#include "sim/light.h"

#include <stdio.h>

// `failure` is how the firmware failed, or NULL.
void report_write(FILE *file, const struct board *board, const char *name, bool passed,
                  const char *failure);
// For a run that could not take place.
void report_write_error(FILE *file, const char *name, const char *message);
void report_put_string(FILE *file, const char *text);

// "error bus-timing, et6142, at 1.2 us, 3 times"
void report_say_finding(struct text *text, const struct board *board,
                        const struct finding *finding);
// A chip's id, or "firmware".
const char *report_subject(const struct board *board, const struct finding *finding);
// A line for each frame: "in send (display.c:12)", "from main (main.c:40)".
void report_say_source(struct text *text, const char *indent, const char *source);

#endif
