// AVR firmware files.
#include "sim/firmware/avr/flash.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct avr_flash flash;
    const struct image image = image_of("fuzz", bytes, count);
    struct error error;
    avr_flash_load(&flash, &image, &error);
    return 0;
}
