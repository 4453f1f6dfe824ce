#include "sim/firmware/image.h"

#include "bus/base/input.h"
#include "bus/base/number.h"

#include <stdlib.h>
#include <string.h>

enum { FILE_SIZE_MAX = 256 << 20 };

enum record_type { RECORD_DATA, RECORD_END, RECORD_SEGMENT, RECORD_UPPER_ADDRESS = 4 };

bool image_take(const struct image *image, uint64_t offset, void *to, size_t size) {
    if (offset + size > image->count) {
        return false;
    }
    memcpy(to, image->bytes + offset, size);
    return true;
}

static const char *processor_name(uint32_t machine) {
    static const struct {
        uint16_t machine;
        const char *name;
    } names[] = {{3, "x86"},
                 {8, "MIPS"},
                 {PROCESSOR_ARM, "ARM"},
                 {62, "x86-64"},
                 {PROCESSOR_AVR, "AVR"},
                 {94, "Xtensa"},
                 {105, "MSP430"},
                 {165, "the 8051"},
                 {183, "64-bit ARM"},
                 {186, "the STM8"},
                 {243, "RISC-V"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i].machine == machine) {
            return names[i].name;
        }
    }
    return "another processor";
}

static bool cut_short(const struct image *image, struct error *error) {
    return fail(error, "offset %zu: the file is cut short or damaged", image->count);
}

static bool parse_elf(const struct image *image, const struct image_target *target,
                      struct error *error) {
    struct elf_header header = {0};
    if (!image_take(image, 0, &header, sizeof header)) {
        return cut_short(image, error);
    }
    if ((enum processor)header.machine != target->processor) {
        return fail(error, "this ELF file is not a linked %s program; it is for %s",
                    processor_name((uint32_t)target->processor), processor_name(header.machine));
    }
    if (header.type != ELF_EXECUTABLE || header.word_size != ELF_32_BIT ||
        header.byte_order != ELF_LITTLE_ENDIAN) {
        return fail(error,
                    "this ELF file is not a linked %s program; give the file that the linker wrote",
                    processor_name((uint32_t)target->processor));
    }
    if (header.sections_offset + header.section_count * sizeof(struct elf_section) > image->count) {
        return cut_short(image, error);
    }
    for (size_t i = 0; i < header.segment_count; i++) {
        struct elf_segment segment;
        if (!image_take(image, header.segments_offset + i * sizeof segment, &segment,
                        sizeof segment) ||
            (segment.file_size > 0 && (size_t)segment.offset + segment.file_size > image->count)) {
            return cut_short(image, error);
        }
        // Some linker scripts load the file's own headers, before the first section.
        const uint32_t headers =
            (uint32_t)(header.segments_offset + header.segment_count * sizeof segment);
        uint32_t skipped = segment.offset == 0 ? headers : 0;
        while (skipped > 0 && skipped < segment.file_size &&
               (skipped % 4 != 0 || memcmp(image->bytes + skipped, "\0\0\0",
                                           min_u64(4, segment.file_size - skipped)) == 0)) {
            skipped++;
            skipped += -skipped % 4;
        }
        if (segment.type == ELF_LOADED && segment.file_size > skipped &&
            !target->place(target->context, (uint64_t)segment.load_address + skipped,
                           image->bytes + segment.offset + skipped, segment.file_size - skipped,
                           error)) {
            return false;
        }
    }
    return true;
}

static bool parse_hex(const struct image_target *target, const uint8_t *at, const uint8_t *end,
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
        if (record[3] == RECORD_END ||
            (record[3] == RECORD_DATA &&
             !target->place(target->context, base + (uint64_t)(record[1] << 8 | record[2]),
                            record + 4, record[0], error))) {
            return record[3] == RECORD_END;
        }
        if (record[3] == RECORD_SEGMENT || record[3] == RECORD_UPPER_ADDRESS) {
            base = (uint64_t)(record[4] << 8 | record[5]) << (record[3] == RECORD_SEGMENT ? 4 : 16);
        }
    }
}

struct image image_of(const char *path, const uint8_t *bytes, size_t count) {
    struct image image = {path, bytes, count, IMAGE_HEX};
    if (count >= 4 && memcmp(bytes, "\177ELF", 4) == 0) {
        image.format = IMAGE_ELF;
    } else if (memchr(bytes, 0, min_u64(count, 64)) != NULL) {
        image.format = IMAGE_BINARY;
    }
    return image;
}

