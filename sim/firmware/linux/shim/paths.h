// The devices' names. Real buses and pins are hidden, so that a wrong number cannot reach one.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SHIM_PATHS_H
#define ETSIM_SIM_FIRMWARE_LINUX_SHIM_PATHS_H

#include "sim/firmware/linux/shim/shim.h"

enum { DEVICE_NAME_SIZE = 16 };

enum path_kind { PATH_ORDINARY, PATH_OURS, PATH_HIDDEN };

size_t paths_device_count(void);
// The name in /dev of each of ours.
void paths_device_name(size_t device, char name[DEVICE_NAME_SIZE]);
// For a name in /dev. With PATH_OURS, it sets `device`.
enum path_kind paths_kind_of_name(const char *name, size_t *device);
// For a path from `folder`, as for openat().
enum path_kind paths_kind(int folder, const char *path, size_t *device);
bool paths_is_dev(int folder, const char *path);
// Its kind and index.
struct file_name paths_file_of(size_t device);
// What a file that describes our devices holds, or NULL.
const char *paths_text_of(const char *path);
int paths_statx(int folder, const char *path, int flags, unsigned mask, void *status);

#endif
