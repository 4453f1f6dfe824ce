#include "sim/firmware/avr/serial.h"

#include <string.h>

// In UCSRC.
enum { URSEL = 0x80, PARITY = 0x20, TWO_STOP_BITS = 0x08, EIGHT_BITS = 0x06 };

static void on_shared_write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    struct uart *uart = context;
    if (value & URSEL) {
        uart->format = value;
    } else {
        uart->baud_high = value & 0x0F;
    }
    avr->data[address] = value;
}

// simavr starts its timer for the character after this. By itself it always counts a parity bit.
static void on_character(avr_irq_t *signal, uint32_t byte, void *context) {
    const struct uart *uart = context;
    avr_uart_t *module = uart->module;
    avr_t *avr = module->io.avr;
    const uint32_t format = uart->shares_address ? uart->format : avr->data[module->r_ucsrc];
    const uint32_t high =
        uart->shares_address ? uart->baud_high : avr_regbit_get(avr, module->ubrrh);
    const uint64_t divider = (high << 8 | avr_regbit_get(avr, module->ubrrl)) + 1;
    const uint32_t data_bits = 5 + (format >> 1 & 3) + avr_regbit_get(avr, module->ucsz2);
    const uint32_t bits =
        2 + data_bits + ((format & PARITY) != 0) + ((format & TWO_STOP_BITS) != 0);
    (void)signal;
    module->cycles_per_byte = divider * bits * (avr_regbit_get(avr, module->u2x) ? 8 : 16);
    console_print(&uart->serial->console, (uint8_t)byte);
}

void serial_connect(struct serial *serial, avr_t *avr, FILE *output) {
    struct uart *uart = serial->uarts;
    serial->console.file = output;
    for (avr_io_t *io = avr->io_port; io != NULL && uart < serial->uarts + UARTS_MAX;
         io = io->next) {
        if (strcmp(io->kind, "uart") != 0) {
            continue;
        }
        avr_uart_t *module = (avr_uart_t *)io;
        *uart = (struct uart){serial, module, module->ubrrh.reg == module->r_ucsrc, 0, EIGHT_BITS};
        module->flags = 0;
        avr_irq_register_notify(io->irq + UART_IRQ_OUTPUT, on_character, uart);
        if (uart->shares_address) {
            avr_register_io_write(avr, module->r_ucsrc, on_shared_write, uart);
        }
        uart++;
    }
}
