// AVR firmware files, ELF or Intel HEX. simavr's own loaders print, and take damaged files in part.
#ifndef ETSIM_FRONTEND_AVR_IMAGE_H
#define ETSIM_FRONTEND_AVR_IMAGE_H

#include "bus/text/text.h"

enum { FLASH_SIZE_MAX = 1 << 18, EEPROM_SIZE_MAX = 4096 };

struct image {
    char mcu[32]; // if the file names one
    size_t flash_size, eeprom_size;
    uint8_t flash[FLASH_SIZE_MAX];
    uint8_t eeprom[EEPROM_SIZE_MAX];
};

bool image_load(struct image *image, const char *path, struct error *error);
bool image_parse(struct image *image, const uint8_t *bytes, size_t count, struct error *error);

#endif
