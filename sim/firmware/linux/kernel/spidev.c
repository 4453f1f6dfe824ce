// /dev/spidev0.N, after the kernel's spidev.c. It drives CLK and DIN, and a strobe as its chip
// select. Nothing is on MISO, so the shim fills in what is read.
#include "bus/protocols/controller.h"
#include "bus/protocols/three_wire/spi.h"
#include "sim/firmware/linux/kernel/devices.h"

#include <errno.h>
#include <linux/spi/spidev.h>
#include <string.h>

enum { WORD_BITS = 8, CS_CHANGE_NS = 10000 };

#define KNOWN_MODES ((uint32_t)(SPI_CPHA | SPI_CPOL | SPI_CS_HIGH | SPI_LSB_FIRST | SPI_NO_CS))

static void wait_for(struct board *board, uint64_t ns) {
    board_wait(board, board->now_ns + ns);
}

// The clock and data are those of the bus whose chip has the device's strobe.
static struct wire_port port_of(struct board *board, uint32_t index) {
    for (uint32_t number = 1; number < BUSES_MAX; number++) {
        if (board_chip_at(board, BUS_THREE_WIRE, number, index) != NO_CHIP) {
            return board_port(board, number);
        }
    }
    return board_port(board, 0);
}

static void put(void *context, enum line line, bool level, uint64_t hold_ns) {
    const struct wire_port *port = context;
    struct board *board = port->context;
    port->drive(port, board->now_ns, BIT(line), level ? BIT(line) : 0);
    wait_for(board, hold_ns);
}

// A program that has taken the strobe's pin for an output moves it itself.
static void select_chip(struct kernel *kernel, uint32_t index, bool selected) {
    const enum line strobe = (enum line)(LINE_STB + index);
    const int32_t pin = kernel->pins.wiring.pins[strobe];
    const uint32_t mode = kernel->spi[index].mode;
    if (!(mode & SPI_NO_CS) && (pin == NO_PIN || kernel->pins.pins[pin].direction == PIN_INPUT)) {
        struct wire_port port = port_of(kernel->board, index);
        put(&port, strobe, selected == ((mode & SPI_CS_HIGH) != 0), 0);
    }
}

static void send_message(struct kernel *kernel, uint32_t index,
                         const struct spi_ioc_transfer *transfers, size_t count,
                         const uint8_t *bytes) {
    struct board *board = kernel->board;
    const struct spi_device *device = &kernel->spi[index];
    struct wire_port port = port_of(board, index);
    struct spi spi = {.idles_high = device->mode & SPI_CPOL,
                      .samples_late = device->mode & SPI_CPHA,
                      .lsb_first = device->mode & SPI_LSB_FIRST,
                      .put = put,
                      .context = &port};
    put(&port, LINE_CLK, spi.idles_high, KERNEL_CALL_NS);
    for (const struct spi_ioc_transfer *at = transfers; at < transfers + count; at++) {
        const bool is_last = at + 1 == transfers + count;
        spi.hz =
            (uint32_t)min_u64(at->speed_hz != 0 ? at->speed_hz : device->hz, CONTROLLER_MAX_HZ);
        select_chip(kernel, index, true);
        wait_for(board, KERNEL_CALL_NS);
        spi_send(&spi, bytes, (size_t)at->len * WORD_BITS);
        bytes += at->len;
        wait_for(board, KERNEL_CALL_NS + at->delay_usecs * NS_PER_US);
        // On the last transfer, cs_change means the opposite: stay selected.
        if (is_last != (at->cs_change != 0)) {
            select_chip(kernel, index, false);
            wait_for(board, is_last ? KERNEL_CALL_NS : CS_CHANGE_NS);
        }
    }
}

static int message(struct kernel *kernel, uint32_t index, const struct call *call) {
    struct spi_ioc_transfer transfers[(_IOC_SIZEMASK + 1) / sizeof(struct spi_ioc_transfer)];
    const size_t head = _IOC_SIZE(call->request.value);
    uint64_t total = 0;
    if (head % sizeof *transfers != 0 || head > call->request.size) {
        return EINVAL;
    }
    memcpy(transfers, call->bytes, head);
    for (size_t i = 0; i < head / sizeof *transfers; i++) {
        total += transfers[i].len;
        if ((transfers[i].bits_per_word & ~WORD_BITS) != 0 || transfers[i].tx_nbits > 1 ||
            transfers[i].rx_nbits > 1) {
            return EINVAL;
        }
    }
    if (head + total != call->request.size) {
        return EINVAL;
    }
    send_message(kernel, index, transfers, head / sizeof *transfers, call->bytes + head);
    return 0;
}

static int set_mode(struct kernel *kernel, uint32_t index, uint32_t mode) {
    if (mode & ~KNOWN_MODES) {
        return EINVAL;
    }
    kernel->spi[index].mode = mode;
    select_chip(kernel, index, false);
    struct wire_port port = port_of(kernel->board, index);
    put(&port, LINE_CLK, mode & SPI_CPOL, KERNEL_CALL_NS);
    return 0;
}

static int set(struct kernel *kernel, uint32_t index, struct call *call) {
    struct spi_device *device = &kernel->spi[index];
    uint32_t value = 0;
    memcpy(&value, call->bytes, min_u64(sizeof value, call->request.size));
    switch (call->request.value) {
    case SPI_IOC_WR_MODE:
    case SPI_IOC_WR_MODE32:
        return set_mode(kernel, index, value);
    case SPI_IOC_WR_LSB_FIRST:
        device->mode = (device->mode & ~(uint32_t)SPI_LSB_FIRST) | (value != 0 ? SPI_LSB_FIRST : 0);
        return 0;
    case SPI_IOC_WR_BITS_PER_WORD:
        return value == 0 || value == WORD_BITS ? 0 : EINVAL;
    case SPI_IOC_WR_MAX_SPEED_HZ:
        if (value != 0) {
            device->hz = value;
        }
        return value != 0 ? 0 : EINVAL;
    case SPI_IOC_RD_MODE:
    case SPI_IOC_RD_MODE32:
        value = device->mode;
        break;
    case SPI_IOC_RD_LSB_FIRST:
        value = (device->mode & SPI_LSB_FIRST) != 0;
        break;
    case SPI_IOC_RD_BITS_PER_WORD:
        value = WORD_BITS;
        break;
    case SPI_IOC_RD_MAX_SPEED_HZ:
        value = device->hz;
        break;
    default:
        return ENOTTY;
    }
    call->answer_size = _IOC_SIZE(call->request.value);
    memcpy(call->answer, &value, call->answer_size);
    return 0;
}

int spidev_serve(struct kernel *kernel, const struct file *file, struct call *call) {
    const bool reads = call->request.kind == REQUEST_READ;
    const uint64_t count = reads ? call->request.value : call->request.size;
    if (call->request.kind == REQUEST_IOCTL) {
        return (call->request.value & ~(uint64_t)IOCSIZE_MASK) == SPI_IOC_MESSAGE(0)
                   ? message(kernel, file->name.index, call)
                   : set(kernel, file->name.index, call);
    }
    if (count > CHANNEL_SPI_BYTES_MAX) {
        return EMSGSIZE;
    }
    memset(call->answer, 0, count);
    send_message(kernel, file->name.index, &(struct spi_ioc_transfer){.len = (uint32_t)count}, 1,
                 reads ? call->answer : call->bytes);
    memset(call->answer, 0xFF, count);
    call->answer_size = reads ? (uint32_t)count : 0;
    return 0;
}
