#include "sim/firmware/linux/kernel/gpio_lines.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#define FLAG(name) ((uint64_t)GPIO_V2_LINE_FLAG_##name)
#define DIRECTIONS (FLAG(INPUT) | FLAG(OUTPUT))
#define DRIVES (FLAG(OPEN_DRAIN) | FLAG(OPEN_SOURCE))
#define BIASES (FLAG(BIAS_PULL_UP) | FLAG(BIAS_PULL_DOWN) | FLAG(BIAS_DISABLED))
// EVENT_CLOCK_REALTIME, which older headers lack.
#define WALL_CLOCK BIT64(11)

// The rules of the kernel's gpiolib-cdev.c.
static bool are_valid(const struct gpio_config *config, uint32_t count) {
    for (const uint64_t *flags = config->flags; flags < config->flags + count; flags++) {
        if ((*flags &
             ~(FLAG(ACTIVE_LOW) | DIRECTIONS | DRIVES | BIASES | GPIO_EDGES | WALL_CLOCK)) ||
            (*flags & DIRECTIONS) == DIRECTIONS || (*flags & DRIVES) == DRIVES ||
            ((*flags & GPIO_EDGES) && !(*flags & FLAG(INPUT))) ||
            ((*flags & DRIVES) && !(*flags & FLAG(OUTPUT))) ||
            ((*flags & BIASES) && !(*flags & DIRECTIONS)) ||
            __builtin_popcountll(*flags & BIASES) > 1) {
            return false;
        }
    }
    return true;
}

static bool value_of(struct kernel *kernel, uint32_t offset) {
    return pins_read(&kernel->pins, (int32_t)offset, kernel->board->now_ns) !=
           ((kernel->lines[offset].flags & FLAG(ACTIVE_LOW)) != 0);
}

// An open source can only drive high, where the board's pull-up has the wire already.
static void latch(struct kernel *kernel, uint32_t offset, bool value) {
    const uint64_t flags = kernel->lines[offset].flags;
    kernel->pins.pins[offset].latch =
        value != ((flags & FLAG(ACTIVE_LOW)) != 0) || (flags & FLAG(OPEN_SOURCE));
    pins_changed(&kernel->pins, (int32_t)offset, kernel->board->now_ns);
}

static void end_call(struct kernel *kernel) {
    pins_drive(&kernel->pins, kernel->board->now_ns);
    board_wait(kernel->board, kernel->board->now_ns + KERNEL_CALL_NS);
}

int gpio_configure(struct kernel *kernel, const struct file *file,
                   const struct gpio_config *config) {
    if (!are_valid(config, file->line_count)) {
        return EINVAL;
    }
    for (uint32_t i = 0; i < file->line_count; i++) {
        const uint32_t offset = file->lines[i];
        const uint64_t flags = kernel->lines[offset].flags = config->flags[i];
        struct pin *pin = &kernel->pins.pins[offset];
        if (flags & DIRECTIONS) {
            pin->direction = flags & FLAG(OUTPUT) ? PIN_OUTPUT : PIN_INPUT;
            pin->open_drain = flags & FLAG(OPEN_DRAIN);
            pin->pull = flags & FLAG(BIAS_PULL_DOWN) ? PULL_DOWN : PULL_UP;
            pins_changed(&kernel->pins, (int32_t)offset, kernel->board->now_ns);
        }
        if (flags & FLAG(OUTPUT)) {
            latch(kernel, offset, config->values >> i & 1);
            kernel->drove_pins = true;
        }
    }
    end_call(kernel);
    for (uint32_t i = 0; i < file->line_count; i++) {
        kernel->lines[file->lines[i]].value = value_of(kernel, file->lines[i]);
    }
    return 0;
}

void gpio_release(struct kernel *kernel, const struct file *file) {
    for (uint32_t i = 0; i < file->line_count; i++) {
        kernel->lines[file->lines[i]] = (struct gpio_line){0};
    }
}

int gpio_request(struct kernel *kernel, struct file *file, const uint32_t *offsets, uint32_t count,
                 const char consumer[GPIO_MAX_NAME_SIZE], const struct gpio_config *config) {
    if (count == 0 || count > GPIO_V2_LINES_MAX || !are_valid(config, count)) {
        return EINVAL;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (offsets[i] >= kernel->line_count || kernel->lines[offsets[i]].owner != 0) {
            gpio_release(kernel, file);
            file->line_count = 0;
            return offsets[i] >= kernel->line_count ? EINVAL : EBUSY;
        }
        struct gpio_line *line = &kernel->lines[offsets[i]];
        line->owner = file->name.id;
        text_format(line->consumer, sizeof line->consumer, "%.*s", GPIO_MAX_NAME_SIZE - 1,
                    consumer[0] != '\0' ? consumer : "?");
        file->lines[file->line_count++] = (uint8_t)offsets[i];
    }
    return gpio_configure(kernel, file, config);
}

uint64_t gpio_get(struct kernel *kernel, const struct file *file) {
    uint64_t values = 0;
    for (uint32_t i = 0; i < file->line_count; i++) {
        values |= (uint64_t)value_of(kernel, file->lines[i]) << i;
    }
    end_call(kernel);
    return values;
}

int gpio_set(struct kernel *kernel, const struct file *file, uint64_t mask, uint64_t values) {
    for (uint32_t i = 0; i < file->line_count; i++) {
        if ((mask >> i & 1) && kernel->pins.pins[file->lines[i]].direction != PIN_OUTPUT) {
            return EPERM;
        }
    }
    for (uint32_t i = 0; i < file->line_count; i++) {
        if (mask >> i & 1) {
            latch(kernel, file->lines[i], values >> i & 1);
        }
    }
    end_call(kernel);
    return 0;
}

uint64_t gpio_flags(const struct kernel *kernel, uint32_t offset) {
    return (kernel->lines[offset].flags & ~DIRECTIONS) |
           (kernel->lines[offset].owner != 0 ? FLAG(USED) : 0) |
           (kernel->pins.pins[offset].direction == PIN_OUTPUT ? FLAG(OUTPUT) : FLAG(INPUT));
}

bool gpio_watches_irq(const struct kernel *kernel) {
    const int32_t pin = kernel->pins.wiring.pins[WIRE_IRQ];
    return pin != NO_PIN && (kernel->lines[pin].flags & GPIO_EDGES);
}

void gpio_send_events(struct kernel *kernel) {
    if (!gpio_watches_irq(kernel)) {
        return;
    }
    const uint32_t offset = (uint32_t)kernel->pins.wiring.pins[WIRE_IRQ];
    struct gpio_line *line = &kernel->lines[offset];
    struct file *file = kernel_find_file(kernel, line->owner);
    const bool before = line->value;
    line->value = value_of(kernel, offset);
    if (line->value == before ||
        !(line->flags & (before ? FLAG(EDGE_FALLING) : FLAG(EDGE_RISING)))) {
        return;
    }
    const struct gpio_v2_line_event event = {
        .timestamp_ns =
            kernel->board->now_ns +
            (line->flags & WALL_CLOCK ? kernel->wall_origin_ns : kernel->monotonic_origin_ns),
        .id = before ? GPIO_V2_LINE_EVENT_FALLING_EDGE : GPIO_V2_LINE_EVENT_RISING_EDGE,
        .offset = offset,
        .seqno = ++file->event_count,
        .line_seqno = ++line->event_count};
    // Version 1's event is the start of version 2's.
    send(file->descriptor, &event,
         file->request == LINES_V2 ? sizeof event : sizeof(struct gpioevent_data),
         MSG_DONTWAIT | MSG_NOSIGNAL);
}
