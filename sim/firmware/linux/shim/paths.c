#include "sim/firmware/linux/shim/paths.h"

#include "sim/firmware/linux/shim/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

enum { I2C_MAJOR = 89, SPI_MAJOR = 153, GPIO_MAJOR = 254 };

// The SPI devices are first, then the I2C buses, and last the GPIO chip.
size_t paths_device_count(void) {
    return CHANNEL_SPI_DEVICES + (size_t)shim_settings()->bus_count + 1;
}

struct file_name paths_file_of(size_t device) {
    if (device < CHANNEL_SPI_DEVICES) {
        return (struct file_name){.kind = DEVICE_SPI, .index = (uint8_t)device};
    }
    if (device + 1 < paths_device_count()) {
        return (struct file_name){.kind = DEVICE_I2C,
                                  .index = (uint8_t)(device - CHANNEL_SPI_DEVICES)};
    }
    return (struct file_name){.kind = DEVICE_GPIO_CHIP};
}

void paths_device_name(size_t device, char name[DEVICE_NAME_SIZE]) {
    const struct file_name file = paths_file_of(device);
    if (file.kind == DEVICE_I2C) {
        snprintf(name, DEVICE_NAME_SIZE, "i2c-%u", shim_settings()->first_bus + file.index);
    } else {
        snprintf(name, DEVICE_NAME_SIZE, "%s%u", file.kind == DEVICE_SPI ? "spidev0." : "gpiochip",
                 file.index);
    }
}

