#include "sim/firmware/linux/shim/i2c.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <string.h>

struct device {
    uint64_t file;
    struct i2c_setting setting;
};

static int transfer(const struct device *device, const struct i2c_msg *messages, size_t count) {
    struct request_part parts[CHANNEL_PARTS_MAX];
    struct iovec sent[CHANNEL_PARTS_MAX + 1] = {{parts, count * sizeof *parts}};
    struct iovec received[CHANNEL_PARTS_MAX];
    size_t sent_count = 1;
    size_t received_count = 0;
    for (size_t i = 0; i < count; i++) {
        const struct i2c_msg *message = &messages[i];
        if (message->len > CHANNEL_PART_BYTES_MAX) {
            return EINVAL;
        }
        if (message->flags & ~(I2C_M_RD | I2C_M_DMA_SAFE | I2C_M_STOP)) {
            return EOPNOTSUPP;
        }
        if (message->len > 0 && message->buf == NULL) {
            return EFAULT;
        }
        const bool reads = message->flags & I2C_M_RD;
        parts[i] = (struct request_part){
            message->addr & 0x7F,
            (uint8_t)((reads ? PART_READS : 0) | (message->flags & I2C_M_STOP ? PART_STOPS : 0)),
            message->len};
        *(reads ? &received[received_count++] : &sent[sent_count++]) =
            (struct iovec){message->buf, message->len};
    }
    const struct request request = {REQUEST_TRANSFER, .value = count, .file = device->file};
    return shim_call(&(struct exchange){request, sent, received, sent_count, received_count, 0});
}

static struct i2c_msg message_of(const struct device *device, bool reads, size_t count,
                                 void *bytes) {
    return (struct i2c_msg){
        device->setting.address,
        (uint16_t)((reads ? I2C_M_RD : 0) | (device->setting.ten_bit ? I2C_M_TEN : 0)),
        (uint16_t)count, bytes};
}

// SMBus's packet error code: a CRC-8 over every byte on the wire.
static uint8_t packet_code(const struct i2c_msg *messages, size_t count) {
    uint32_t code = 0;
    for (const struct i2c_msg *message = messages; message < messages + count; message++) {
        for (size_t i = 0; i <= message->len; i++) {
            code ^= i == 0 ? (uint32_t)(message->addr << 1 | (message->flags & I2C_M_RD))
                           : message->buf[i - 1];
            for (uint32_t bit = 0; bit < 8; bit++) {
                code = (code << 1 ^ (code & 0x80 ? 0x07 : 0)) & 0xFF;
            }
        }
    }
    return (uint8_t)code;
}

static int transfer_checked(const struct device *device, struct i2c_msg *messages, size_t count) {
    struct i2c_msg *last = &messages[count - 1];
    last->buf[last->len] = last->flags & I2C_M_RD ? 0 : packet_code(messages, count);
    last->len++;
    const int error_number = transfer(device, messages, count);
    last->len--;
    return error_number == 0 && last->buf[last->len] != packet_code(messages, count) ? EBADMSG
                                                                                     : error_number;
}

// The bytes after the command, in either direction. -1 for a length that is not valid.
static int32_t smbus_payload(uint32_t size, const union i2c_smbus_data *data, uint8_t *bytes) {
    if (size == I2C_SMBUS_BYTE_DATA) {
        bytes[0] = data->byte;
        return 1;
    }
    if (size == I2C_SMBUS_WORD_DATA || size == I2C_SMBUS_PROC_CALL) {
        bytes[0] = (uint8_t)data->word;
        bytes[1] = (uint8_t)(data->word >> 8);
        return 2;
    }
    const bool counted = size == I2C_SMBUS_BLOCK_DATA;
    if (data->block[0] > I2C_SMBUS_BLOCK_MAX || (counted && data->block[0] == 0)) {
        return -1;
    }
    memcpy(bytes, data->block + !counted, data->block[0] + (size_t)counted);
    return data->block[0] + counted;
}

