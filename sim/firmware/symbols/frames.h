// What the readers of each kind of debug information find.
#ifndef ETSIM_SIM_FIRMWARE_SYMBOLS_FRAMES_H
#define ETSIM_SIM_FIRMWARE_SYMBOLS_FRAMES_H

#include "sim/firmware/image.h"

enum { FRAMES_MAX = 8 };

// Outermost first. Any name may be NULL.
struct frames {
    size_t count;
    struct frame {
        const char *function, *file;
        uint32_t line;
    } items[FRAMES_MAX];
};

// NULL if the file has no DWARF, or libdw is not installed.
struct dwarf *dwarf_open(const struct image *image);
void dwarf_close(struct dwarf *dwarf);
// `start` is where the function begins by the symbol table, or 0.
void dwarf_find(struct dwarf *dwarf, uint32_t address, uint32_t start, struct frames *frames);
// Older versions of avr-gcc write stabs for a plain -g.
void stabs_find(const struct image *image, uint32_t address, uint32_t start, struct frames *frames);

#endif
