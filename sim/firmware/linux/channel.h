// What a program under `etsim exec` and etsim say to each other, over a socket.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_CHANNEL_H
#define ETSIM_SIM_FIRMWARE_LINUX_CHANNEL_H

#include "bus/base/base.h"

// The socket's path; the N of /dev/i2c-N; and the wall clock's seconds at simulated time 0, which
// is unset when the program runs in real time.
#define CHANNEL_SOCKET_VARIABLE "ETSIM_EXEC_SOCKET"
#define CHANNEL_BUS_VARIABLE "ETSIM_EXEC_BUS"
#define CHANNEL_EPOCH_VARIABLE "ETSIM_EXEC_EPOCH"

// The kernel's limits for I2C_RDWR.
enum { CHANNEL_PARTS_MAX = 42, CHANNEL_PART_BYTES_MAX = 8192 };

enum request_kind {
    REQUEST_TRANSFER = 1, // `value` parts follow, and then the bytes of those that write
    REQUEST_CLOCK,
    REQUEST_SLEEP_FOR,
    REQUEST_SLEEP_UNTIL,
    REQUEST_UNHOOKABLE, // the program tried to start one that cannot be hooked
};

struct request {
    uint32_t kind;
    int32_t thread;
    uint64_t value;
};

struct request_part {
    uint8_t address;
    uint8_t reads;
    uint16_t count;
};

// The bytes of the parts that read follow it, whatever the result.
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
