// Firmware files in every format: unpacking them, loading them for the AVR, and
// reading their symbols.
#include "sim/firmware/avr/flash.h"
#include "sim/firmware/cortex_m/mcu/stack.h"
#include "sim/firmware/image_formats.h"
#include "sim/firmware/symbols/symbols.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct avr_flash flash;
    uint8_t *plain = memcpy(malloc(count + 1), bytes, count);
    image_unwrap(&plain, &count, 1 << 20, &(struct error){""});
    const struct image image = image_of("fuzz", plain, count);
    // DWARF is libdw's to read, and is not fuzzed here.
    struct symbols symbols = {.image = &image, .dwarf_tried = true};
    struct error error = {""};
    char source[1024];
    avr_flash_load(&flash, &image, &error);
    for (uint32_t address = 1; address < 0x200; address += 0x42) {
        struct text text = TEXT_IN(source);
        symbols_add_frames(&symbols, address, &text);
    }
    image_add_processor(&image, PROCESSOR_AVR, &error);
    stack_find_limit(&(struct part){0}, &image, UINT32_MAX);
    free(plain);
    return 0;
}
