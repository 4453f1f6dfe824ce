// The devices and timers that a Linux kernel would give the program, on the simulated board. The
// program is not trusted to be well-behaved. Results are 0 or an error number.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_KERNEL_KERNEL_H
#define ETSIM_SIM_FIRMWARE_LINUX_KERNEL_KERNEL_H

#include "sim/firmware/linux/kernel/state.h"

// For a zeroed one.
bool kernel_open(struct kernel *kernel, struct board *board, uint32_t i2c_hz, const char *wires,
                 struct error *error);
// False if the name is not valid, or there is no room.
bool kernel_add_file(struct kernel *kernel, int descriptor, const struct file_name *name);
// Its descriptor is the caller's to close. The last file takes its place.
void kernel_remove_file(struct kernel *kernel, struct file *file);
// For REQUEST_TRANSFER and the kinds after it.
int kernel_serve(struct kernel *kernel, struct call *call);
// After time has passed: sends the signals and events that are due.
void kernel_follow(struct kernel *kernel);

struct kernel_outlook kernel_outlook(struct kernel *kernel);

#endif
