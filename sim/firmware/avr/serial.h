// Takes what the USARTs send, and corrects simavr's time for a character.
#ifndef ETSIM_SIM_FIRMWARE_AVR_SERIAL_H
#define ETSIM_SIM_FIRMWARE_AVR_SERIAL_H

#include "sim/firmware/console.h"

#include <avr_uart.h>

enum { UARTS_MAX = 4 };

struct uart {
    struct serial *serial;
    avr_uart_t *module;
    // On the ATmega8, 16 and 32, UBRRH and UCSRC share an address, and simavr mixes them up.
    bool shares_address;
    uint8_t baud_high, format;
};

struct serial {
    struct console console;
    struct uart uarts[UARTS_MAX];
};

void serial_connect(struct serial *serial, avr_t *avr, FILE *output);

#endif
