// From an address in an ELF file to its function, and to its file and line where there
// is debug information.
#ifndef ETSIM_SIM_FIRMWARE_SYMBOLS_SYMBOLS_H
#define ETSIM_SIM_FIRMWARE_SYMBOLS_SYMBOLS_H

#include "sim/firmware/image.h"

struct symbols {
    const struct image *image;
    bool dwarf_tried;
    struct dwarf *dwarf;
};

// Adds a line for each frame at this address, innermost first, as a finding's source has them.
// Functions that were inlined make more than one.
void symbols_add_frames(struct symbols *symbols, uint32_t address, struct text *source);
void symbols_close(struct symbols *symbols);

#endif
