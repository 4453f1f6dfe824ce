#include "sim/firmware/cortex_m/find_part.h"

#include "sim/firmware/cortex_m/host.h"

#include <stdlib.h>
#include <string.h>

enum { TRIAL_MS = 150, LONGEST_TRIAL_MS = 450, NAMES_MAX = 24, NAME_SIZE = 16, TRIALS_MAX = 96 };
enum { FAMILY_LENGTH = 7, LINE_LENGTH = 9 }; // of "stm32f1" and "stm32f103"

// The usual parts of each family, with the smaller first. Where families fit equally, the earlier
// has the simpler core.
static const char *const usual_parts[] = {
    "stm32f030f4", "stm32f042k6", "stm32f030c8", "stm32f072cb", "stm32f091rc", "stm32g030f6",
    "stm32g031k8", "stm32g071rb", "stm32g0b1re", "stm32l011k4", "stm32l031k6", "stm32l053r8",
    "stm32l073rz", "py32f002b",   "py32f030x8",  "stm32f103c8", "stm32f103c6", "stm32f103cb",
    "stm32f100rb", "stm32f103rc", "stm32f103ze", "stm32f107vc", "stm32f103zg", "gd32f103cb",
    "gd32f303rg",  "stm32f303k8", "stm32f303vc", "stm32f303re", "stm32f401cc", "stm32f401re",
    "stm32f411re", "stm32f407vg", "stm32f446re", "stm32f429zi", "gd32f450zi",  "stm32l432kc",
    "stm32l476rg", "stm32l452re", "stm32l496zg", "stm32g431rb", "stm32g474re",
};

// Part numbers, or their beginnings, as in the name of a start-up file or a header.
struct names {
    size_t count;
    char items[NAMES_MAX][NAME_SIZE];
};

struct trial {
    const char *name;
    uint64_t ms; // for which it runs
    enum core_kind core;
    uint32_t flash_size;
    uint32_t used;     // peripherals that it wrote to, after turning their clocks on
    uint32_t mistakes; // a crash counts twice
    size_t agreement;  // how many characters of the name are in the file
    bool fills_ram;    // its stack begins at the end of the RAM
};

static bool is_name_character(uint8_t byte) {
    return is_digit((char)byte) || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
}

static void collect_names(const struct image *image, struct names *names) {
    enum { LONGEST_NUMBER = 11 }; // without the package and the temperature range
    for (size_t at = 0; at + NAME_SIZE < image->count && names->count < NAMES_MAX; at++) {
        char *name = names->items[names->count];
        const uint8_t first = image->bytes[at] | 0x20;
        size_t length = 0;
        if ((first != 's' && first != 'g' && first != 'p') ||
            (image->bytes[at + 2] != '3' && image->bytes[at + 3] != '3')) {
            continue;
        }
        for (; length < LONGEST_NUMBER && is_name_character(image->bytes[at + length]); length++) {
            name[length] = (char)(image->bytes[at + length] | 0x20);
        }
        name[length] = '\0';
        bool is_new = text_matches("stm32[a-z]?*", name) || text_matches("gd32f?*", name) ||
                      text_matches("py32f?*", name);
        for (size_t i = 0; i < names->count; i++) {
            is_new &= strcmp(names->items[i], name) != 0;
        }
        names->count += is_new;
    }
}

static size_t agreement_of(const struct names *names, const char *part) {
    size_t best = 0;
    for (size_t i = 0; i < names->count; i++) {
        size_t length = 0;
        while (part[length] != '\0' && part[length] == names->items[i][length]) {
            length++;
        }
        // A GD32's or a PY32's name has one letter less before the family.
        best = max_u64(best, length + (part[0] != 's' && length > 0));
    }
    // A header's x stands for any package, which says less than the real letter.
    return best > LINE_LENGTH && part[LINE_LENGTH] == 'x' ? LINE_LENGTH + 1 : best;
}

static uint32_t count_used(const struct machine *machine) {
    uint32_t used = 0;
    for (uint32_t i = 0; i < machine->part.unit_count; i++) {
        used += (machine->written >> i & 1) && machine->part.units[i].clock_register != 0;
    }
    return used;
}

static void judge(const struct machine *machine, struct trial *trial) {
    static const uint64_t of_the_part = BIT64(FINDING_CLOCK_OFF) | BIT64(FINDING_STUCK_POLLING) |
                                        BIT64(FINDING_CLOCK_TOO_FAST) |
                                        BIT64(FINDING_FIRMWARE_STOPPED) | BIT64(FINDING_DMA_ERROR);
    trial->core = machine->part.core;
    trial->flash_size = machine->part.flash.size;
    trial->used = count_used(machine);
    trial->mistakes +=
        (uint32_t)__builtin_popcountll(machine->pins.board->findings.codes_seen & of_the_part);
}

// False if the firmware does not load on that part.
static bool try_part(struct firmware_spec spec, struct board *board, struct trial *trial,
                     struct error *error) {
    struct firmware firmware = {0};
    spec.mcu = trial->name;
    spec.wires = NULL;
    board_init(board, &(struct board_config){0});
    if (!arm_host_start(&firmware, &spec, &(struct firmware_site){.board = board, .is_probe = true},
                        error)) {
        return false;
    }
    const struct machine *machine = arm_host_machine(&firmware);
    trial->fills_ram = machine->core.r[SP] == machine->part.ram.base + machine->part.ram.size;
    firmware_set(&firmware, spec.settings, &(struct error){""});
    if (firmware.run_until(firmware.context, trial->ms * NS_PER_MS, &(struct error){""}) ==
        RUN_FAILED) {
        trial->mistakes += machine->core.fault.cause == FAULT_UNDEFINED ||
                                   machine->core.fault.cause == FAULT_NO_FPU
                               ? 4
                               : 1;
    }
    firmware.conclude(firmware.context);
    judge(machine, trial);
    firmware.close(firmware.context);
    return true;
}

