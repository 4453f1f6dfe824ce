// AVR firmware files.
#include "frontend/avr/image.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct image image;
    struct error error;
    image_parse(&image, bytes, count, &error);
    return 0;
}
