#include "sim/firmware/hosts.h"

#include "sim/firmware/avr/host.h"
#include "sim/firmware/cortex_m/find_part.h"
#include "sim/firmware/cortex_m/host.h"
#include "sim/firmware/linux/host.h"

const struct firmware_host firmware_hosts[HOST_COUNT] = {
    [HOST_AVR] = {"avr", "AVR firmware", PROCESSOR_AVR, avr_host_become, avr_host_start, NULL},
    [HOST_CORTEX_M] = {"arm", "ARM firmware", PROCESSOR_ARM, NULL, arm_host_start, arm_find_part},
    [HOST_LINUX] = {"program", "a program", PROCESSOR_NONE, linux_host_is_here, linux_host_start,
                    NULL},
};

const struct firmware_host *firmware_host_for(enum processor processor) {
    for (size_t i = 0; i < HOST_COUNT && processor != PROCESSOR_NONE; i++) {
        if (firmware_hosts[i].processor == processor) {
            return &firmware_hosts[i];
        }
    }
    return NULL;
}
