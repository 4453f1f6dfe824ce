#include "sim/firmware/linux/hookable.h"

#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { INTERPRETERS_MAX = 4 };

#define NOT_RUN "so etsim cannot give it the simulated bus, and it was not run"
#define ADVICE NOT_RUN ". Build it as an ordinary, dynamically linked program"

bool hookable_find(const char *name, char path[PATH_MAX]) {
    const char *folder = getenv("PATH");
    if (folder == NULL) {
        folder = "/bin:/usr/bin";
    }
    if (strchr(name, '/') != NULL) {
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX && access(path, F_OK) == 0;
    }
    for (;; folder++) {
        const int length = (int)strcspn(folder, ":");
        struct stat status;
        if (snprintf(path, PATH_MAX, "%.*s%s%s", length, folder, length > 0 ? "/" : "", name) <
                PATH_MAX &&
            access(path, X_OK) == 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
            return true;
        }
        folder += length;
        if (*folder == '\0') {
            return false;
        }
    }
}

static bool read_start(const char *path, void *to, size_t size, uint64_t offset) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    memset(to, 0, size);
    const bool ok = descriptor >= 0 && pread(descriptor, to, size, (off_t)offset) > 0;
    if (descriptor >= 0) {
        close(descriptor);
    }
    return ok;
}

// Go's linker leaves its build id in a note whose owner is "Go".
static bool has_go_note(const char *path, const ElfW(Phdr) * segment) {
    struct {
        ElfW(Nhdr) head;
        char owner[4];
    } note;
    for (uint64_t at = 0; segment->p_type == PT_NOTE && at < min_u64(segment->p_filesz, 4096) &&
                          read_start(path, &note, sizeof note, segment->p_offset + at);
         at += sizeof note.head + ((note.head.n_namesz + 3ULL) & ~3ULL) +
               ((note.head.n_descsz + 3ULL) & ~3ULL)) {
        if (memcmp(note.owner, "Go", 3) == 0) {
            return true;
        }
    }
    return false;
}

static const char *judge_elf(const char *path, bool is_child) {
    ElfW(Ehdr) header;
    ElfW(Ehdr) own;
    if (!read_start(path, &header, sizeof header, 0) ||
        memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
        return NULL;
    }
    if (read_start("/proc/self/exe", &own, sizeof own, 0) &&
        (header.e_machine != own.e_machine || header.e_ident[EI_CLASS] != own.e_ident[EI_CLASS])) {
        return "is built for another kind of processor, " ADVICE;
    }
    bool is_dynamic = false;
    bool is_go = false;
    for (size_t i = 0; i < header.e_phnum; i++) {
        ElfW(Phdr) segment;
        if (read_start(path, &segment, sizeof segment, header.e_phoff + i * sizeof segment)) {
            is_dynamic |= segment.p_type == PT_INTERP;
            is_go |= has_go_note(path, &segment);
        }
    }
    if (is_go && !(is_dynamic && is_child)) {
        return "is a Go program. Go makes system calls without the C library, however it is linked, " NOT_RUN;
    }
    return is_dynamic ? NULL : "is statically linked, " ADVICE;
}

const char *hookable_why_not(const char *path, bool is_child) {
    char lines[INTERPRETERS_MAX][256] = {""};
    for (size_t i = 0; i < INTERPRETERS_MAX && read_start(path, lines[i], sizeof lines[i] - 1, 0) &&
                       strncmp(lines[i], "#!", 2) == 0;
         i++) {
        char *interpreter = lines[i] + 2 + strspn(lines[i] + 2, " \t");
        interpreter[strcspn(interpreter, " \t\r\n")] = '\0';
        path = interpreter;
    }
    return judge_elf(path, is_child);
}
