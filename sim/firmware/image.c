#include "sim/firmware/image.h"

#include "bus/base/input.h"
#include "bus/base/number.h"
#include "sim/firmware/image_formats.h"

#include <stdlib.h>
#include <string.h>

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

static bool begins_with(const uint8_t *bytes, size_t count, const char *magic) {
    return count >= strlen(magic) && memcmp(bytes, magic, strlen(magic)) == 0;
}

struct image image_of(const char *path, const uint8_t *bytes, size_t count) {
    struct image image = {path, bytes, count, IMAGE_HEX};
    size_t start = 0; // of text, after a BOM
    while (start < count && start < 3 && bytes[start] >= 0x80) {
        start++;
    }
    if (begins_with(bytes, count, "\177ELF")) {
        image.format = IMAGE_ELF;
    } else if (begins_with(bytes, count, "UF2\n")) {
        image.format = IMAGE_UF2;
    } else if (begins_with(bytes, count, "DfuSe")) {
        image.format = IMAGE_DFUSE;
    } else if (memchr(bytes, 0, min_u64(count, 64)) != NULL) {
        image.format = IMAGE_BINARY;
    } else if (count > start + 1 && bytes[start] == 'S' && is_digit((char)bytes[start + 1])) {
        image.format = IMAGE_S_RECORDS;
    }
    return image;
}

bool image_open(struct image *image, const struct file_set *files, const char *path,
                struct error *error) {
    size_t count = 0;
    uint8_t *bytes = input_read(files, path, IMAGE_SIZE_MAX, &count, error);
    const bool ok = bytes != NULL && image_unwrap(&bytes, &count, IMAGE_SIZE_MAX, error);
    *image = bytes != NULL ? image_of(path, bytes, count) : (struct image){0};
    if (!ok && bytes != NULL) {
        error_prefix(error, "%s", path);
    }
    return ok;
}

void image_close(struct image *image) {
    free((void *)image->bytes);
    image->bytes = NULL;
}

bool image_load(const struct image *image, const struct image_target *target, struct error *error) {
    static image_parser *const parsers[] = {[IMAGE_HEX] = image_parse_hex,
                                            [IMAGE_S_RECORDS] = image_parse_s_records,
                                            [IMAGE_UF2] = image_parse_uf2,
                                            [IMAGE_DFUSE] = image_parse_dfuse,
                                            [IMAGE_BINARY] = image_parse_hex};
    bool ok = false;
    if (image->count == 0) {
        error_set(error, "the file is empty");
    } else if (image->format == IMAGE_ELF) {
        ok = parse_elf(image, target, error);
    } else if (image->format == IMAGE_BINARY && target->takes_binary) {
        ok = target->place(target->context, target->binary_address, image->bytes, image->count,
                           error);
    } else {
        ok = parsers[image->format](image->bytes, image->count,
                                    (struct image_sink){target->place, target->context}, error);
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

// From the first bytes of an image that is not ELF. `name` is NULL if they say nothing.
static enum processor guess_processor(const struct image *image, const char **name) {
    enum { JMP = 0x940C, JMP_MASK = 0xFE0E, RJMP = 0xC000, RJMP_MASK = 0xF000 }; // of an AVR
    enum {
        MCS51_LJMP = 0x02,
        STM8_VECTOR = 0x82,
        STM8_FLASH = 0x8000,
        ESP_MAGIC = 0xE9,
        RISCV_JAL = 0x6F,
        RP2040_FLASH = 0x10000000
    };
    struct first_words first = {.address = UINT64_MAX};
    image_load(image,
               &(struct image_target){.place = keep_first, .context = &first, .takes_binary = true},
               &(struct error){""});
    const uint32_t word = first.words[0];
    const bool is_binary = image->format == IMAGE_BINARY;
    *name = NULL;
    // A Cortex-M's vectors begin with the top of its RAM and an odd address; most others',
    // with a jump.
    if ((word >> 24 == 0x20 || word >> 20 == 0x100) && word % 4 == 0 && first.words[1] % 2 == 1) {
        *name = "a Cortex-M";
        return PROCESSOR_ARM;
    }
    if (first.address == 0 && ((word & JMP_MASK) == JMP || (word & RJMP_MASK) == RJMP)) {
        *name = "an AVR";
        return is_binary ? PROCESSOR_NONE : PROCESSOR_AVR;
    }
    if (first.address == RP2040_FLASH) {
        *name = "an RP2040";
    } else if ((uint8_t)word == STM8_VECTOR && (is_binary || first.address == STM8_FLASH)) {
        *name = "an STM8";
    } else if ((uint8_t)word == MCS51_LJMP && first.address == 0) {
        *name = "an 8051";
    } else if ((uint8_t)word == ESP_MAGIC) {
        *name = "an ESP32 or ESP8266";
    } else if ((uint8_t)word == RISCV_JAL) {
        *name = "RISC-V";
    }
    if (is_binary || first.address == UINT64_MAX) {
        return PROCESSOR_NONE;
    }
    return (word & JMP_MASK) == JMP ? PROCESSOR_AVR : PROCESSOR_OTHER;
}

void image_add_processor(const struct image *image, enum processor expected, struct error *error) {
    const char *name = NULL;
    const struct error cause = *error;
    if (image->format != IMAGE_ELF && guess_processor(image, &name) != expected && name != NULL) {
        error_set(error, "%s: this file seems to be for %s, not for %s (%s)", image->path, name,
                  processor_name((uint32_t)expected),
                  cause.text + min_u64(strlen(cause.text), strlen(image->path) + strlen(": ")));
    }
}

enum processor image_processor(const struct file_set *files, const char *path) {
    enum { START_SIZE = 4096 };
    uint8_t *start = malloc(START_SIZE);
    size_t count = start != NULL ? input_peek(files, path, start, START_SIZE) : 0;
    struct elf_header header = {0};
    enum processor processor = PROCESSOR_NONE;
    if (count > 0) {
        image_unwrap(&start, &count, START_SIZE, &(struct error){""});
        const struct image image = image_of(path, start, count);
        processor = PROCESSOR_OTHER;
        if (image.format != IMAGE_ELF) {
            processor = guess_processor(&image, &(const char *){NULL});
        } else if (image_take(&image, 0, &header, sizeof header) &&
                   (header.machine == PROCESSOR_ARM || header.machine == PROCESSOR_AVR)) {
            processor = (enum processor)header.machine;
        }
    }
    free(start);
    return processor;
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
