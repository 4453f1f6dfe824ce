#include "sim/firmware/cortex_m/mcu/load_image.h"

#include "sim/firmware/cortex_m/core/memory.h"

#include <string.h>

enum { KB = 1024, VECTOR_ALIGNMENT = 0x80 };

struct loading {
    struct machine *machine;
    uint64_t lowest, highest; // in the flash, from its start
};

// An STM32 also shows its flash at address 0.
static uint64_t flash_offset(const struct memory *flash, uint64_t address) {
    return address < flash->base ? address : address - flash->base;
}

static bool place(void *context, uint64_t address, const uint8_t *bytes, size_t count,
                  struct error *error) {
    struct loading *loading = context;
    struct machine *machine = loading->machine;
    const struct memory *flash = &machine->core.flash;
    const struct region *more = &machine->part.more_ram;
    const uint64_t offset = flash_offset(flash, address);
    // A programmer writes neither RAM nor, here, the option bytes.
    if (count == 0 || address - machine->core.ram.base < machine->core.ram.size ||
        address - more->base < more->size || address >> 20 == 0x1FF) {
        return true;
    }
    if (offset >= (uint64_t)16 * KB * KB) {
        return fail(error, "it has data for address 0x%08llX, where the %s has no flash",
                    (unsigned long long)address, machine->part.name);
    }
    loading->lowest = min_u64(loading->lowest, offset);
    loading->highest = max_u64(loading->highest, offset + count);
    if (offset + count <= flash->size) {
        memcpy(flash->bytes + offset, bytes, count);
    }
    return true;
}

static bool check_vectors(const struct machine *machine, const struct loading *loading,
                          struct error *error) {
    const struct memory *flash = &machine->core.flash;
    const struct memory *ram = &machine->core.ram;
    const struct region *more = &machine->part.more_ram;
    uint32_t vectors[2] = {0};
    memcpy(vectors, flash->bytes + loading->lowest,
           min_u64(sizeof vectors, loading->highest - loading->lowest));
    const uint32_t top = vectors[0] - 4;
    const bool is_thumb = (vectors[1] & 1) && vectors[1] < ram->base;
    if (!is_thumb || loading->lowest % VECTOR_ALIGNMENT != 0 ||
        (top >> 28 != ram->base >> 28 && top - more->base >= more->size)) {
        return fail(error,
                    "it does not begin with a Cortex-M vector table: "
                    "the stack pointer would be 0x%08X and the reset vector 0x%08X. "
                    "Is it for another processor, or linked without its start-up file?",
                    vectors[0], vectors[1]);
    }
    if (top - ram->base >= ram->size && top - more->base >= more->size) {
        return fail(
            error,
            "its stack is at 0x%08X, which needs %u KB of RAM, and the %s has %u KB; see --mcu",
            vectors[0], (top - ram->base) / KB + 1, machine->part.name, ram->size / KB);
    }
    const uint64_t entry = flash_offset(flash, vectors[1]);
    return (entry >= loading->lowest && entry < loading->highest) ||
           fail(error,
                "its reset vector, 0x%08X, points outside the file. It is cut short, "
                "or is a .bin for another address than the start of the flash; "
                "give the .elf or .hex",
                vectors[1]);
}

bool load_image(struct machine *machine, const struct image *image, struct error *error) {
    struct loading loading = {machine, UINT64_MAX, 0};
    const struct memory *flash = &machine->core.flash;
    if (!image_load(image,
                    &(struct image_target){PROCESSOR_ARM, place, &loading, true, flash->base},
                    error)) {
        return false;
    }
    const bool ok = (loading.highest > 0 || fail(error, "it holds no code for the flash")) &&
                    (loading.highest <= flash->size ||
                     fail(error, "it needs %llu KB of flash, and the %s has %u KB; see --mcu",
                          (unsigned long long)(loading.highest + KB - 1) / KB, machine->part.name,
                          flash->size / KB)) &&
                    check_vectors(machine, &loading, error);
    if (!ok) {
        error_prefix(error, "%s", image->path);
    }
    // Firmware that lies behind a boot loader is started as that would.
    machine->vector_table = loading.lowest == 0 ? 0 : flash->base + (uint32_t)loading.lowest;
    return ok;
}
