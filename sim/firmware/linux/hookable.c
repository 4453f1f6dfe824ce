#include "sim/firmware/linux/hookable.h"

#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { INTERPRETERS_MAX = 4 };

bool hookable_find(const char *name, char path[PATH_MAX]) {
    const char *folder = getenv("PATH");
    folder = folder != NULL ? folder : "/bin:/usr/bin";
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

static const char *judge_elf(const char *path) {
    ElfW(Ehdr) header;
    ElfW(Ehdr) own;
    if (!read_start(path, &header, sizeof header, 0) ||
        memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
        return NULL;
    }
    if (read_start("/proc/self/exe", &own, sizeof own, 0) &&
        (header.e_machine != own.e_machine || header.e_ident[EI_CLASS] != own.e_ident[EI_CLASS])) {
        return "is built for another kind of processor";
    }
    for (size_t i = 0; i < header.e_phnum; i++) {
        ElfW(Phdr) segment;
        if (read_start(path, &segment, sizeof segment, header.e_phoff + i * sizeof segment) &&
            segment.p_type == PT_INTERP) {
            return NULL;
        }
    }
    return "is statically linked";
}

const char *hookable_why_not(const char *path) {
    char lines[INTERPRETERS_MAX][256] = {""};
    for (size_t i = 0; i < INTERPRETERS_MAX && read_start(path, lines[i], sizeof lines[i] - 1, 0) &&
                       strncmp(lines[i], "#!", 2) == 0;
         i++) {
        char *interpreter = lines[i] + 2 + strspn(lines[i] + 2, " \t");
        interpreter[strcspn(interpreter, " \t\r\n")] = '\0';
        path = interpreter;
    }
    return judge_elf(path);
}
