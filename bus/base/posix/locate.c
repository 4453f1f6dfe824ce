#include "bus/base/os.h"

#include "bus/base/files.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool try_near(const char *file, const char *name, char path[PATH_SIZE]) {
    static const char *const folders[] = {"", "../lib/etsim/", "../bin/", "../share/etsim/"};
    char real[PATH_SIZE];
    for (size_t i = 0; i < COUNT_OF(folders) && realpath(file, real) != NULL; i++) {
        char relative[PATH_SIZE];
        text_format(relative, sizeof relative, "%s%s", folders[i], name);
        input_resolve(path, real, relative);
        if (access(path, R_OK) == 0) {
            return true;
        }
    }
    return false;
}

bool os_locate(const char *name, char path[PATH_SIZE]) {
    static const char anchor = 0;
    Dl_info library;
    if (try_near("/proc/self/exe", name, path) ||
        (dladdr(&anchor, &library) != 0 && try_near(library.dli_fname, name, path))) {
        return true;
    }
    // A program that has the static library in it finds them by the `etsim` on its PATH.
    for (const char *folder = getenv("PATH"); folder != NULL && *folder != '\0';
         folder += strcspn(folder, ":"), folder += *folder == ':') {
        char program[PATH_SIZE];
        text_format(program, sizeof program, "%.*s/etsim", (int)strcspn(folder, ":"), folder);
        if (try_near(program, name, path)) {
            return true;
        }
    }
    return false;
}
