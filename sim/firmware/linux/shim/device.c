// /dev/i2c-N. An open device is a small sealed memory file that holds its state, so that it
// survives dup(), fork() and exec() as the real one does.
#include "sim/firmware/linux/shim/adapter.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#define DEVICE_MAGIC UINT64_C(0x6332692D6D697465)

enum { SEALS = F_SEAL_GROW | F_SEAL_SHRINK | F_SEAL_SEAL };

enum path_kind { PATH_ORDINARY, PATH_OUR_BUS, PATH_OTHER_BUS };

static enum path_kind kind_of(const char *path) {
    const char *name = path != NULL && shim_settings()->active ? strstr(path, "dev/") : NULL;
    if (name == NULL || strspn(path, "/.") != (size_t)(name - path) || name == path) {
        return PATH_ORDINARY;
    }
    name += 4 + strspn(name + 4, "/");
    if (strncmp(name, "i2c-", 4) != 0 && strncmp(name, "i2c/", 4) != 0) {
        return PATH_ORDINARY;
    }
    return name[3] == '-' && strcmp(name + 4, shim_settings()->bus) == 0 ? PATH_OUR_BUS
                                                                         : PATH_OTHER_BUS;
}

static int memory_file(const void *bytes, size_t size, bool closes_on_exec) {
    const int descriptor =
        memfd_create("etsim-i2c", MFD_ALLOW_SEALING | (closes_on_exec ? MFD_CLOEXEC : 0));
    return descriptor >= 0 && pwrite(descriptor, bytes, size, 0) > 0 &&
                   fcntl(descriptor, F_ADD_SEALS, SEALS) == 0
               ? descriptor
               : -1;
}

// Real buses are hidden, so that a wrong number cannot reach one.
static int open_bus(const char *path, int flags) {
    if (kind_of(path) == PATH_OTHER_BUS) {
        return shim_result(ENOENT, 0);
    }
    const struct device device = {.magic = DEVICE_MAGIC,
                                  .may_read = (flags & O_ACCMODE) != O_WRONLY,
                                  .may_write = (flags & O_ACCMODE) != O_RDONLY};
    const int descriptor = memory_file(&device, sizeof device, flags & O_CLOEXEC);
    // At its end, a write that goes round the hooks fails instead of changing the state.
    lseek(descriptor, 0, SEEK_END);
    return descriptor;
}

static bool load_device(int descriptor, struct device *device) {
    const int saved_errno = errno;
    const int seals = fcntl(descriptor, F_GET_SEALS);
    const bool found = seals >= 0 && (seals & SEALS) == SEALS &&
                       pread(descriptor, device, sizeof *device, 0) == sizeof *device &&
                       device->magic == DEVICE_MAGIC;
    errno = saved_errno;
    return found;
}

#define LAST_ARGUMENT(type, after)                                                                 \
    (__extension__({                                                                               \
        va_list arguments;                                                                         \
        va_start(arguments, after);                                                                \
        type value = va_arg(arguments, type);                                                      \
        va_end(arguments);                                                                         \
        value;                                                                                     \
    }))

