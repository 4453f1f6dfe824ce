// A listing of /dev has our devices, and not the real ones.
#include "sim/firmware/linux/shim/paths.h"

#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// The listing that this thread is at the end of, and how many of ours it has been given.
static _Thread_local const DIR *ending;
static _Thread_local size_t given;

static bool is_replaced(DIR *folder, const char *name) {
    return paths_kind_of_name(name, &(size_t){0}) != PATH_ORDINARY &&
           paths_is_dev(dirfd(folder), "");
}

static bool next_of_ours(DIR *folder, char *name) {
    if (folder != ending) {
        given = 0;
    }
    const bool has_more =
        given < paths_device_count() && shim_settings()->active && paths_is_dev(dirfd(folder), "");
    ending = has_more ? folder : NULL;
    if (has_more) {
        paths_device_name(given++, name);
    }
    return has_more;
}

HOOK(int, closedir, (DIR * folder)) {
    if (folder == ending) {
        ending = NULL;
    }
    return REAL(closedir)(folder);
}

// Adds a copy of `size` bytes to a list. False without the memory.
static bool add_copy(void ***list, int count, const void *entry, size_t size) {
    void **longer = realloc(*list, (size_t)(count + 1) * sizeof **list);
    if (longer != NULL) {
        *list = longer;
    }
    void *copy = longer != NULL ? malloc(size) : NULL;
    if (copy != NULL) {
        longer[count] = memcpy(copy, entry, size);
    }
    return copy != NULL;
}

static void *open_folder(const char *path) {
    return opendir(path);
}

static void close_folder(void *folder) {
    hook_closedir(folder);
}

// scandir() and glob() read folders where a hook cannot see it.
#define LISTING_HOOKS(bits)                                                                        \
    HOOK(struct dirent##bits *, readdir##bits, (DIR * folder)) {                                   \
        static _Thread_local struct dirent##bits own;                                              \
        struct dirent##bits *entry = NULL;                                                         \
        do {                                                                                       \
            entry = REAL(readdir##bits)(folder);                                                   \
        } while (entry != NULL && is_replaced(folder, entry->d_name));                             \
        if (entry == NULL && next_of_ours(folder, own.d_name)) {                                   \
            own.d_ino = given;                                                                     \
            own.d_type = DT_CHR;                                                                   \
            own.d_reclen = sizeof own;                                                             \
            return &own;                                                                           \
        }                                                                                          \
        return entry;                                                                              \
    }                                                                                              \
    HOOK(int, scandir##bits,                                                                       \
         (const char *path, void ***list, int (*wants)(const struct dirent##bits *),               \
          int (*compare)(const void *, const void *))) {                                           \
        DIR *folder = paths_is_dev(AT_FDCWD, path) ? opendir(path) : NULL;                         \
        if (folder == NULL) {                                                                      \
            return REAL(scandir##bits)(path, list, wants, compare);                                \
        }                                                                                          \
        int count = 0;                                                                             \
        *list = NULL;                                                                              \
        for (struct dirent##bits *at = NULL; (at = hook_readdir##bits(folder)) != NULL;) {         \
            count += (wants == NULL || wants(at)) && add_copy(list, count, at, at->d_reclen);      \
        }                                                                                          \
        if (compare != NULL && count > 0) {                                                        \
            qsort(*list, (size_t)count, sizeof **list, compare);                                   \
        }                                                                                          \
        hook_closedir(folder);                                                                     \
        return count;                                                                              \
    }                                                                                              \
    static struct dirent##bits *read_folder##bits(void *folder) {                                  \
        return hook_readdir##bits(folder);                                                         \
    }                                                                                              \
    HOOK(int, glob##bits,                                                                          \
         (const char *pattern, int flags, int (*on_error)(const char *, int),                      \
          glob##bits##_t *matches)) {                                                              \
        if (!(flags & GLOB_ALTDIRFUNC) && strncmp(pattern, "/dev/", 5) == 0) {                     \
            flags |= GLOB_ALTDIRFUNC;                                                              \
            matches->gl_opendir = open_folder;                                                     \
            matches->gl_readdir = read_folder##bits;                                               \
            matches->gl_closedir = close_folder;                                                   \
            matches->gl_stat = stat##bits;                                                         \
            matches->gl_lstat = lstat##bits;                                                       \
        }                                                                                          \
        return REAL_AT(glob##bits, "GLIBC_2.27")(pattern, flags, on_error, matches);               \
    }

LISTING_HOOKS()
LISTING_HOOKS(64)
