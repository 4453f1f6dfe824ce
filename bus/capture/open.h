// Picks the format of a capture by its content.
#ifndef ETSIM_BUS_CAPTURE_OPEN_H
#define ETSIM_BUS_CAPTURE_OPEN_H

#include "bus/capture/capture.h"

// `path` may be a folder, or "-" for standard input. Close it whether or not this succeeds.
bool capture_open(struct capture *capture, const char *path, const struct capture_options *options,
                  struct error *error);
void capture_close(struct capture *capture);

#endif
