// An AVR's flash and EEPROM, as an image fills them. simavr's own loaders print, and take damaged
// files in part.
#ifndef ETSIM_SIM_FIRMWARE_AVR_FLASH_H
#define ETSIM_SIM_FIRMWARE_AVR_FLASH_H

#include "sim/firmware/image.h"

enum { FLASH_SIZE_MAX = 1 << 18, EEPROM_SIZE_MAX = 4096 };

// Where the AVR tools put each memory in one address space.
enum { DATA_ORIGIN = 0x800000, EEPROM_ORIGIN = 0x810000 };

struct avr_flash {
    char mcu[32]; // if the file names one
    size_t flash_size, eeprom_size;
    uint8_t flash[FLASH_SIZE_MAX];
    uint8_t eeprom[EEPROM_SIZE_MAX];
};

bool avr_flash_load(struct avr_flash *memory, const struct image *image, struct error *error);

#endif