static int smbus_check(const struct i2c_smbus_ioctl_data *call) {
    const bool reads = call->read_write == I2C_SMBUS_READ;
    const bool needs_data =
        call->size != I2C_SMBUS_QUICK && (call->size != I2C_SMBUS_BYTE || reads);
    if (call->size > I2C_SMBUS_I2C_BLOCK_DATA || call->read_write > I2C_SMBUS_READ ||
        (needs_data && call->data == NULL)) {
        return EINVAL;
    }
    // As on most adapters, a read cannot take its length from the target.
    return call->size == I2C_SMBUS_BLOCK_PROC_CALL || (call->size == I2C_SMBUS_BLOCK_DATA && reads)
               ? EOPNOTSUPP
               : 0;
}

static int smbus(const struct device *device, const struct i2c_smbus_ioctl_data *call) {
    const uint32_t size = call->size;
    const bool reads = call->read_write == I2C_SMBUS_READ || size == I2C_SMBUS_PROC_CALL;
    const bool is_i2c_block =
        size == I2C_SMBUS_I2C_BLOCK_DATA || size == I2C_SMBUS_I2C_BLOCK_BROKEN;
    uint8_t out[I2C_SMBUS_BLOCK_MAX + 3] = {call->command};
    uint8_t in[I2C_SMBUS_BLOCK_MAX + 1] = {0};
    struct i2c_msg messages[] = {message_of(device, false, size != I2C_SMBUS_QUICK, out),
                                 message_of(device, true, size != I2C_SMBUS_QUICK, in)};
    if (size == I2C_SMBUS_I2C_BLOCK_BROKEN && reads) {
        call->data->block[0] = I2C_SMBUS_BLOCK_MAX;
    }
    if (size > I2C_SMBUS_BYTE) {
        const int32_t count = smbus_payload(size, call->data, out + 1);
        if (count < 0) {
            return EINVAL;
        }
        messages[0].len = (uint16_t)(!reads || size == I2C_SMBUS_PROC_CALL ? 1 + count : 1);
        messages[1].len = (uint16_t)count;
    }
    struct i2c_msg *first = &messages[reads && size <= I2C_SMBUS_BYTE];
    const size_t count = reads && size > I2C_SMBUS_BYTE ? 2 : 1;
    const int error_number =
        device->setting.checks_packets && size != I2C_SMBUS_QUICK && !is_i2c_block
            ? transfer_checked(device, first, count)
            : transfer(device, first, count);
    if (error_number != 0 || !reads) {
        return error_number;
    }
    if (size == I2C_SMBUS_WORD_DATA || size == I2C_SMBUS_PROC_CALL) {
        call->data->word = (uint16_t)(in[1] << 8 | in[0]);
    } else if (size != I2C_SMBUS_QUICK) {
        memcpy(call->data->block + is_i2c_block, in, messages[1].len);
    }
    return 0;
}

static int ioctl_with_data(const struct device *device, uint64_t request, void *argument,
                           int *result) {
    if (argument == NULL) {
        return EFAULT;
    }
    if (request == I2C_FUNCS) {
        *(unsigned long *)argument = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
        return 0;
    }
    if (request == I2C_SMBUS) {
        return smbus_check(argument) != 0 ? smbus_check(argument) : smbus(device, argument);
    }
    const struct i2c_rdwr_ioctl_data *call = argument;
    *result = (int)call->nmsgs;
    return call->msgs == NULL || call->nmsgs < 1 || call->nmsgs > CHANNEL_PARTS_MAX
               ? EINVAL
               : transfer(device, call->msgs, call->nmsgs);
}

int i2c_ioctl(struct request request, void *argument) {
    // An int that was passed as an argument says nothing of the upper half.
    struct device device = {request.file, {.argument = (uint32_t)(uintptr_t)argument}};
    const struct iovec setting = {&device.setting, sizeof device.setting};
    const bool is_stateless = request.value == I2C_FUNCS || request.value == I2C_RDWR;
    int result = 0;
    int error_number =
        is_stateless ? 0 : shim_call(&(struct exchange){request, &setting, &setting, 1, 1, 0});
    if (error_number == 0 && (is_stateless || request.value == I2C_SMBUS)) {
        error_number = ioctl_with_data(&device, request.value, argument, &result);
    }
    return shim_result(error_number, result);
}
