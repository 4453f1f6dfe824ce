// /dev/i2c-N, after the kernel's i2c-dev.c. The shim turns SMBus calls into transfers.
#include "bus/protocols/i2c/controller.h"
#include "sim/firmware/linux/kernel/devices.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <string.h>

static int transfer(struct kernel *kernel, uint32_t bus_number, const struct request_part *asked,
                    size_t count, const uint8_t *written, struct call *call) {
    // The codes that the kernel's own documentation asks of a bus driver.
    static const int32_t error_numbers[] = {[I2C_DONE] = 0,
                                            [I2C_ADDRESS_REFUSED] = ENXIO,
                                            [I2C_DATA_REFUSED] = EIO,
                                            [I2C_BUS_STUCK] = EBUSY};
    struct controller controller = controller_make(board_port(kernel->board, bus_number), BUS_I2C,
                                                   kernel->i2c_hz, kernel->board->now_ns);
    struct i2c_part parts[CHANNEL_PARTS_MAX];
    enum i2c_result result = I2C_DONE;
    for (size_t i = 0, first = 0; i < count && result == I2C_DONE; i++) {
        const bool reads = asked[i].flags & PART_READS;
        parts[i] =
            (struct i2c_part){asked[i].address & 0x7F, written,
                              reads ? call->answer + call->answer_size : NULL, asked[i].count};
        if (!reads) {
            written += asked[i].count;
        }
        if (reads) {
            call->answer_size += asked[i].count;
        }
        if (i + 1 == count || (asked[i].flags & PART_STOPS)) {
            result = i2c_transfer(&controller, parts + first, i + 1 - first);
            first = i + 1;
        }
    }
    return error_numbers[result];
}

static int transfer_parts(struct kernel *kernel, const struct file *file, struct call *call) {
    struct request_part parts[CHANNEL_PARTS_MAX];
    const uint64_t count = call->request.value;
    if (count < 1 || count > CHANNEL_PARTS_MAX || call->request.size < count * sizeof *parts) {
        return EINVAL;
    }
    size_t size = count * sizeof *parts;
    memcpy(parts, call->bytes, size);
    for (size_t i = 0; i < count; i++) {
        if (parts[i].count > CHANNEL_PART_BYTES_MAX) {
            return EINVAL;
        }
        if (!(parts[i].flags & PART_READS)) {
            size += parts[i].count;
        }
    }
    return size == call->request.size ? transfer(kernel, file->name.index, parts, count,
                                                 call->bytes + count * sizeof *parts, call)
                                      : EINVAL;
}

static int set(struct i2c_setting *setting, struct call *call) {
    struct i2c_setting asked = {0};
    memcpy(&asked, call->bytes, min_u64(sizeof asked, call->request.size));
    switch (call->request.value) {
    case I2C_SLAVE:
    case I2C_SLAVE_FORCE:
        if (asked.argument > (setting->ten_bit ? 0x3FFU : 0x7FU)) {
            return EINVAL;
        }
        setting->address = (uint16_t)asked.argument;
        return 0;
    case I2C_TENBIT:
        setting->ten_bit = asked.argument != 0;
        return 0;
    case I2C_PEC:
        setting->checks_packets = asked.argument != 0;
        return 0;
    case I2C_RETRIES:
    case I2C_TIMEOUT:
        return asked.argument > INT32_MAX ? EINVAL : 0;
    case I2C_SMBUS:
        memcpy(call->answer, setting, sizeof *setting);
        call->answer_size = sizeof *setting;
        return 0;
    default:
        return ENOTTY;
    }
}

int i2c_dev_serve(struct kernel *kernel, struct file *file, struct call *call) {
    const bool reads = call->request.kind == REQUEST_READ;
    const struct request_part part = {
        (uint8_t)file->i2c.address, reads ? PART_READS : 0,
        (uint16_t)min_u64(reads ? call->request.value : call->request.size,
                          CHANNEL_PART_BYTES_MAX)};
    switch (call->request.kind) {
    case REQUEST_TRANSFER:
        return transfer_parts(kernel, file, call);
    case REQUEST_IOCTL:
        return set(&file->i2c, call);
    case REQUEST_READ:
    case REQUEST_WRITE:
        return file->i2c.ten_bit ? EOPNOTSUPP
                                 : transfer(kernel, file->name.index, &part, 1, call->bytes, call);
    default:
        return EINVAL;
    }
}
