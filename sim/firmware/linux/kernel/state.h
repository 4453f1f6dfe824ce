// What the simulated kernel keeps: its open files, timers and lines.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_KERNEL_STATE_H
#define ETSIM_SIM_FIRMWARE_LINUX_KERNEL_STATE_H

#include "sim/firmware/linux/channel.h"
#include "sim/firmware/pins.h"

#include <linux/gpio.h>
#include <sys/types.h>

enum { KERNEL_FILES_MAX = 400, KERNEL_TIMERS_MAX = 64, GPIO_LINES_MAX = FIRST_PORT_PIN };
// What a system call on a pin, or on the SPI, is taken to cost.
enum { KERNEL_CALL_NS = 2000 };

struct timer {
    uint64_t due_ns, period_ns; // a `due_ns` of 0 is stopped
    uint64_t expiries;          // not yet read
};

struct process_timer {
    pid_t process;
    uint64_t key;
    int32_t signal;
    uint64_t signal_value;
    struct timer timer;
};

enum line_request { LINES_NONE, LINES_HANDLE, LINES_EVENT, LINES_V2 };

// What the kernel keeps for each open().
struct file {
    int descriptor;
    struct file_name name;
    int32_t lock; // LOCK_SH, LOCK_EX or 0
    struct i2c_setting i2c;
    struct timer timer;
    enum line_request request;
    uint32_t line_count, event_count;
    uint8_t lines[GPIO_V2_LINES_MAX];
};

struct gpio_line {
    uint64_t owner; // a file's id, or 0
    uint64_t flags; // as in version 2 of the ioctls
    bool value;     // as last seen
    uint32_t event_count;
    char consumer[GPIO_MAX_NAME_SIZE];
};

struct spi_device {
    uint32_t mode, hz;
};

struct kernel {
    struct board *board;
    uint32_t i2c_hz;
    uint64_t monotonic_origin_ns, wall_origin_ns;
    struct pins pins;
    uint32_t line_count;
    bool drove_pins, has_signalled;
    struct gpio_line lines[GPIO_LINES_MAX];
    struct spi_device spi[CHANNEL_SPI_DEVICES];
    size_t file_count, timer_count;
    struct file files[KERNEL_FILES_MAX];
    struct process_timer timers[KERNEL_TIMERS_MAX];
};

// A request with what follows it, and room for CHANNEL_REQUEST_MAX bytes of an answer.
struct call {
    struct request request;
    pid_t process;
    const uint8_t *bytes;
    uint8_t *answer;
    uint32_t answer_size;
};

struct kernel_outlook {
    uint64_t next_ns;    // when it may next have something to send, or TIME_NEVER
    bool is_waited_on;   // a timer runs, or a line is watched for edges
    bool has_real_timer; // one that the real kernel runs
};

static inline struct file *kernel_find_file(struct kernel *kernel, uint64_t id) {
    for (struct file *file = kernel->files; file < kernel->files + kernel->file_count; file++) {
        if (file->name.id == id) {
            return file;
        }
    }
    return NULL;
}

#endif
