// The parts of a 32-bit ELF file that etsim reads, as the System V ABI lays them out.
#ifndef ETSIM_SIM_FIRMWARE_ELF_H
#define ETSIM_SIM_FIRMWARE_ELF_H

#include "bus/base/base.h"

enum { ELF_EXECUTABLE = 2, ELF_LOADED = 1, ELF_32_BIT = 1, ELF_LITTLE_ENDIAN = 1 };

struct elf_header {
    uint8_t magic[4];
    uint8_t word_size, byte_order;
    uint8_t rest_of_identity[10];
    uint16_t type, machine;
    uint32_t version, entry, segments_offset, sections_offset, flags;
    uint16_t header_size, segment_size, segment_count, section_size, section_count, names_section;
};

struct elf_segment {
    uint32_t type, offset, run_address, load_address, file_size, memory_size, flags, alignment;
};

enum { ELF_SYMBOLS = 2, ELF_CODE = 4, ELF_OBJECT = 1, ELF_FUNCTION = 2 };

struct elf_section {
    uint32_t name, type, flags, address, offset, size, link, info, alignment, entry_size;
};

struct elf_symbol {
    uint32_t name, value, size;
    uint8_t info, other;
    uint16_t section;
};

#endif
