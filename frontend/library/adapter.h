/* What the adapters are built on, beside etsim.h. It also serves to write one for another framework. */
#ifndef ETSIM_ADAPTER_H
#define ETSIM_ADAPTER_H

#include "etsim.h"

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* etsim_current(), but never NULL. Until a board is opened, as in the constructor of a global
 * object, it is a stand-in that remembers pins, SPI and waits, for the board to catch up on. On
 * that, pins read high and I2C fails. */
etsim_board *etsim_adapter_board(void);

/* Memory that starts as zeros, and lasts as long as the board. */
enum { ETSIM_ADAPTER_STATE_SIZE = 1024 };
void *etsim_adapter_state(etsim_board *board);

/* Sets a latch, and takes `call_ns`. Once it has bit-banged a byte, etsim says that such timing
 * cannot be judged here. */
void etsim_adapter_write(etsim_board *board, int pin, bool level, uint64_t call_ns);
/* 0 or 1; or -1 if it has never been written. */
int etsim_pin_latch(etsim_board *board, int pin);
/* Wires a pin to ETSIM_CLK or the like, unless either is wired already. */
void etsim_wire_by_default(etsim_board *board, int line, int pin);
/* The pin that is wired to a line, or -1. */
int etsim_wired_pin(etsim_board *board, int line);

/* Runs `finish` once, just before the board is next used: for a store that cannot be seen. */
void etsim_defer(etsim_board *board, void (*finish)(etsim_board *board));

/* On standard error, once. `text` is a literal. */
void etsim_say_once(const char *text);

/* The C library's usleep() and sleep(), on the board's time. */
int etsim_usleep(unsigned us);
unsigned etsim_sleep(unsigned seconds);

enum { ETSIM_NO_PIN = -1 };

typedef struct etsim_spi {
    uint32_t hz;  /* 0 for --three-wire-hz */
    uint8_t mode; /* 0 to 3 */
    bool lsb_first;
    int clock_pin, data_pin; /* or ETSIM_NO_PIN, for CLK and DIN themselves */
} etsim_spi;

/* With no bits, it only puts the clock at its idle level. */
void etsim_spi_send(etsim_board *board, const etsim_spi *spi, const uint8_t *bytes,
                    size_t bit_count);

/* How many bytes can follow an address within `ns`. */
size_t etsim_i2c_room(etsim_board *board, uint64_t ns);
/* Raises the note `dropped-bytes`. `why` ends its sentence. */
void etsim_note_dropped(etsim_board *board, uint8_t address, size_t sent, size_t wanted,
                        const char *why);

typedef enum etsim_trigger {
    ETSIM_NEVER,
    ETSIM_RISING,
    ETSIM_FALLING,
    ETSIM_EITHER_EDGE,
    ETSIM_WHILE_LOW,
    ETSIM_WHILE_HIGH
} etsim_trigger;

/* An interrupt, which comes while time passes. Only the pin that is wired to `irq` ever moves by
 * itself, so only that one interrupts. */
void etsim_on_pin(etsim_board *board, int pin, etsim_trigger trigger,
                  void (*handler)(void *context), void *context);
/* An edge that comes meanwhile waits. */
void etsim_mask_interrupts(etsim_board *board, bool masked);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
