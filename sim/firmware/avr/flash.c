#include "sim/firmware/avr/flash.h"

#include <string.h>

static bool place(void *context, uint64_t address, const uint8_t *bytes, size_t count,
                  struct error *error) {
    struct avr_flash *memory = context;
    if (address >= EEPROM_ORIGIN && address + count <= EEPROM_ORIGIN + EEPROM_SIZE_MAX) {
        memcpy(memory->eeprom + (address - EEPROM_ORIGIN), bytes, count);
        memory->eeprom_size = max_u64(memory->eeprom_size, address - EEPROM_ORIGIN + count);
    } else if (address + count <= FLASH_SIZE_MAX) {
        memcpy(memory->flash + address, bytes, count);
        memory->flash_size = max_u64(memory->flash_size, address + count);
    } else if (address < DATA_ORIGIN) {
        return fail(error, "it has code beyond 256 KB");
    }
    return true;
}

static const uint8_t *find(const uint8_t *at, const uint8_t *end, const char *bytes, size_t count) {
    while (end - at >= (ptrdiff_t)count && memcmp(at, bytes, count) != 0) {
        at++;
    }
    return end - at >= (ptrdiff_t)count ? at : end;
}

// avr-libc leaves a note with the device's name.
static void find_mcu(struct avr_flash *memory, const struct image *image) {
    const uint8_t *end = image->bytes + image->count;
    const uint8_t *note = find(image->bytes, end, "\1\0\0\0AVR\0", 8);
    end = note + min_u64(128, (uint64_t)(end - note));
    const uint8_t *name = find(note, end, "\0at", 3);
    if (name < end) {
        text_format(memory->mcu, sizeof memory->mcu, "%.*s", (int)(end - name - 1),
                    (const char *)name + 1);
    }
}

bool avr_flash_load(struct avr_flash *memory, const struct image *image, struct error *error) {
    memset(memory, 0, offsetof(struct avr_flash, flash));
    memset(memory->flash, 0xFF, sizeof memory->flash);
    memset(memory->eeprom, 0xFF, sizeof memory->eeprom);
    if (image->format == IMAGE_ELF) {
        find_mcu(memory, image);
    }
    return image_load(image,
                      &(struct image_target){
                          .processor = PROCESSOR_AVR, .place = place, .context = memory},
                      error) &&
           (memory->flash_size > 0 || fail(error, "%s: it holds no code", image->path));
}
