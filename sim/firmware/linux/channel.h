// What a program under `etsim exec` and etsim say to each other. Each thread has a socket for its
// requests. Each open device is a socket too, so that it survives dup(), fork() and exec(), etsim
// sees it closed, and a write that goes round the shim still arrives.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_CHANNEL_H
#define ETSIM_SIM_FIRMWARE_LINUX_CHANNEL_H

#include "bus/base/base.h"

// The socket's path; the N of the first /dev/i2c-N, and how many there are; and the wall clock's
// seconds at simulated time 0.
#define CHANNEL_SOCKET_VARIABLE "ETSIM_EXEC_SOCKET"
#define CHANNEL_BUS_VARIABLE "ETSIM_EXEC_BUS"
#define CHANNEL_BUS_COUNT_VARIABLE "ETSIM_EXEC_BUS_COUNT"
#define CHANNEL_EPOCH_VARIABLE "ETSIM_EXEC_EPOCH"
// Added to the socket's path, for the one that open devices connect to.
#define CHANNEL_FILES_SUFFIX ".files"
#define CHANNEL_FILE_MAGIC "etsim-fd"
// Asks a process to write out what it has buffered; the value is an `enum ending`.
#define CHANNEL_ENDING_SIGNAL (SIGRTMAX - 3)

enum ending { ENDING_AT_ONCE, ENDING_AS_INTERRUPTED };

// The kernel's limits for I2C_RDWR and spidev, and the monotonic clock at simulated time 0.
enum {
    CHANNEL_PARTS_MAX = 42,
    CHANNEL_PART_BYTES_MAX = 8192,
    CHANNEL_SPI_BYTES_MAX = 4096,
    CHANNEL_SPI_DEVICES = 2,
    CHANNEL_I2C_BUSES_MAX = 8,
    CHANNEL_UPTIME_S = 1000,
};

enum device_kind { DEVICE_I2C, DEVICE_SPI, DEVICE_GPIO_CHIP, DEVICE_GPIO_LINES, DEVICE_TIMER };

// The abstract address of a device's socket.
struct file_name {
    uint16_t family;
    char zero;
    char magic[9];
    uint8_t kind;
    uint8_t
        index; // an I2C bus's number; an SPI device's chip select; 1 for a timer on the wall clock
    uint8_t may_read, may_write;
    uint64_t id;
};

enum request_kind {
    REQUEST_CLOCK,
    REQUEST_SLEEP_FOR,
    REQUEST_SLEEP_UNTIL,
    // Answered at that time, or at REQUEST_AWAKE if that is sooner. Meanwhile the thread waits for
    // something else as well. REQUEST_AWAKE always follows, and has no reply of its own.
    REQUEST_ALARM,
    REQUEST_AWAKE,
    REQUEST_UNHOOKABLE, // the program tried to start one that cannot be hooked

    REQUEST_TRANSFER, // `value` parts follow, and then the bytes of those that write
    REQUEST_READ,     // `value` bytes
    REQUEST_WRITE,
    // `value` is its number, and its argument follows, and comes back. `other` is the file that it
    // may fill with lines. An SPI message is followed by the bytes of every transfer.
    REQUEST_IOCTL,
    REQUEST_LOCK,  // `value` is as for flock(), but it never waits
    REQUEST_TIMER, // a `timer_setting` follows, and the one before it comes back
};

struct request {
    uint32_t kind;
    int32_t thread;
    uint64_t value;
    uint64_t file, other; // ids
    uint64_t size;        // of what follows
};

enum { PART_READS = 1, PART_STOPS = 2 };

struct request_part {
    uint8_t address;
    uint8_t flags;
    uint16_t count;
};

// The argument of every I2C ioctl, and its answer.
struct i2c_setting {
    uint32_t argument;
    uint16_t address;
    uint8_t ten_bit, checks_packets;
};

// Of the timer that `file` is; or, if that is 0, of the process's own timer `value`.
struct timer_setting {
    uint64_t due_ns; // 0 stops it
    uint64_t period_ns;
    uint64_t signal_value;
    int32_t signal; // 0 for a timer that the real kernel runs
    uint8_t is_absolute, only_asks, unused[2];
};

// `read_count` bytes follow it.
struct reply {
    uint64_t now_ns;
    int32_t error_number;
    uint32_t read_count;
};

enum {
    CHANNEL_REQUEST_MAX = sizeof(struct request) +
                          CHANNEL_PARTS_MAX * (sizeof(struct request_part) + CHANNEL_PART_BYTES_MAX)
};

#endif