#define OPEN_HOOKS(suffix)                                                                         \
    HOOK(int, openat##suffix, (int folder, const char *path, int flags, ...)) {                    \
        return kind_of(path)                                                                       \
                   ? open_bus(path, flags)                                                         \
                   : REAL(openat##suffix)(folder, path, flags, LAST_ARGUMENT(mode_t, flags));      \
    }                                                                                              \
    HOOK(int, open##suffix, (const char *path, int flags, ...)) {                                  \
        return hook_openat##suffix(AT_FDCWD, path, flags, LAST_ARGUMENT(mode_t, flags));           \
    }                                                                                              \
    HOOK(int, __open##suffix##_2, (const char *path, int flags)) {                                 \
        return hook_openat##suffix(AT_FDCWD, path, flags);                                         \
    }                                                                                              \
    HOOK(int, __openat##suffix##_2, (int folder, const char *path, int flags)) {                   \
        return hook_openat##suffix(folder, path, flags);                                           \
    }

OPEN_HOOKS()
OPEN_HOOKS(64)

static ssize_t move(const struct device *device, const void *bytes, size_t count, bool reads) {
    const int error_number = adapter_move(device, (void *)bytes, &count, reads);
    return shim_result(error_number, (int)count);
}

HOOK(ssize_t, read, (int descriptor, void *bytes, size_t count)) {
    struct device device;
    return load_device(descriptor, &device) ? move(&device, bytes, count, true)
                                            : REAL(read)(descriptor, bytes, count);
}

HOOK(ssize_t, __read_chk, (int descriptor, void *bytes, size_t count, size_t room)) {
    return count <= room ? hook_read(descriptor, bytes, count)
                         : REAL(__read_chk)(descriptor, bytes, count, room);
}

HOOK(ssize_t, write, (int descriptor, const void *bytes, size_t count)) {
    struct device device;
    return load_device(descriptor, &device) ? move(&device, bytes, count, false)
                                            : REAL(write)(descriptor, bytes, count);
}

HOOK(int, ioctl, (int descriptor, unsigned long request, ...)) {
    void *argument = LAST_ARGUMENT(void *, request);
    struct device device;
    int result = 0;
    if (request == FIOCLEX || request == FIONCLEX || request == FIONBIO ||
        !load_device(descriptor, &device)) {
        return REAL(ioctl)(descriptor, request, argument);
    }
    const int error_number = adapter_ioctl(&device, request, argument, &result);
    return shim_result(pwrite(descriptor, &device, sizeof device, 0) > 0 ? error_number : EIO,
                       result);
}

// The C library's streams do not call read() and write() where a hook could see it.

static ssize_t stream_read(void *cookie, char *bytes, size_t count) {
    return hook_read((int)(intptr_t)cookie, bytes, count);
}

static ssize_t stream_write(void *cookie, const char *bytes, size_t count) {
    const ssize_t written = hook_write((int)(intptr_t)cookie, bytes, count);
    return written > 0 ? written : 0;
}

static int stream_close(void *cookie) {
    return close((int)(intptr_t)cookie);
}

static FILE *open_stream(const char *path, const char *mode,
                         FILE *(*otherwise)(const char *, const char *)) {
    // Where i2cdetect -l looks first.
    if (shim_settings()->active && path != NULL && strcmp(path, "/proc/bus/i2c") == 0) {
        char line[80];
        const int length =
            snprintf(line, sizeof line, "i2c-%s\ti2c\tetsim simulated bus\tI2C adapter\n",
                     shim_settings()->bus);
        return fdopen(memory_file(line, (size_t)length, true), "r");
    }
    if (!kind_of(path)) {
        return otherwise(path, mode);
    }
    const intptr_t descriptor = open_bus(path, O_RDWR);
    void *cookie = NULL;
    memcpy(&cookie, &descriptor, sizeof cookie);
    FILE *stream =
        descriptor >= 0
            ? fopencookie(cookie, mode,
                          (cookie_io_functions_t){stream_read, stream_write, NULL, stream_close})
            : NULL;
    if (stream != NULL) {
        stream->_fileno = (int)descriptor;
    }
    return stream;
}

HOOK(FILE *, fopen, (const char *path, const char *mode)) {
    return open_stream(path, mode, REAL(fopen));
}

HOOK(FILE *, fopen64, (const char *path, const char *mode)) {
    return open_stream(path, mode, REAL(fopen64));
}

// To a program that asks whether it is there, the bus looks like another character device.
static const char *stand_in(const char *path) {
    const char *const paths[] = {
        [PATH_ORDINARY] = path, [PATH_OUR_BUS] = "/dev/null", [PATH_OTHER_BUS] = ""};
    return paths[kind_of(path)];
}

#define PATH_HOOK(name, parameters, ...)                                                           \
    HOOK(int, name, parameters) {                                                                  \
        return REAL(name)(__VA_ARGS__);                                                            \
    }

PATH_HOOK(access, (const char *path, int mode), stand_in(path), mode)
PATH_HOOK(eaccess, (const char *path, int mode), stand_in(path), mode)
PATH_HOOK(euidaccess, (const char *path, int mode), stand_in(path), mode)
PATH_HOOK(faccessat, (int folder, const char *path, int mode, int flags), folder, stand_in(path),
          mode, flags)
PATH_HOOK(stat, (const char *path, void *status), stand_in(path), status)
PATH_HOOK(stat64, (const char *path, void *status), stand_in(path), status)
PATH_HOOK(lstat, (const char *path, void *status), stand_in(path), status)
PATH_HOOK(lstat64, (const char *path, void *status), stand_in(path), status)
PATH_HOOK(statx, (int folder, const char *path, int flags, unsigned mask, void *status), folder,
          stand_in(path), flags, mask, status)
