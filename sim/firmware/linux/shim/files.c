#include "sim/firmware/linux/shim/files.h"

#include "sim/firmware/linux/shim/i2c.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    LOCK_RETRY_US = 1000,
    SPI_TRANSFERS_MAX = (_IOC_SIZEMASK + 1) / sizeof(struct spi_ioc_transfer)
};

int file_open(struct file_name *name, int flags) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%.100s" CHANNEL_FILES_SUFFIX,
             shim_settings()->socket_path);
    const int descriptor =
        socket(AF_UNIX, SOCK_SEQPACKET | (flags & O_CLOEXEC ? SOCK_CLOEXEC : 0), 0);
    name->family = AF_UNIX;
    name->id = inode_of(descriptor);
    memcpy(name->magic, CHANNEL_FILE_MAGIC, sizeof name->magic);
    if (descriptor >= 0 &&
        (bind(descriptor, (const struct sockaddr *)name, sizeof *name) != 0 ||
         connect(descriptor, (const struct sockaddr *)&address, sizeof address) != 0 ||
         fcntl(descriptor, F_SETFL, flags & O_NONBLOCK) != 0)) {
        close(descriptor);
        return shim_result(ENODEV, 0);
    }
    return descriptor;
}

bool file_is_ours(int descriptor, struct file_name *name) {
    const int saved_errno = errno;
    socklen_t size = sizeof *name;
    *name = (struct file_name){0};
    const bool found = getsockname(descriptor, (struct sockaddr *)name, &size) == 0 &&
                       size == sizeof *name &&
                       memcmp(name->magic, CHANNEL_FILE_MAGIC, sizeof name->magic) == 0;
    errno = saved_errno;
    return found;
}

static ssize_t move(const struct file_name *name, const void *bytes, size_t count, bool reads) {
    // More than any device takes at once, and what i2c-dev cuts a longer one to.
    const struct iovec piece = {(void *)bytes, min_u64(count, CHANNEL_PART_BYTES_MAX)};
    const struct request request = {reads ? REQUEST_READ : REQUEST_WRITE, .value = piece.iov_len,
                                    .file = name->id};
    return shim_result(shim_call(&(struct exchange){request, &piece, &piece, !reads, reads, 0}),
                       (int)piece.iov_len);
}

HOOK(ssize_t, read, (int descriptor, void *bytes, size_t count)) {
    struct file_name name;
    if (!file_is_ours(descriptor, &name)) {
        return REAL(read)(descriptor, bytes, count);
    }
    if (name.kind == DEVICE_GPIO_LINES) {
        return count >= sizeof(struct gpioevent_data) ? REAL(read)(descriptor, bytes, count)
                                                      : shim_result(EINVAL, 0);
    }
    if (name.kind != DEVICE_TIMER) {
        return move(&name, bytes, count, true);
    }
    uint64_t expiries = 0;
    while (count >= sizeof expiries && expiries == 0) {
        if (REAL(read)(descriptor, bytes, count) < 0 ||
            move(&name, &expiries, sizeof expiries, true) < 0) {
            return -1;
        }
        memcpy(bytes, &expiries, sizeof expiries);
    }
    return shim_result(expiries != 0 ? 0 : EINVAL, sizeof expiries);
}

HOOK(ssize_t, __read_chk, (int descriptor, void *bytes, size_t count, size_t room)) {
    return count <= room ? hook_read(descriptor, bytes, count)
                         : REAL(__read_chk)(descriptor, bytes, count, room);
}

HOOK(ssize_t, write, (int descriptor, const void *bytes, size_t count)) {
    struct file_name name;
    return file_is_ours(descriptor, &name) ? move(&name, bytes, count, false)
                                           : REAL(write)(descriptor, bytes, count);
}

// The kernel makes a message of each piece.
static ssize_t move_pieces(int descriptor, const struct iovec *pieces, int count, bool reads) {
    ssize_t total = 0;
    for (const struct iovec *at = pieces; at < pieces + count; at++) {
        const ssize_t moved = at->iov_len == 0 ? 0
                              : reads          ? hook_read(descriptor, at->iov_base, at->iov_len)
                                               : hook_write(descriptor, at->iov_base, at->iov_len);
        if (moved != (ssize_t)at->iov_len) {
            return moved < 0 && total > 0 ? total : total + moved;
        }
        total += moved;
    }
    return total;
}

// `ours` is what it does on one of our files. An offset means nothing to these devices.
#define FILE_HOOK(name, parameters, arguments, offset, ours)                                       \
    HOOK(ssize_t, name, parameters) {                                                              \
        if (!file_is_ours(file, &(struct file_name){0})) {                                         \
            return REAL(name) arguments;                                                           \
        }                                                                                          \
        return offset < 0 ? shim_result(EINVAL, 0) : ours;                                         \
    }

FILE_HOOK(readv, (int file, const struct iovec *pieces, int count), (file, pieces, count), count,
          move_pieces(file, pieces, count, true))
FILE_HOOK(writev, (int file, const struct iovec *pieces, int count), (file, pieces, count), count,
          move_pieces(file, pieces, count, false))

