// Checks and carries out what a program asks for. The program is not trusted to be well-behaved.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_REQUESTS_H
#define ETSIM_SIM_FIRMWARE_LINUX_REQUESTS_H

#include "sim/board.h"
#include "sim/firmware/linux/channel.h"

// How many bytes the request that these begin will have, as far as they tell; 0 if it is not valid.
size_t request_size(const uint8_t *bytes, size_t count);
// For a whole REQUEST_TRANSFER. `read_bytes` has room for CHANNEL_REQUEST_MAX.
struct reply request_transfer(const uint8_t *bytes, struct board *board, uint32_t hz,
                              uint8_t *read_bytes);

#endif
