// Every way of opening a device by its name.
#include "sim/firmware/linux/shim/files.h"
#include "sim/firmware/linux/shim/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_ordinary(int folder, const char *path) {
    return paths_kind(folder, path, &(size_t){0}) == PATH_ORDINARY && paths_text_of(path) == NULL;
}

static int open_special(int folder, const char *path, int flags) {
    const char *text = paths_text_of(path);
    size_t device = 0;
    if (text != NULL) {
        const int descriptor = memfd_create("etsim", MFD_CLOEXEC);
        return pwrite(descriptor, text, strlen(text), 0) > 0 ? descriptor : -1;
    }
    if (paths_kind(folder, path, &device) == PATH_HIDDEN) {
        return shim_result(ENOENT, 0);
    }
    if ((flags & O_DIRECTORY) || ((flags & O_CREAT) && (flags & O_EXCL))) {
        return shim_result(flags & O_DIRECTORY ? ENOTDIR : EEXIST, 0);
    }
    struct file_name name = paths_file_of(device);
    name.may_read = (flags & O_ACCMODE) != O_WRONLY;
    name.may_write = (flags & O_ACCMODE) != O_RDONLY;
    return file_open(&name, flags);
}

#define OPEN_HOOKS(bits)                                                                           \
    HOOK(int, openat##bits, (int folder, const char *path, int flags, ...)) {                      \
        return is_ordinary(folder, path)                                                           \
                   ? REAL(openat##bits)(folder, path, flags, LAST_ARGUMENT(mode_t, flags))         \
                   : open_special(folder, path, flags);                                            \
    }                                                                                              \
    HOOK(int, open##bits, (const char *path, int flags, ...)) {                                    \
        return hook_openat##bits(AT_FDCWD, path, flags, LAST_ARGUMENT(mode_t, flags));             \
    }                                                                                              \
    HOOK(int, __open##bits##_2, (const char *path, int flags)) {                                   \
        return hook_openat##bits(AT_FDCWD, path, flags);                                           \
    }                                                                                              \
    HOOK(int, __openat##bits##_2, (int folder, const char *path, int flags)) {                     \
        return hook_openat##bits(folder, path, flags);                                             \
    }                                                                                              \
    HOOK(int, creat##bits, (const char *path, mode_t mode)) {                                      \
        return hook_openat##bits(AT_FDCWD, path, O_CREAT | O_WRONLY | O_TRUNC, mode);              \
    }

OPEN_HOOKS()
OPEN_HOOKS(64)

// The C library's streams do not call read() and write() where a hook could see it.

static ssize_t stream_read(void *cookie, char *bytes, size_t count) {
    return read((int)(intptr_t)cookie, bytes, count);
}

static ssize_t stream_write(void *cookie, const char *bytes, size_t count) {
    const ssize_t written = write((int)(intptr_t)cookie, bytes, count);
    return written > 0 ? written : 0;
}

static int stream_close(void *cookie) {
    return close((int)(intptr_t)cookie);
}

HOOK(FILE *, fdopen, (int descriptor, const char *mode)) {
    if (!file_is_ours(descriptor, &(struct file_name){0})) {
        return REAL(fdopen)(descriptor, mode);
    }
    FILE *stream =
        fopencookie((void *)(intptr_t)descriptor, mode,
                    (cookie_io_functions_t){stream_read, stream_write, NULL, stream_close});
    if (stream != NULL) {
        stream->_fileno = descriptor;
    }
    return stream;
}

static FILE *open_stream(const char *path, const char *mode) {
    const int descriptor = open_special(AT_FDCWD, path, O_RDWR);
    return descriptor >= 0 ? hook_fdopen(descriptor, mode) : NULL;
}

static FILE *reopen_stream(const char *path, FILE *stream) {
    const int descriptor = stream != NULL ? open_special(AT_FDCWD, path, O_RDWR) : -1;
    return descriptor >= 0 && dup2(descriptor, fileno(stream)) >= 0 && close(descriptor) == 0
               ? stream
               : NULL;
}

#define STREAM_HOOKS(bits)                                                                         \
    HOOK(FILE *, fopen##bits, (const char *path, const char *mode)) {                              \
        return is_ordinary(AT_FDCWD, path) ? REAL(fopen##bits)(path, mode)                         \
                                           : open_stream(path, mode);                              \
    }                                                                                              \
    HOOK(FILE *, freopen##bits, (const char *path, const char *mode, FILE *stream)) {              \
        return is_ordinary(AT_FDCWD, path)                                                         \
                   ? REAL(freopen##bits)(path, mode, stream)                                       \
                   : reopen_stream(path, REAL(freopen##bits)("/dev/null", mode, stream));          \
    }

STREAM_HOOKS()
STREAM_HOOKS(64)
