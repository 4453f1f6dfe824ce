// The text that firmware prints, made safe for a terminal. Control characters, direction overrides
// and bytes that are not UTF-8 are shown as \xNN.
#ifndef ETSIM_SIM_FIRMWARE_CONSOLE_H
#define ETSIM_SIM_FIRMWARE_CONSOLE_H

#include "bus/base/base.h"

#include <stdio.h>

struct console {
    FILE *file; // NULL drops the text
    uint32_t count;
    uint8_t pending[4]; // the beginning of a character
};

void console_print(struct console *console, uint8_t byte);
// At the end of the run.
void console_flush(struct console *console);

#endif
