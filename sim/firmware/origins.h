// Where in the firmware each edge came from, so that a finding can name the line. A finding may be
// raised long after its moment, so the calls behind the first edges and the latest are kept.
#ifndef ETSIM_SIM_FIRMWARE_ORIGINS_H
#define ETSIM_SIM_FIRMWARE_ORIGINS_H

#include "sim/firmware/calls.h"
#include "sim/firmware/firmware.h"
#include "sim/firmware/symbols/symbols.h"

enum { ORIGINS_KEPT = 1 << 15 };

struct origin {
    uint64_t t_ns;
    struct call_path path;
};

struct origins {
    struct board *board;
    struct tape *tape;
    struct symbols symbols;
    bool known;
    uint64_t changes_seen;
    uint32_t place_count;
    struct call_path places[TAPE_PLACES_MAX];
    uint64_t count;
    struct origin log[2 * ORIGINS_KEPT];
};

// For a zeroed one. The image must outlast it.
void origins_open(struct origins *origins, const struct image *image,
                  const struct firmware_site *site);
void origins_close(struct origins *origins);
// Before an edge.
void origins_note(struct origins *origins, uint64_t t_ns, const struct call_path *path);
void origins_catch_up(struct origins *origins);
// A finding about the firmware itself.
void origins_report(struct origins *origins, struct finding_key key, uint64_t t_ns,
                    struct call_path path, const char *format, ...) PRINTF_LIKE(5, 6);
void origins_add_source(struct origins *origins, const struct call_path *path, struct text *source);
// The function at an address, or else the address.
void origins_function(struct origins *origins, uint32_t address, char *name, size_t size);

// Whether the file has names at all.
static inline bool origins_are_known(const struct origins *origins) {
    return origins->known;
}

// After an edge: gives new findings their sources, and tells the window who wrote.
static inline void origins_follow(struct origins *origins) {
    if (origins->board->findings.has_untraced ||
        (origins->tape != NULL && origins->board->changes != origins->changes_seen)) {
        origins_catch_up(origins);
    }
}

#endif
