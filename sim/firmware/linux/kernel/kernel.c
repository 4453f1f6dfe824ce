#include "sim/firmware/linux/kernel/kernel.h"

#include "bus/protocols/controller.h"
#include "sim/firmware/linux/kernel/devices.h"
#include "sim/firmware/linux/kernel/gpio_lines.h"

#include <errno.h>
#include <sys/file.h>

// As many as a Raspberry Pi's first controller has.
enum { USUAL_LINE_COUNT = 54 };

bool kernel_open(struct kernel *kernel, struct board *board, uint32_t i2c_hz, const char *wires,
                 struct error *error) {
    kernel->board = board;
    kernel->i2c_hz = i2c_hz;
    kernel->line_count = USUAL_LINE_COUNT;
    pins_init(&kernel->pins, board, (struct pin){.direction = PIN_INPUT});
    for (size_t i = 0; i < CHANNEL_SPI_DEVICES; i++) {
        kernel->spi[i].hz = THREE_WIRE_DEFAULT_HZ;
    }
    if (!wiring_parse(&kernel->pins.wiring, wires, error)) {
        return false;
    }
    for (size_t wire = 0; wire < WIRE_COUNT; wire++) {
        const int32_t pin = kernel->pins.wiring.pins[wire];
        if (pin >= GPIO_LINES_MAX) {
            return fail(error, "wire: give a line's offset on /dev/gpiochip0, such as 17, not %s",
                        wiring_pin_name(pin).text);
        }
        kernel->line_count = (uint32_t)max_u64(kernel->line_count, (uint32_t)(pin + 1));
    }
    return true;
}

bool kernel_add_file(struct kernel *kernel, int descriptor, const struct file_name *name) {
    const bool ok = kernel->file_count < KERNEL_FILES_MAX && name->kind <= DEVICE_TIMER &&
                    name->index < (name->kind == DEVICE_I2C ? BUSES_MAX : CHANNEL_SPI_DEVICES) &&
                    name->id != 0;
    if (ok) {
        kernel->files[kernel->file_count++] = (struct file){descriptor, .name = *name};
    }
    return ok;
}

void kernel_remove_file(struct kernel *kernel, struct file *file) {
    gpio_release(kernel, file);
    *file = kernel->files[--kernel->file_count];
}

static int lock(struct kernel *kernel, struct file *file, uint64_t operation) {
    if (operation != LOCK_SH && operation != LOCK_EX && operation != LOCK_UN) {
        return EINVAL;
    }
    file->lock = 0;
    for (const struct file *other = kernel->files;
         other < kernel->files + kernel->file_count && operation != LOCK_UN; other++) {
        if (other->name.kind == file->name.kind && other->name.index == file->name.index &&
            other->lock != 0 && (other->lock == LOCK_EX || operation == LOCK_EX)) {
            return EWOULDBLOCK;
        }
    }
    file->lock = operation != LOCK_UN ? (int32_t)operation : 0;
    return 0;
}

static int serve_file(struct kernel *kernel, struct file *file, struct call *call) {
    const uint32_t kind = call->request.kind;
    if ((kind == REQUEST_READ && !file->name.may_read) ||
        (kind == REQUEST_WRITE && !file->name.may_write)) {
        return EBADF;
    }
    if (kind == REQUEST_LOCK) {
        return lock(kernel, file, call->request.value);
    }
    switch (file->name.kind) {
    case DEVICE_I2C:
        return i2c_dev_serve(kernel, file, call);
    case DEVICE_SPI:
        return spidev_serve(kernel, file, call);
    case DEVICE_TIMER:
        return timers_serve(kernel, file, call);
    default:
        return kind == REQUEST_IOCTL ? gpio_ioctl(kernel, file, call) : EINVAL;
    }
}

int kernel_serve(struct kernel *kernel, struct call *call) {
    struct file *file = kernel_find_file(kernel, call->request.file);
    call->answer_size = 0;
    if (call->request.kind == REQUEST_TIMER && call->request.file == 0) {
        return timers_serve(kernel, NULL, call);
    }
    const int error_number = file != NULL ? serve_file(kernel, file, call) : ENODEV;
    if (error_number != 0) {
        call->answer_size = 0;
    }
    return error_number;
}

void kernel_follow(struct kernel *kernel) {
    timers_follow(kernel);
    gpio_send_events(kernel);
}

struct kernel_outlook kernel_outlook(struct kernel *kernel) {
    struct kernel_outlook outlook = {.next_ns = TIME_NEVER};
    timers_look_ahead(kernel, &outlook);
    if (gpio_watches_irq(kernel)) {
        board_advance(kernel->board, kernel->board->now_ns);
        outlook.is_waited_on = true;
        outlook.next_ns = min_u64(outlook.next_ns, board_next_animation_step(kernel->board));
    }
    return outlook;
}
