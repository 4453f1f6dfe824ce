#include "sim/firmware/linux/requests.h"

#include "bus/controller.h"

#include <errno.h>
#include <string.h>

static struct request_part part_at(const uint8_t *bytes, size_t index) {
    struct request_part part;
    memcpy(&part, bytes + sizeof(struct request) + index * sizeof part, sizeof part);
    return part;
}

size_t request_size(const uint8_t *bytes, size_t count) {
    struct request request;
    if (count < sizeof request) {
        return sizeof request;
    }
    memcpy(&request, bytes, sizeof request);
    if (request.kind != REQUEST_TRANSFER) {
        return request.kind > REQUEST_TRANSFER && request.kind <= REQUEST_UNHOOKABLE
                   ? sizeof request
                   : 0;
    }
    if (request.value < 1 || request.value > CHANNEL_PARTS_MAX) {
        return 0;
    }
    const size_t head = sizeof request + request.value * sizeof(struct request_part);
    size_t size = head;
    for (size_t i = 0; i < request.value && count >= head; i++) {
        const struct request_part part = part_at(bytes, i);
        if (part.address > 0x7F || part.count > CHANNEL_PART_BYTES_MAX) {
            return 0;
        }
        size += part.reads ? 0 : part.count;
    }
    return size;
}

struct reply request_transfer(const uint8_t *bytes, struct board *board, uint32_t hz,
                              uint8_t *read_bytes) {
    // The codes that the kernel's own documentation asks of a bus driver.
    static const int32_t error_numbers[] = {[I2C_DONE] = 0,
                                            [I2C_ADDRESS_REFUSED] = ENXIO,
                                            [I2C_DATA_REFUSED] = EIO,
                                            [I2C_BUS_STUCK] = EBUSY};
    struct request request;
    struct i2c_part parts[CHANNEL_PARTS_MAX];
    struct reply reply = {0};
    memcpy(&request, bytes, sizeof request);
    const uint8_t *written = bytes + sizeof request + request.value * sizeof(struct request_part);
    for (size_t i = 0; i < request.value; i++) {
        const struct request_part part = part_at(bytes, i);
        parts[i] = (struct i2c_part){part.address, written,
                                     part.reads ? read_bytes + reply.read_count : NULL, part.count};
        written += part.reads ? 0 : part.count;
        reply.read_count += part.reads ? part.count : 0;
    }
    memset(read_bytes, 0, reply.read_count);
    struct controller controller = controller_make(board_port(board), BUS_I2C, hz, board->now_ns);
    reply.error_number = error_numbers[i2c_transfer(&controller, parts, request.value)];
    reply.now_ns = board->now_ns;
    return reply;
}
