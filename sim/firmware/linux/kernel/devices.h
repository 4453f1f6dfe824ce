// Each kind of device, for kernel.c. Results are 0 or an error number.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_KERNEL_DEVICES_H
#define ETSIM_SIM_FIRMWARE_LINUX_KERNEL_DEVICES_H

#include "sim/firmware/linux/kernel/state.h"

int i2c_dev_serve(struct kernel *kernel, struct file *file, struct call *call);
int spidev_serve(struct kernel *kernel, const struct file *file, struct call *call);
int gpio_ioctl(struct kernel *kernel, struct file *file, struct call *call);

// `file` may be NULL.
int timers_serve(struct kernel *kernel, struct file *file, struct call *call);
void timers_follow(struct kernel *kernel);
void timers_look_ahead(struct kernel *kernel, struct kernel_outlook *outlook);

#endif