#define OFFSET_HOOKS(bits)                                                                         \
    FILE_HOOK(pread##bits, (int file, void *bytes, size_t count, off##bits##_t at),                \
              (file, bytes, count, at), at, hook_read(file, bytes, count))                         \
    FILE_HOOK(__pread##bits##_chk,                                                                 \
              (int file, void *bytes, size_t count, off##bits##_t at, size_t room),                \
              (file, bytes, count, at, room), at, hook___read_chk(file, bytes, count, room))       \
    FILE_HOOK(pwrite##bits, (int file, const void *bytes, size_t count, off##bits##_t at),         \
              (file, bytes, count, at), at, hook_write(file, bytes, count))                        \
    FILE_HOOK(preadv##bits, (int file, const struct iovec *pieces, int count, off##bits##_t at),   \
              (file, pieces, count, at), at, hook_readv(file, pieces, count))                      \
    FILE_HOOK(pwritev##bits, (int file, const struct iovec *pieces, int count, off##bits##_t at),  \
              (file, pieces, count, at), at, hook_writev(file, pieces, count))

OFFSET_HOOKS()
OFFSET_HOOKS(64)

#define FLAGGED_HOOK(name, type, plain)                                                            \
    FILE_HOOK(name, (int file, const struct iovec *pieces, int count, type at, int flags),         \
              (file, pieces, count, at, flags), at + 1, plain(file, pieces, count))

FLAGGED_HOOK(preadv2, off_t, hook_readv)
FLAGGED_HOOK(preadv64v2, off64_t, hook_readv)
FLAGGED_HOOK(pwritev2, off_t, hook_writev)
FLAGGED_HOOK(pwritev64v2, off64_t, hook_writev)

HOOK(int, flock, (int descriptor, int operation)) {
    struct file_name name;
    if (!file_is_ours(descriptor, &name)) {
        return REAL(flock)(descriptor, operation);
    }
    struct exchange exchange = {
        .request = {REQUEST_LOCK, .value = (uint32_t)(operation & ~LOCK_NB), .file = name.id}};
    int error_number = 0;
    while ((error_number = shim_call(&exchange)) == EWOULDBLOCK && !(operation & LOCK_NB)) {
        if (usleep(LOCK_RETRY_US) != 0) {
            return -1;
        }
    }
    return shim_result(error_number, 0);
}

// Nothing is on MISO, which reads high.
static int spi_message(struct request request, struct spi_ioc_transfer *transfers) {
    static const uint8_t zeros[CHANNEL_SPI_BYTES_MAX];
    const size_t count = _IOC_SIZE(request.value) / sizeof *transfers;
    struct iovec sent[1 + SPI_TRANSFERS_MAX] = {{transfers, _IOC_SIZE(request.value)}};
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t from = transfers[i].tx_buf;
        sent[1 + i] =
            (struct iovec){from != 0 ? (void *)(uintptr_t)from : (void *)zeros, transfers[i].len};
        total += transfers[i].len;
    }
    const int error_number =
        total > CHANNEL_SPI_BYTES_MAX
            ? EMSGSIZE
            : shim_call(&(struct exchange){request, sent, .sent_count = 1 + count});
    for (size_t i = 0; i < count && error_number == 0; i++) {
        if (transfers[i].rx_buf != 0) {
            memset((void *)(uintptr_t)transfers[i].rx_buf, 0xFF, transfers[i].len);
        }
    }
    return shim_result(error_number, (int)total);
}

// Where a request for lines leaves their descriptor; NULL for any other.
static int *place_for_lines(uint64_t request, void *argument) {
    switch (request) {
    case GPIO_GET_LINEHANDLE_IOCTL:
        return &((struct gpiohandle_request *)argument)->fd;
    case GPIO_GET_LINEEVENT_IOCTL:
        return &((struct gpioevent_request *)argument)->fd;
    case GPIO_V2_GET_LINE_IOCTL:
        return &((struct gpio_v2_line_request *)argument)->fd;
    default:
        return NULL;
    }
}

// For one whose argument holds no pointer.
static int plain_ioctl(struct request request, void *argument) {
    struct file_name lines = {.kind = DEVICE_GPIO_LINES, .may_read = 1};
    uint8_t unwanted[sizeof(struct gpio_v2_line_request)];
    const struct iovec sent = {argument, _IOC_SIZE(request.value)};
    const struct iovec received =
        _IOC_DIR(request.value) & _IOC_READ ? sent : (struct iovec){unwanted, sizeof unwanted};
    int *place = place_for_lines(request.value, argument);
    const int descriptor = place != NULL ? file_open(&lines, O_CLOEXEC) : -1;
    request.other = lines.id;
    const int error_number = shim_call(&(struct exchange){request, &sent, &received, 1, 1, 0});
    if (place != NULL && error_number == 0) {
        *place = descriptor;
    } else if (descriptor >= 0) {
        close(descriptor);
    }
    return shim_result(error_number, 0);
}

HOOK(int, ioctl, (int descriptor, unsigned long wide_request, ...)) {
    void *argument = LAST_ARGUMENT(void *, wide_request);
    const uint32_t number = (uint32_t)wide_request;
    struct file_name name;
    if (number == FIOCLEX || number == FIONCLEX || number == FIONBIO ||
        !file_is_ours(descriptor, &name)) {
        return REAL(ioctl)(descriptor, wide_request, argument);
    }
    const struct request request = {REQUEST_IOCTL, .value = number, .file = name.id};
    if (name.kind == DEVICE_I2C) {
        return i2c_ioctl(request, argument);
    }
    if (argument == NULL && _IOC_SIZE(number) != 0) {
        return shim_result(EFAULT, 0);
    }
    return name.kind == DEVICE_SPI && (number & ~(uint32_t)IOCSIZE_MASK) == SPI_IOC_MESSAGE(0)
               ? spi_message(request, argument)
               : plain_ioctl(request, argument);
}
