#include "sim/firmware/origins.h"

#include <string.h>

enum { SOURCE_SIZE = INPUT_TEXT_SIZE };

void origins_open(struct origins *origins, const struct image *image,
                  const struct firmware_site *site) {
    struct elf_section section;
    origins->board = site->board;
    origins->symbols.image = image;
    origins->known = !site->is_probe && (image_section_named(image, ".symtab", &section) ||
                                         image_section_named(image, ".debug_info", &section));
    origins->tape = origins->known ? site->tape : NULL;
}

void origins_close(struct origins *origins) {
    symbols_close(&origins->symbols);
}

static struct origin *entry(struct origins *origins, uint64_t index) {
    return &origins->log[index < ORIGINS_KEPT ? index : ORIGINS_KEPT + index % ORIGINS_KEPT];
}

void origins_note(struct origins *origins, uint64_t t_ns, const struct call_path *path) {
    *entry(origins, origins->count++) = (struct origin){t_ns, *path};
}

// The last edge by this time; NULL if that is no longer kept.
static const struct origin *find(struct origins *origins, uint64_t t_ns) {
    const uint64_t oldest_recent = origins->count - min_u64(origins->count, ORIGINS_KEPT);
    const bool is_recent = origins->count > 0 && entry(origins, oldest_recent)->t_ns <= t_ns;
    const uint64_t end = is_recent ? origins->count : min_u64(oldest_recent, ORIGINS_KEPT);
    uint64_t low = is_recent ? oldest_recent : 0;
    for (uint64_t high = end; low < high;) {
        const uint64_t middle = low + (high - low) / 2;
        if (entry(origins, middle)->t_ns <= t_ns) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    const bool in_the_gap = !is_recent && low == ORIGINS_KEPT && oldest_recent > ORIGINS_KEPT;
    return low > 0 && !in_the_gap ? entry(origins, low - 1) : NULL;
}

// What lies beyond main() is only start-up code.
void origins_add_source(struct origins *origins, const struct call_path *path,
                        struct text *source) {
    for (size_t i = 0; i < CALL_PATH_DEPTH && path->addresses[i] != 0; i++) {
        const size_t before = source->length;
        symbols_add_frames(&origins->symbols, path->addresses[i], source);
        struct source_frame frame;
        for (const char *added = source->data + before; source_next_frame(&added, &frame);) {
            if (strcmp(frame.function, "main") == 0) {
                return;
            }
        }
    }
}

static void give_source(struct origins *origins, const struct finding *finding,
                        const struct call_path *path) {
    char lines[SOURCE_SIZE];
    struct text source = TEXT_IN(lines);
    if (path != NULL && origins->known) {
        origins_add_source(origins, path, &source);
    }
    board_give_source(origins->board, finding->key, lines);
}

static void tell_window(struct origins *origins, const struct origin *origin) {
    uint32_t place = 0;
    while (place < origins->place_count &&
           memcmp(&origins->places[place], &origin->path, sizeof origin->path) != 0) {
        place++;
    }
    if (place == origins->place_count && place < TAPE_PLACES_MAX) {
        char lines[SOURCE_SIZE];
        struct text source = TEXT_IN(lines);
        origins->places[origins->place_count++] = origin->path;
        origins_add_source(origins, &origin->path, &source);
        tape_note(origins->tape, TAPE_PLACE, origins->board->now_ns, lines);
    }
    if (place + 1 != origins->board->origin) {
        board_tell(origins->board, INPUT_ORIGIN, place + 1);
    }
}

void origins_catch_up(struct origins *origins) {
    const struct findings *findings = &origins->board->findings;
    for (const struct finding *finding = findings->items;
         finding < findings->items + findings->count; finding++) {
        if (!finding->traced) {
            const struct origin *origin =
                finding->key.code != FINDING_NO_TRAFFIC ? find(origins, finding->t_ns) : NULL;
            give_source(origins, finding, origin != NULL ? &origin->path : NULL);
        }
    }
    if (origins->tape != NULL && origins->board->changes != origins->changes_seen &&
        origins->count > 0) {
        tell_window(origins, entry(origins, origins->count - 1));
    }

    origins->changes_seen = origins->board->changes;
}

void origins_report(struct origins *origins, struct finding_key key, uint64_t t_ns,
                    struct call_path path, const char *format, ...) {
    const struct findings *findings = &origins->board->findings;
    char message[FINDING_MESSAGE_SIZE];
    struct text text = TEXT_IN(message);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    origins_follow(origins);
    board_report(origins->board, key, t_ns, "%s", message);
    for (const struct finding *finding = findings->items;
         finding < findings->items + findings->count; finding++) {
        if (!finding->traced) {
            give_source(origins, finding, &path);
        }
    }
}

void origins_function(struct origins *origins, uint32_t address, char *name, size_t size) {
    char lines[SOURCE_SIZE];
    struct text source = TEXT_IN(lines);
    if (origins->known) {
        symbols_add_frames(&origins->symbols, address, &source);
    } else {
        text_add(&source, "the code at 0x%08X", address & ~1U);
    }
    text_format(name, size, "%.*s", (int)strcspn(lines, "\t\n"), lines);
}