static int32_t behaviour_of(const struct trial *trial) {
    return (int32_t)trial->used - 2 * (int32_t)trial->mistakes;
}

// A line that the file names comes first, so that a mistake in the firmware does not
// change the part.
static bool is_better(const struct trial *a, const struct trial *b) {
    if ((a->agreement >= LINE_LENGTH) != (b->agreement >= LINE_LENGTH)) {
        return a->agreement >= LINE_LENGTH;
    }
    if (a->agreement >= LINE_LENGTH && a->agreement != b->agreement) {
        return a->agreement > b->agreement;
    }
    if (behaviour_of(a) != behaviour_of(b)) {
        return behaviour_of(a) > behaviour_of(b);
    }
    // Firmware often keeps its settings at the end of the flash.
    const bool has_more_flash = a->agreement < LINE_LENGTH && a->flash_size > b->flash_size;
    return strncmp(a->name, b->name, FAMILY_LENGTH) == 0 && a->fills_ram &&
           (!b->fills_ram || has_more_flash);
}

// Another family with the same kind of core, on which it runs as well.
static bool is_rival(const struct trial *trial, const struct trial *best) {
    return best->agreement < FAMILY_LENGTH && behaviour_of(trial) >= behaviour_of(best) &&
           trial->name[0] != 'g' && strncmp(trial->name, best->name, FAMILY_LENGTH) != 0 &&
           (trial->core >= CORE_M3) == (best->core >= CORE_M3);
}

static bool choose(const struct trial *trials, size_t count, struct firmware_listener listener,
                   struct short_text *mcu, struct error *error) {
    const struct trial *best = trials;
    char candidates[256];
    struct text text = TEXT_IN(candidates);
    for (const struct trial *trial = trials; trial < trials + count; trial++) {
        if (is_better(trial, best)) {
            best = trial;
        }
    }
    for (const struct trial *trial = trials, *last = best; trial < trials + count; trial++) {
        if (is_rival(trial, best) && strncmp(trial->name, last->name, FAMILY_LENGTH) != 0) {
            text_add(&text, ", %s", trial->name);
            last = trial;
        }
    }
    if (text.length > 0 || (best->agreement < FAMILY_LENGTH && best->used == 0)) {
        return fail(error, "it is not clear which part this is for; say so, as in --mcu %s. %s%s%s",
                    best->used > 0 ? best->name : "stm32f103c8",
                    best->used > 0
                        ? "The candidates are "
                        : "In its first 450 ms it uses no peripheral of a part that etsim knows",
                    best->used > 0 ? best->name : "", best->used > 0 ? candidates : "");
    }
    text_format(mcu->text, sizeof mcu->text, "%s", best->name);
    firmware_note(&(struct firmware_site){.listener = listener}, "from %s, taking --mcu %s",
                  best->agreement >= FAMILY_LENGTH
                      ? "the names in the file and what the firmware does"
                      : "what the firmware does",
                  best->name);
    return true;
}

static bool try_parts(const struct firmware_spec *spec, const struct names *names,
                      struct board *board, struct firmware_listener listener,
                      struct short_text *mcu, struct error *error) {
    struct trial trials[TRIALS_MAX];
    size_t count = 0;
    bool names_a_family = false;
    for (size_t i = 0; i < COUNT_OF(usual_parts); i++) {
        names_a_family |= agreement_of(names, usual_parts[i]) >= FAMILY_LENGTH;
    }
    if (names->count > 0 && !names_a_family) {
        return fail(error,
                    "%s: it seems to be for the %s, which etsim does not know; "
                    "give a similar part or a part description with --mcu",
                    spec->image, names->items[0]);
    }
    // Some start-up code waits for a long time before it uses a peripheral.
    bool any_used = false;
    for (uint64_t ms = TRIAL_MS; ms <= LONGEST_TRIAL_MS && !any_used; ms *= 3) {
        count = 0;
        for (size_t i = 0; i < names->count + COUNT_OF(usual_parts); i++) {
            const char *name = i < names->count ? names->items[i] : usual_parts[i - names->count];
            struct trial *trial = &trials[count];
            *trial = (struct trial){.name = name, .ms = ms, .agreement = agreement_of(names, name)};
            if (trial->agreement >= FAMILY_LENGTH || !names_a_family) {
                count += try_part(*spec, board, trial, error);
                any_used |= trial->used > 0;
            }
        }
    }
    // The error is then that of a large part.
    return count > 0 && choose(trials, count, listener, mcu, error);
}

bool arm_find_part(const struct firmware_spec *spec, struct firmware_listener listener,
                   struct short_text *mcu, struct error *error) {
    struct image image;
    struct names names = {0};
    struct board *board = malloc(sizeof *board);
    const bool ok = image_open(&image, spec->files, spec->image, error) &&
                    (board != NULL || fail(error, "out of memory"));
    if (ok && image.format == IMAGE_ELF) {
        collect_names(&image, &names);
    }
    image_close(&image);
    const bool found = ok && try_parts(spec, &names, board, listener, mcu, error);
    free(board);
    return found;
}