static bool begins(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

enum path_kind paths_kind_of_name(const char *name, size_t *device) {
    if (!shim_settings()->active ||
        !(begins(name, "i2c-") || begins(name, "spidev") || begins(name, "gpiochip") ||
          begins(name, "gpiomem") || strcmp(name, "mem") == 0)) {
        return PATH_ORDINARY;
    }
    for (*device = 0; *device < paths_device_count(); ++*device) {
        char own[DEVICE_NAME_SIZE];
        paths_device_name(*device, own);
        if (strcmp(name, own) == 0) {
            return PATH_OURS;
        }
    }
    return PATH_HIDDEN;
}

__attribute__((visibility("default"))) int hook_statx(int folder, const char *path, int flags,
                                                      unsigned mask,
                                                      struct statx *status) __asm__("statx");

bool paths_is_dev(int folder, const char *path) {
    const int saved_errno = errno;
    struct statx one;
    struct statx dev;
    const bool same = REAL(statx)(folder, path, AT_EMPTY_PATH, STATX_INO, &one) == 0 &&
                      REAL(statx)(AT_FDCWD, "/dev", 0, STATX_INO, &dev) == 0 &&
                      one.stx_ino == dev.stx_ino && one.stx_dev_major == dev.stx_dev_major &&
                      one.stx_dev_minor == dev.stx_dev_minor;
    errno = saved_errno;
    return same;
}

enum path_kind paths_kind(int folder, const char *path, size_t *device) {
    if (path == NULL || !shim_settings()->active) {
        return PATH_ORDINARY;
    }
    if (begins(path, "/dev/i2c/") || begins(path, "/sys/class/gpio")) {
        return PATH_HIDDEN;
    }
    const char *name = strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
    const enum path_kind kind = paths_kind_of_name(name, device);
    if (kind == PATH_ORDINARY) {
        return kind;
    }
    char parent[PATH_MAX];
    snprintf(parent, sizeof parent, "%.*s", (int)(name - path), path);
    return paths_is_dev(folder, parent) ? kind : PATH_ORDINARY;
}

// To a program that asks about one of ours, it is /dev/null with another number.
struct stand_in {
    const char *path;
    dev_t number; // 0 if it is not one of ours
};

static struct stand_in stand_in_of(const struct file_name *file) {
    switch (file->kind) {
    case DEVICE_I2C:
        return (struct stand_in){"/dev/null",
                                 makedev(I2C_MAJOR, shim_settings()->first_bus + file->index)};
    case DEVICE_SPI:
        return (struct stand_in){"/dev/null", makedev(SPI_MAJOR, file->index)};
    default:
        return (struct stand_in){"/dev/null", makedev(GPIO_MAJOR, 0)};
    }
}

// An empty path asks about the descriptor itself.
static struct stand_in stand_in(int folder, const char *path) {
    struct file_name file;
    size_t device = 0;
    if (path != NULL && path[0] == '\0' && file_is_ours(folder, &file)) {
        return stand_in_of(&file);
    }
    switch (paths_kind(folder, path, &device)) {
    case PATH_OURS:
        file = paths_file_of(device);
        return stand_in_of(&file);
    case PATH_HIDDEN:
        return (struct stand_in){"/dev/null-of-etsim", 0};
    default:
        return (struct stand_in){paths_text_of(path) != NULL ? "/dev/null" : path, 0};
    }
}

// libgpiod asks sysfs whether a device is a GPIO chip, and i2cdetect -l looks in /proc first.
const char *paths_text_of(const char *path) {
    static _Thread_local char lines[64 * CHANNEL_I2C_BUSES_MAX];
    if (path == NULL || !shim_settings()->active) {
        return NULL;
    }
    if (strcmp(path, "/proc/bus/i2c") == 0) {
        for (size_t i = 0, length = 0; i < shim_settings()->bus_count; i++) {
            length += (size_t)snprintf(lines + length, sizeof lines - length,
                                       "i2c-%zu\ti2c\tetsim simulated bus\tI2C adapter\n",
                                       shim_settings()->first_bus + i);
        }
        return lines;
    }
    if (strcmp(path, "/sys/module/spidev/parameters/bufsiz") == 0) {
        return "4096\n";
    }
    return strcmp(path, "/sys/bus/gpio/devices/gpiochip0/dev") == 0 ? "254:0\n" : NULL;
}

HOOK(char *, realpath, (const char *path, char *resolved)) {
    char own[sizeof "/dev/" + DEVICE_NAME_SIZE] = "/dev/";
    size_t device = 0;
    if (paths_kind(AT_FDCWD, path, &device) == PATH_OURS) {
        paths_device_name(device, own + strlen(own));
    } else if (path != NULL && strcmp(path, "/sys/dev/char/254:0/subsystem") == 0) {
        snprintf(own, sizeof own, "/sys/bus/gpio");
    } else {
        return REAL_AT(realpath, "GLIBC_2.3")(stand_in(AT_FDCWD, path).path, resolved);
    }
    return resolved != NULL ? memcpy(resolved, own, sizeof own) : strdup(own);
}

HOOK(char *, __realpath_chk, (const char *path, char *resolved, size_t room)) {
    return room >= PATH_MAX ? hook_realpath(path, resolved)
                            : REAL(__realpath_chk)(path, resolved, room);
}

HOOK(char *, canonicalize_file_name, (const char *path)) {
    return hook_realpath(path, NULL);
}

#define PATH_HOOK(type, name, parameters, ...)                                                     \
    HOOK(type, name, parameters) {                                                                 \
        return REAL(name)(__VA_ARGS__);                                                            \
    }
#define STOOD_IN stand_in(AT_FDCWD, path).path

PATH_HOOK(int, access, (const char *path, int mode), STOOD_IN, mode)
PATH_HOOK(int, eaccess, (const char *path, int mode), STOOD_IN, mode)
PATH_HOOK(int, euidaccess, (const char *path, int mode), STOOD_IN, mode)
PATH_HOOK(int, faccessat, (int folder, const char *path, int mode, int flags), folder,
          stand_in(folder, path).path, mode, flags)
PATH_HOOK(ssize_t, readlink, (const char *path, char *to, size_t size), STOOD_IN, to, size)
PATH_HOOK(ssize_t, getxattr, (const char *path, const char *name, void *to, size_t size), STOOD_IN,
          name, to, size)
PATH_HOOK(ssize_t, lgetxattr, (const char *path, const char *name, void *to, size_t size), STOOD_IN,
          name, to, size)

int hook_statx(int folder, const char *path, int flags, unsigned mask, struct statx *status) {
    const struct stand_in other = stand_in(folder, path);
    const int result = REAL(statx)(folder, other.path, flags, mask, status);
    if (result == 0 && other.number != 0) {
        status->stx_rdev_major = major(other.number);
        status->stx_rdev_minor = minor(other.number);
        status->stx_ino += other.number;
    }
    return result;
}

int paths_statx(int folder, const char *path, int flags, unsigned mask, void *status) {
    return hook_statx(folder, path, flags, mask, status);
}

#define STATUS_HOOK(name, parameters, folder, given, ...)                                          \
    HOOK(int, name, parameters) {                                                                  \
        const struct stand_in other = stand_in(folder, given);                                     \
        const int result = __VA_ARGS__;                                                            \
        if (result == 0 && other.number != 0) {                                                    \
            status->st_rdev = other.number;                                                        \
            status->st_ino += other.number;                                                        \
        }                                                                                          \
        return result;                                                                             \
    }

// Programs that were built for a C library older than 2.33 call the ones with a version first.
#define STATUS_HOOKS(bits)                                                                         \
    STATUS_HOOK(stat##bits, (const char *path, struct stat##bits *status), AT_FDCWD, path,         \
                REAL(stat##bits)(other.path, status))                                              \
    STATUS_HOOK(lstat##bits, (const char *path, struct stat##bits *status), AT_FDCWD, path,        \
                REAL(lstat##bits)(other.path, status))                                             \
    STATUS_HOOK(fstat##bits, (int file, struct stat##bits *status), file, "",                      \
                other.number != 0 ? REAL(stat##bits)(other.path, status)                           \
                                  : REAL(fstat##bits)(file, status))                               \
    STATUS_HOOK(fstatat##bits,                                                                     \
                (int folder, const char *path, struct stat##bits *status, int flags), folder,      \
                path, REAL(fstatat##bits)(folder, other.path, status, flags))                      \
    STATUS_HOOK(__xstat##bits, (int version, const char *path, struct stat##bits *status),         \
                AT_FDCWD, path, REAL(__xstat##bits)(version, other.path, status))                  \
    STATUS_HOOK(__lxstat##bits, (int version, const char *path, struct stat##bits *status),        \
                AT_FDCWD, path, REAL(__lxstat##bits)(version, other.path, status))                 \
    STATUS_HOOK(__fxstat##bits, (int version, int file, struct stat##bits *status), file, "",      \
                other.number != 0 ? REAL(__xstat##bits)(version, other.path, status)               \
                                  : REAL(__fxstat##bits)(version, file, status))

STATUS_HOOKS()
STATUS_HOOKS(64)
