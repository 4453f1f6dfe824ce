// Firmware files: loading them for the AVR, and reading their symbols.
#include "sim/firmware/avr/flash.h"
#include "sim/firmware/symbols/symbols.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct avr_flash flash;
    const struct image image = image_of("fuzz", bytes, count);
    // DWARF is libdw's to read, and is not fuzzed here.
    struct symbols symbols = {.image = &image, .dwarf_tried = true};
    struct error error;
    char source[1024];
    avr_flash_load(&flash, &image, &error);
    for (uint32_t address = 1; address < 0x200; address += 0x42) {
        struct text text = TEXT_IN(source);
        symbols_add_frames(&symbols, address, &text);
    }
    return 0;
}
