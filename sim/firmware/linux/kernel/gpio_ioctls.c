// Both versions of the ioctls on /dev/gpiochip0 and on the lines that it gives out.
#include "sim/firmware/linux/kernel/devices.h"
#include "sim/firmware/linux/kernel/gpio_lines.h"

#include <errno.h>
#include <string.h>

union argument {
    struct gpiochip_info chip;
    struct gpioline_info line;
    struct gpiohandle_request handle;
    struct gpiohandle_config config;
    struct gpiohandle_data data;
    struct gpioevent_request event;
    struct gpio_v2_line_info line_v2;
    struct gpio_v2_line_request request_v2;
    struct gpio_v2_line_config config_v2;
    struct gpio_v2_line_values values_v2;
};

// Version 2's flag for each bit of version 1's requests.
static const uint64_t request_flags[] = {
    GPIO_V2_LINE_FLAG_INPUT,          GPIO_V2_LINE_FLAG_OUTPUT,
    GPIO_V2_LINE_FLAG_ACTIVE_LOW,     GPIO_V2_LINE_FLAG_OPEN_DRAIN,
    GPIO_V2_LINE_FLAG_OPEN_SOURCE,    GPIO_V2_LINE_FLAG_BIAS_PULL_UP,
    GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN, GPIO_V2_LINE_FLAG_BIAS_DISABLED};

static uint64_t bits_of(const uint8_t values[GPIOHANDLES_MAX]) {
    uint64_t bits = 0;
    for (uint32_t i = 0; i < GPIOHANDLES_MAX; i++) {
        bits |= (uint64_t)(values[i] != 0) << i;
    }
    return bits;
}

static struct gpio_config from_v1(uint32_t old_flags, uint64_t values) {
    struct gpio_config config = {.values = values};
    uint64_t flags = old_flags >> COUNT_OF(request_flags) != 0 ? UINT64_MAX : 0;
    for (uint32_t bit = 0; bit < COUNT_OF(request_flags); bit++) {
        if (old_flags & BIT(bit)) {
            flags |= request_flags[bit];
        }
    }
    for (size_t i = 0; i < GPIO_V2_LINES_MAX; i++) {
        config.flags[i] = flags;
    }
    return config;
}

// The first attribute that names a line holds for it. Nothing bounces, so debouncing is ignored.
static struct gpio_config from_v2(const struct gpio_v2_line_config *asked) {
    struct gpio_config config = {0};
    const bool is_valid = asked->num_attrs <= GPIO_V2_LINE_NUM_ATTRS_MAX;
    for (uint32_t line = 0; line < GPIO_V2_LINES_MAX; line++) {
        config.flags[line] = is_valid ? asked->flags : UINT64_MAX;
        for (uint32_t i = is_valid ? asked->num_attrs : 0; i-- > 0;) {
            const struct gpio_v2_line_attribute *attribute = &asked->attrs[i].attr;
            const uint64_t bit = asked->attrs[i].mask & BIT64(line);
            if (bit != 0 && attribute->id == GPIO_V2_LINE_ATTR_ID_FLAGS) {
                config.flags[line] = attribute->flags;
            } else if (attribute->id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES) {
                config.values = (config.values & ~bit) | (attribute->values & bit);
            }
        }
    }
    return config;
}

static int describe(const struct kernel *kernel, uint32_t offset, char *name, char *consumer) {
    if (offset >= kernel->line_count) {
        return EINVAL;
    }
    memset(name, 0, GPIO_MAX_NAME_SIZE);
    text_format(name, GPIO_MAX_NAME_SIZE, "GPIO%u", offset);
    memcpy(consumer, kernel->lines[offset].consumer, GPIO_MAX_NAME_SIZE);
    return 0;
}

static int describe_v1(const struct kernel *kernel, struct gpioline_info *info) {
    const int error_number = describe(kernel, info->line_offset, info->name, info->consumer);
    const uint64_t flags = error_number == 0 ? gpio_flags(kernel, info->line_offset) : 0;
    // But for the first, the bits are those of a request.
    info->flags = flags & GPIO_V2_LINE_FLAG_USED ? GPIOLINE_FLAG_KERNEL : 0;
    for (uint32_t bit = 1; bit < COUNT_OF(request_flags); bit++) {
        if (flags & request_flags[bit]) {
            info->flags |= BIT(bit);
        }
    }
    return error_number;
}

static int describe_v2(const struct kernel *kernel, struct gpio_v2_line_info *info) {
    *info = (struct gpio_v2_line_info){.offset = info->offset};
    const int error_number = describe(kernel, info->offset, info->name, info->consumer);
    info->flags = error_number == 0 ? gpio_flags(kernel, info->offset) : 0;
    return error_number;
}

