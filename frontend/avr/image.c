#include "frontend/avr/image.h"

#include "bus/text/number.h"

#include <elf.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Where the AVR tools put each memory in one address space.
enum { DATA_ORIGIN = 0x800000, EEPROM_ORIGIN = 0x810000, FILE_SIZE_MAX = 32 << 20 };

enum record_type { RECORD_DATA, RECORD_END, RECORD_SEGMENT, RECORD_UPPER_ADDRESS = 4 };

static bool place(struct image *image, uint64_t address, const uint8_t *bytes, size_t count,
                  struct error *error) {
    if (address >= EEPROM_ORIGIN && address + count <= EEPROM_ORIGIN + EEPROM_SIZE_MAX) {
        memcpy(image->eeprom + (address - EEPROM_ORIGIN), bytes, count);
        image->eeprom_size = max_u64(image->eeprom_size, address - EEPROM_ORIGIN + count);
    } else if (address + count <= FLASH_SIZE_MAX) {
        memcpy(image->flash + address, bytes, count);
        image->flash_size = max_u64(image->flash_size, address + count);
    } else if (address < DATA_ORIGIN) {
        return fail(error, "it has code beyond 256 KB");
    }
    return true;
}

static bool parse_elf(struct image *image, const uint8_t *bytes, size_t count,
                      struct error *error) {
    Elf32_Ehdr header = {0};
    memcpy(&header, bytes, min_u64(count, sizeof header));
    if (header.e_machine != EM_AVR || header.e_type != ET_EXEC) {
        return fail(error, "this ELF file is not a linked AVR program");
    }
    for (size_t i = 0; i < header.e_phnum; i++) {
        Elf32_Phdr segment = {.p_offset = UINT32_MAX};
        const size_t offset = header.e_phoff + i * sizeof segment;
        if (offset + sizeof segment <= count) {
            memcpy(&segment, bytes + offset, sizeof segment);
        }
        if ((size_t)segment.p_offset + segment.p_filesz > count) {
            return fail(error, "offset %zu: the file is cut short or damaged", count);
        }
        if (segment.p_type == PT_LOAD && segment.p_filesz > 0 &&
            !place(image, segment.p_paddr, bytes + segment.p_offset, segment.p_filesz, error)) {
            return false;
        }
    }
    // avr-libc leaves a note with the device's name.
    const uint8_t *note = memmem(bytes, count, "\1\0\0\0AVR\0", 8);
    const size_t rest = note != NULL ? min_u64(128, (size_t)(bytes + count - note)) : 0;
    const uint8_t *name = note != NULL ? memmem(note, rest, "\0at", 3) : NULL;
    if (name != NULL) {
        text_format(image->mcu, sizeof image->mcu, "%.*s", (int)(note + rest - name - 1),
                    (const char *)name + 1);
    }
    return true;
}

static bool parse_hex(struct image *image, const uint8_t *at, const uint8_t *end,
                      struct error *error) {
    uint64_t base = 0;
    for (uint32_t line = 1;;) {
        for (; at < end && (*at <= ' ' || (line == 1 && *at >= 0x80)); at++) {
            line += *at == '\n';
        }
        if (at == end || *at++ != ':') {
            return fail(error, "line %u: %s", line,
                        line == 1 ? "this is neither an ELF file nor Intel HEX"
                                  : "the file is cut short or damaged");
        }
        uint8_t record[5 + UINT8_MAX] = {0};
        size_t count = 0;
        uint32_t sum = 0;
        for (; end - at >= 2 && hex_digit((char)at[0]) >= 0 && hex_digit((char)at[1]) >= 0 &&
               count < sizeof record;
             at += 2) {
            sum += record[count++] =
                (uint8_t)(hex_digit((char)at[0]) * 16 + hex_digit((char)at[1]));
        }
        if (count != record[0] + 5U || sum % 256 != 0) {
            return fail(error, "line %u: the record's length or checksum is wrong", line);
        }
        if (record[3] == RECORD_END || (record[3] == RECORD_DATA &&
                                        !place(image, base + (uint64_t)(record[1] << 8 | record[2]),
                                               record + 4, record[0], error))) {
            return record[3] == RECORD_END;
        }
        if (record[3] == RECORD_SEGMENT || record[3] == RECORD_UPPER_ADDRESS) {
            base = (uint64_t)(record[4] << 8 | record[5]) << (record[3] == RECORD_SEGMENT ? 4 : 16);
        }
    }
}

bool image_parse(struct image *image, const uint8_t *bytes, size_t count, struct error *error) {
    memset(image, 0, offsetof(struct image, flash));
    memset(image->flash, 0xFF, sizeof image->flash + sizeof image->eeprom);
    const bool is_elf = count >= SELFMAG && memcmp(bytes, ELFMAG, SELFMAG) == 0;
    return (is_elf ? parse_elf(image, bytes, count, error)
                   : parse_hex(image, bytes, bytes + count, error)) &&
           (image->flash_size > 0 || fail(error, "it holds no code"));
}

bool image_load(struct image *image, const char *path, struct error *error) {
    FILE *file = fopen(path, "re");
    uint8_t *bytes = file != NULL ? malloc(FILE_SIZE_MAX) : NULL;
    const size_t count = bytes != NULL ? fread(bytes, 1, FILE_SIZE_MAX, file) : 0;
    const bool ok = bytes != NULL && !ferror(file) ? image_parse(image, bytes, count, error)
                                                   : fail(error, "%s", strerror(errno));
    if (!ok) {
        error_prefix(error, "%s", path);
    }
    if (file != NULL) {
        fclose(file);
    }
    free(bytes);
    return ok;
}
