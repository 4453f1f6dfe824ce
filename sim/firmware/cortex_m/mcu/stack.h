// Where the main stack must end: at the highest variable below it, or else at the start of its RAM.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_STACK_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_STACK_H

#include "sim/firmware/cortex_m/mcu/machine.h"

struct stack_limit {
    uint32_t top, floor;
    const char *variable; // in the image; NULL if the floor is the start of the RAM
};

// `top` is the stack pointer after a reset.
struct stack_limit stack_find_limit(const struct part *part, const struct image *image,
                                    uint32_t top);
void stack_report_overflow(struct machine *machine, const struct stack_limit *limit);

#endif
