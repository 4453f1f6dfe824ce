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
                "or is a .bin for another address; set that with --at",
                vectors[1]);
}

// How most handlers begin: by saving registers, loading a constant, returning, or jumping.
static bool begins_handler(uint32_t code) {
    enum {
        PUSH = 0xB4,
        PUSH_WITH_LR = 0xB5,
        LDR_LITERAL = 0x48,
        PUSH_WIDE = 0xE92D,
        LDR_WIDE = 0xF8DF,
        BX_LR = 0x4770,
        B_SELF = 0xE7FE
    };
    return code >> 8 == PUSH || code >> 8 == PUSH_WITH_LR || code >> 11 == LDR_LITERAL >> 3 ||
           code == PUSH_WIDE || code == LDR_WIDE || code == BX_LR || code == B_SELF;
}

// How many of the first vectors would point at the beginning of a handler; -1 if the reset vector
// would be outside the file.
static int32_t weigh_address(const struct image *image, uint32_t address) {
    enum { VECTORS_JUDGED = 32 };
    int32_t weight = 0;
    for (uint32_t i = 1; i < VECTORS_JUDGED; i++) {
        uint32_t vector = 0;
        uint16_t code = 0;
        const bool is_inside = image_take(image, (uint64_t)4 * i, &vector, sizeof vector) &&
                               vector > address &&
                               image_take(image, (vector & ~1U) - address, &code, sizeof code);
        if (i == 1 && !is_inside) {
            return -1;
        }
        weight += is_inside && begins_handler(code);
    }
    return weight;
}

// Firmware that runs after a boot loader is linked for a later address in the flash. Among equals,
// the lowest wins.
static uint32_t find_address(const struct image *image, const struct memory *flash) {
    enum { STEP = 0x200, FLASH_SIZE_MAX = 4 * KB * KB };
    uint32_t best = flash->base;
    int32_t best_weight = -1;
    for (uint32_t address = flash->base; address < flash->base + FLASH_SIZE_MAX; address += STEP) {
        const int32_t weight = weigh_address(image, address);
        if (weight > best_weight + (best == flash->base && best_weight >= 0)) {
            best = address;
            best_weight = weight;
        }
    }
    return best;
}

bool load_image(struct machine *machine, const struct image *image, uint32_t address,
                struct error *error) {
    struct loading loading = {machine, UINT64_MAX, 0};
    const struct memory *flash = &machine->core.flash;
    if (image->format != IMAGE_BINARY && address != 0) {
        return fail(error,
                    "%s: this file has its own addresses; a load address is only for a .bin file",
                    image->path);
    }
    if (image->format == IMAGE_BINARY && address == 0) {
        address = find_address(image, flash);
    }
    if (!image_load(image, &(struct image_target){PROCESSOR_ARM, place, &loading, true, address},
                    error)) {
        image_add_processor(image, PROCESSOR_ARM, error);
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
        image_add_processor(image, PROCESSOR_ARM, error);
    }
    // Firmware that lies behind a boot loader is started as that would.
    machine->vector_table = loading.lowest == 0 ? 0 : flash->base + (uint32_t)loading.lowest;
    return ok;
}