static int give_lines(struct kernel *kernel, struct file *file, uint64_t request,
                      const union argument *argument) {
    if (file == NULL || file->name.kind != DEVICE_GPIO_LINES || file->line_count > 0) {
        return EMFILE;
    }
    if (request == GPIO_V2_GET_LINE_IOCTL) {
        const struct gpio_v2_line_request *asked = &argument->request_v2;
        const struct gpio_config config = from_v2(&asked->config);
        file->request = LINES_V2;
        return gpio_request(kernel, file, asked->offsets, asked->num_lines, asked->consumer,
                            &config);
    }
    if (request == GPIO_GET_LINEHANDLE_IOCTL) {
        const struct gpiohandle_request *asked = &argument->handle;
        const struct gpio_config config = from_v1(asked->flags, bits_of(asked->default_values));
        file->request = LINES_HANDLE;
        return gpio_request(kernel, file, asked->lineoffsets, asked->lines, asked->consumer_label,
                            &config);
    }
    const struct gpioevent_request *asked = &argument->event;
    struct gpio_config config = from_v1(asked->handleflags | GPIOHANDLE_REQUEST_INPUT, 0);
    config.flags[0] |= (uint64_t)asked->eventflags * GPIO_V2_LINE_FLAG_EDGE_RISING;
    file->request = LINES_EVENT;
    return asked->eventflags <= GPIOEVENT_REQUEST_BOTH_EDGES
               ? gpio_request(kernel, file, &asked->lineoffset, 1, asked->consumer_label, &config)
               : EINVAL;
}

static int on_chip(struct kernel *kernel, const struct request *request, union argument *argument) {
    switch (request->value) {
    case GPIO_GET_CHIPINFO_IOCTL:
        argument->chip = (struct gpiochip_info){"gpiochip0", "etsim", kernel->line_count};
        return 0;
    case GPIO_GET_LINEINFO_IOCTL:
        return describe_v1(kernel, &argument->line);
    case GPIO_V2_GET_LINEINFO_IOCTL:
        return describe_v2(kernel, &argument->line_v2);
    case GPIO_GET_LINEHANDLE_IOCTL:
    case GPIO_GET_LINEEVENT_IOCTL:
    case GPIO_V2_GET_LINE_IOCTL:
        return give_lines(kernel, kernel_find_file(kernel, request->other), request->value,
                          argument);
    default:
        return EINVAL;
    }
}

static int on_lines_v1(struct kernel *kernel, const struct file *file, uint64_t request,
                       union argument *argument) {
    if (request == GPIOHANDLE_GET_LINE_VALUES_IOCTL) {
        const uint64_t values = gpio_get(kernel, file);
        for (uint32_t i = 0; i < GPIOHANDLES_MAX; i++) {
            argument->data.values[i] = values >> i & 1;
        }
        return 0;
    }
    if (request == GPIOHANDLE_SET_LINE_VALUES_IOCTL && file->request == LINES_HANDLE) {
        return gpio_set(kernel, file, UINT64_MAX, bits_of(argument->data.values));
    }
    if (request == GPIOHANDLE_SET_CONFIG_IOCTL && file->request == LINES_HANDLE) {
        const struct gpio_config config =
            from_v1(argument->config.flags, bits_of(argument->config.default_values));
        return gpio_configure(kernel, file, &config);
    }
    return EINVAL;
}

static int on_lines_v2(struct kernel *kernel, const struct file *file, uint64_t request,
                       union argument *argument) {
    struct gpio_v2_line_values *values = &argument->values_v2;
    if (request == GPIO_V2_LINE_SET_CONFIG_IOCTL) {
        const struct gpio_config config = from_v2(&argument->config_v2);
        return gpio_configure(kernel, file, &config);
    }
    if (file->line_count == 0 || values->mask << (GPIO_V2_LINES_MAX - file->line_count) == 0) {
        return EINVAL;
    }
    if (request == GPIO_V2_LINE_GET_VALUES_IOCTL) {
        values->bits = gpio_get(kernel, file) & values->mask;
        return 0;
    }
    return request == GPIO_V2_LINE_SET_VALUES_IOCTL
               ? gpio_set(kernel, file, values->mask, values->bits)
               : EINVAL;
}

int gpio_ioctl(struct kernel *kernel, struct file *file, struct call *call) {
    union argument argument;
    if (call->request.size > sizeof argument) {
        return EINVAL;
    }
    memset(&argument, 0, sizeof argument);
    memcpy(&argument, call->bytes, call->request.size);
    const int error_number = file->name.kind == DEVICE_GPIO_CHIP
                                 ? on_chip(kernel, &call->request, &argument)
                                 : (file->request == LINES_V2 ? on_lines_v2 : on_lines_v1)(
                                       kernel, file, call->request.value, &argument);
    call->answer_size = (uint32_t)call->request.size;
    memcpy(call->answer, &argument, call->answer_size);
    return error_number;
}
