// DWARF, through libdw. Few runs need it, and loading it takes longer than many runs, so it
// is loaded here.
#include "sim/firmware/symbols/frames.h"

#ifdef HAVE_LIBDW

#include "bus/base/os.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define FUNCTIONS(X) \
    X(elf_version) X(elf_memory) X(elf_end) X(dwarf_begin_elf) X(dwarf_end) X(dwarf_nextcu) \
    X(dwarf_offdie) X(dwarf_child) X(dwarf_siblingof) X(dwarf_tag) X(dwarf_haspc) X(dwarf_lowpc) \
    X(dwarf_diename) X(dwarf_attr) X(dwarf_formudata) X(dwarf_getsrcfiles) X(dwarf_filesrc) \
    X(dwarf_getsrc_die) X(dwarf_linesrc) X(dwarf_lineno)
// clang-format on
#define POINTER_TO(name) __typeof__(&name) name;
#define LOAD(name) &&os_library_function(library, #name, &dwarf->name)

enum { DEPTH_MAX = 64 };

struct dwarf {
    FUNCTIONS(POINTER_TO)
    Elf *elf;
    Dwarf *debug;
    char bytes[]; // a copy of the file, which libelf may change
};

struct dwarf *dwarf_open(const struct image *image) {
    struct elf_section section;
    void *library =
        image_section_named(image, ".debug_info", &section) ? os_library("libdw", 1) : NULL;
    struct dwarf *dwarf = library != NULL ? calloc(1, sizeof *dwarf + image->count) : NULL;
    if (dwarf != NULL FUNCTIONS(LOAD)) {
        dwarf->elf_version(EV_CURRENT);
        dwarf->elf =
            dwarf->elf_memory(memcpy(dwarf->bytes, image->bytes, image->count), image->count);
        dwarf->debug = dwarf->dwarf_begin_elf(dwarf->elf, DWARF_C_READ, NULL);
        return dwarf;
    }
    free(dwarf);
    return NULL;
}

void dwarf_close(struct dwarf *dwarf) {
    if (dwarf != NULL) {
        dwarf->dwarf_end(dwarf->debug);
        dwarf->elf_end(dwarf->elf);
    }
    free(dwarf);
}

struct search {
    const struct dwarf *dwarf;
    Dwarf_Die unit;
    uint32_t address, start;
    struct frames *frames;
};

static Dwarf_Word number_of(const struct dwarf *dwarf, Dwarf_Die *entry, uint32_t name) {
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    return dwarf->dwarf_formudata(dwarf->dwarf_attr(entry, name, &attribute), &number) == 0 ? number
                                                                                            : 0;
}

// An inlined call says where its caller stands.
static void add_frame(struct search *search, Dwarf_Die *entry) {
    const struct dwarf *dwarf = search->dwarf;
    struct frames *frames = search->frames;
    Dwarf_Files *files = NULL;
    if (frames->count > 0 && frames->count < FRAMES_MAX &&
        dwarf->dwarf_getsrcfiles(&search->unit, &files, NULL) == 0) {
        frames->items[frames->count - 1].file =
            dwarf->dwarf_filesrc(files, number_of(dwarf, entry, DW_AT_call_file), NULL, NULL);
        frames->items[frames->count - 1].line = (uint32_t)number_of(dwarf, entry, DW_AT_call_line);
    }
    frames->count += frames->count < FRAMES_MAX;
    frames->items[frames->count - 1] = (struct frame){dwarf->dwarf_diename(entry), NULL, 0};
}

// The linker moves what it discards to address 0, where some processors have code.
static bool holds(const struct search *search, Dwarf_Die *entry, int32_t tag) {
    Dwarf_Addr low = search->start;
    if (tag == DW_TAG_subprogram && search->start != 0) {
        search->dwarf->dwarf_lowpc(entry, &low);
    }
    return (low & ~UINT64_C(1)) == search->start &&
           search->dwarf->dwarf_haspc(entry, search->address) > 0;
}

static bool descend(struct search *search, Dwarf_Die *parent, uint32_t depth) {
    const struct dwarf *dwarf = search->dwarf;
    Dwarf_Die entry;
    for (bool more = depth < DEPTH_MAX && dwarf->dwarf_child(parent, &entry) == 0; more;
         more = dwarf->dwarf_siblingof(&entry, &entry) == 0) {
        const int32_t tag = dwarf->dwarf_tag(&entry);
        const bool is_call =
            tag == (search->frames->count == 0 ? DW_TAG_subprogram : DW_TAG_inlined_subroutine);
        if (is_call && holds(search, &entry, tag)) {
            add_frame(search, &entry);
            descend(search, &entry, depth + 1);
            return true;
        }
        if ((tag == DW_TAG_lexical_block || tag == DW_TAG_namespace) &&
            descend(search, &entry, depth + 1)) {
            return true;
        }
    }
    return false;
}

void dwarf_find(struct dwarf *dwarf, uint32_t address, uint32_t start, struct frames *frames) {
    struct search search = {.dwarf = dwarf, .address = address, .start = start, .frames = frames};
    size_t header_size = 0;
    for (Dwarf_Off at = 0, next = 0;
         frames->count == 0 &&
         dwarf->dwarf_nextcu(dwarf->debug, at, &next, &header_size, NULL, NULL, NULL) == 0;
         at = next) {
        if (dwarf->dwarf_offdie(dwarf->debug, at + header_size, &search.unit) != NULL) {
            descend(&search, &search.unit, 0);
        }
    }
    Dwarf_Line *row = frames->count > 0 ? dwarf->dwarf_getsrc_die(&search.unit, address) : NULL;
    int line = 0;
    if (row != NULL && dwarf->dwarf_lineno(row, &line) == 0) {
        frames->items[frames->count - 1].file = dwarf->dwarf_linesrc(row, NULL, NULL);
        frames->items[frames->count - 1].line = (uint32_t)line;
    }
}

#else

struct dwarf *dwarf_open(const struct image *image) {
    (void)image;
    return NULL;
}

void dwarf_close(struct dwarf *dwarf) {
    (void)dwarf;
}

void dwarf_find(struct dwarf *dwarf, uint32_t address, uint32_t start, struct frames *frames) {
    (void)dwarf, (void)address, (void)start, (void)frames;
}

#endif
