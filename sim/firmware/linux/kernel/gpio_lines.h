// The lines of /dev/gpiochip0, whichever version of the ioctls asks. Flags are version 2's.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_KERNEL_GPIO_LINES_H
#define ETSIM_SIM_FIRMWARE_LINUX_KERNEL_GPIO_LINES_H

#include "sim/firmware/linux/kernel/state.h"

#define GPIO_EDGES ((uint64_t)(GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING))

// For each line of a request, in its order.
struct gpio_config {
    uint64_t flags[GPIO_V2_LINES_MAX];
    uint64_t values; // a bit each
};

// These two return 0 or an error number, and then have changed nothing.
int gpio_request(struct kernel *kernel, struct file *file, const uint32_t *offsets, uint32_t count,
                 const char consumer[GPIO_MAX_NAME_SIZE], const struct gpio_config *config);
int gpio_configure(struct kernel *kernel, const struct file *file,
                   const struct gpio_config *config);
// Its pins stay as they are, as with most controllers.
void gpio_release(struct kernel *kernel, const struct file *file);
uint64_t gpio_get(struct kernel *kernel, const struct file *file);
// EPERM if one of them is not an output.
int gpio_set(struct kernel *kernel, const struct file *file, uint64_t mask, uint64_t values);
// With its direction, and whether it is in use.
uint64_t gpio_flags(const struct kernel *kernel, uint32_t offset);

// Only the IRQ wire moves by itself.
bool gpio_watches_irq(const struct kernel *kernel);
void gpio_send_events(struct kernel *kernel);

#endif