bool image_open(struct image *image, const struct file_set *files, const char *path,
                struct error *error) {
    size_t count = 0;
    const uint8_t *bytes = input_read(files, path, FILE_SIZE_MAX, &count, error);
    *image = bytes != NULL ? image_of(path, bytes, count) : (struct image){0};
    return bytes != NULL;
}

void image_close(struct image *image) {
    free((void *)image->bytes);
    image->bytes = NULL;
}

bool image_load(const struct image *image, const struct image_target *target, struct error *error) {
    bool ok = false;
    if (image->format == IMAGE_ELF) {
        ok = parse_elf(image, target, error);
    } else if (image->format == IMAGE_BINARY && target->takes_binary) {
        ok = target->place(target->context, target->binary_address, image->bytes, image->count,
                           error);
    } else {
        ok = parse_hex(target, image->bytes, image->bytes + image->count, error);
    }
    if (!ok) {
        error_prefix(error, "%s", image->path);
    }
    return ok;
}

// Keeps the two words at the lowest address, of a record or of a file.
struct first_words {
    uint64_t address;
    uint32_t words[2];
};

static bool keep_first(void *context, uint64_t address, const uint8_t *bytes, size_t count,
                       struct error *error) {
    struct first_words *first = context;
    (void)error;
    if (address < first->address && count > 0) {
        first->address = address;
        memcpy(first->words, bytes, min_u64(count, sizeof first->words));
    }
    return true;
}

enum processor image_processor(const struct file_set *files, const char *path) {
    uint8_t start[4096];
    struct elf_header header = {0};
    struct first_words first = {.address = UINT64_MAX};
    struct image image = image_of(path, start, input_peek(files, path, start, sizeof start));
    if (image.format == IMAGE_ELF) {
        image_take(&image, 0, &header, sizeof header);
        return header.machine == PROCESSOR_ARM || header.machine == PROCESSOR_AVR
                   ? (enum processor)header.machine
                   : PROCESSOR_OTHER;
    }
    image_load(&image,
               &(struct image_target){.place = keep_first, .context = &first, .takes_binary = true},
               &(struct error){""});
    // A Cortex-M's vectors begin with the top of its RAM and an odd address; an AVR's, with a jump.
    const uint32_t word = first.words[0];
    if (word >> 24 == 0x20 && word % 4 == 0 && first.words[1] % 2 == 1) {
        return PROCESSOR_ARM;
    }
    if (image.format == IMAGE_BINARY || first.address == UINT64_MAX) {
        return PROCESSOR_NONE;
    }
    enum { JMP = 0x940C, JMP_MASK = 0xFE0E, RJMP = 0xC000, RJMP_MASK = 0xF000 };
    return (word & JMP_MASK) == JMP || (word & RJMP_MASK) == RJMP ? PROCESSOR_AVR : PROCESSOR_OTHER;
}

bool image_section_at(const struct image *image, uint32_t index, struct elf_section *section) {
    struct elf_header header;
    return image->format == IMAGE_ELF && image_take(image, 0, &header, sizeof header) &&
           index < header.section_count &&
           image_take(image, header.sections_offset + (uint64_t)index * sizeof *section, section,
                      sizeof *section) &&
           (uint64_t)section->offset + section->size <= image->count;
}

const char *image_string(const struct image *image, const struct elf_section *strings,
                         uint64_t offset) {
    const uint8_t *start = image->bytes + strings->offset;
    return offset < strings->size && memchr(start + offset, 0, strings->size - offset) != NULL
               ? (const char *)start + offset
               : "";
}

bool image_section_named(const struct image *image, const char *name, struct elf_section *section) {
    struct elf_header header;
    struct elf_section names;
    if (!image_take(image, 0, &header, sizeof header) ||
        !image_section_at(image, header.names_section, &names)) {
        return false;
    }
    for (uint32_t i = 0; i < header.section_count; i++) {
        if (image_section_at(image, i, section) &&
            strcmp(image_string(image, &names, section->name), name) == 0) {
            return true;
        }
    }
    return false;
}
