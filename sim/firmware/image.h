// Firmware files, for every processor: ELF, Intel HEX, S-records, UF2, DfuSe or plain bytes. Any
// of them may be gzipped. A damaged file is refused whole.
#ifndef ETSIM_SIM_FIRMWARE_IMAGE_H
#define ETSIM_SIM_FIRMWARE_IMAGE_H

#include "bus/base/input.h"
#include "bus/base/text.h"
#include "sim/firmware/elf.h"

enum image_format { IMAGE_ELF, IMAGE_HEX, IMAGE_S_RECORDS, IMAGE_UF2, IMAGE_DFUSE, IMAGE_BINARY };

// As ELF numbers them.
enum processor { PROCESSOR_NONE = 0, PROCESSOR_ARM = 40, PROCESSOR_AVR = 83, PROCESSOR_OTHER = -1 };

struct image {
    const char *path;
    const uint8_t *bytes;
    size_t count;
    enum image_format format;
};

// The memory that an image is loaded into.
struct image_target {
    enum processor processor;
    bool (*place)(void *context, uint64_t address, const uint8_t *bytes, size_t count,
                  struct error *error);
    void *context;
    bool takes_binary;
    uint32_t binary_address;
};

// Close it whether or not this succeeds.
bool image_open(struct image *image, const struct file_set *files, const char *path,
                struct error *error);
void image_close(struct image *image);
// By how the file begins. PROCESSOR_NONE if it is no firmware.
enum processor image_processor(const struct file_set *files, const char *path);
// For an error about a file that did not load: adds which processor it seems to be for, unless that
// is the `expected` one.
void image_add_processor(const struct image *image, enum processor expected, struct error *error);
// For bytes that the caller owns.
struct image image_of(const char *path, const uint8_t *bytes, size_t count);
bool image_load(const struct image *image, const struct image_target *target, struct error *error);
// Copies part of the file. False if it is not all there.
bool image_take(const struct image *image, uint64_t offset, void *to, size_t size);
// Of an ELF file. These are false if there is no such section, or it is not all in the file.
bool image_section_at(const struct image *image, uint32_t index, struct elf_section *section);
bool image_section_named(const struct image *image, const char *name, struct elf_section *section);
// Empty if it is not within that section of strings.
const char *image_string(const struct image *image, const struct elf_section *strings,
                         uint64_t offset);

#endif
