// The kernel's i2c-dev interface, on the simulated bus. These return 0 or an error number.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SHIM_ADAPTER_H
#define ETSIM_SIM_FIRMWARE_LINUX_SHIM_ADAPTER_H

#include "sim/firmware/linux/shim/shim.h"

// What the kernel keeps for each open() of the device.
struct device {
    uint64_t magic;
    uint16_t address;
    bool ten_bit;
    bool checks_packets;
    bool may_read, may_write;
};

int adapter_ioctl(struct device *device, unsigned long request, void *argument, int *result);
// One message, as read() and write() make. `count` is cut to the kernel's limit.
int adapter_move(const struct device *device, void *bytes, size_t *count, bool reads);

#endif
