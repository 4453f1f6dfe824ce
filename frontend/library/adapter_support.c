// What the adapters share, beside pins and interrupts.
#include "bus/protocols/controller.h"
#include "bus/protocols/three_wire/spi.h"
#include "frontend/library/library.h"

enum { BYTE_EDGES = 16, CLOCKS_A_BYTE = 9 };

void *etsim_adapter_state(etsim_board *board) {
    return board->adapter_state;
}

void etsim_defer(etsim_board *board, void (*finish)(etsim_board *board)) {
    library_wires(board);
    board->deferred = finish;
}

void etsim_adapter_write(etsim_board *board, int pin, bool level, uint64_t call_ns) {
    const int32_t *wired = board->pins.wiring.pins;
    if (pin != NO_PIN && (pin == wired[LINE_CLK] || pin == wired[LINE_SCL]) &&
        board->clock_writes <= BYTE_EDGES && ++board->clock_writes == BYTE_EDGES) {
        etsim_say_once("an adapter cannot check bit-banged timing: a pin call takes a fixed time, "
                       "and computing takes none. For that, "
                       "run the binary with etsim arm or etsim avr, or replay a capture");
    }
    etsim_set_pin(board, pin, level);
    if (call_ns > 0) {
        etsim_wait(board, call_ns);
    }
}

struct sending {
    etsim_board *board;
    const etsim_spi *spi;
};

static void put(void *context, enum line line, bool level, uint64_t hold_ns) {
    const struct sending *sending = context;
    const int pin = line == LINE_CLK ? sending->spi->clock_pin : sending->spi->data_pin;
    if (pin == ETSIM_NO_PIN) {
        etsim_set_line(sending->board, (int)line, level);
    } else {
        etsim_set_pin(sending->board, pin, level);
    }
    if (hold_ns > 0) {
        etsim_wait(sending->board, hold_ns);
    }
}

void etsim_spi_send(etsim_board *board, const etsim_spi *spi, const uint8_t *bytes,
                    size_t bit_count) {
    const uint32_t usual_hz =
        board->session != NULL ? (uint32_t)board->options.three_wire_hz : THREE_WIRE_DEFAULT_HZ;
    spi_send(&(struct spi){spi->hz != 0 ? spi->hz : usual_hz, spi->mode & 2, spi->mode & 1,
                           spi->lsb_first, put, &(struct sending){board, spi}},
             bytes, bit_count);
}

size_t etsim_i2c_room(etsim_board *board, uint64_t ns) {
    const uint64_t bytes =
        (uint64_t)((uint128)ns * board->options.i2c_hz / NS_PER_S / CLOCKS_A_BYTE);
    return (size_t)min_u64(max_u64(bytes, 1) - 1, UINT32_MAX);
}

void etsim_note_dropped(etsim_board *board, uint8_t address, size_t sent, size_t wanted,
                        const char *why) {
    struct board *wires = library_wires(board);
    if (wires != NULL) {
        board_report(wires, (struct finding_key){FINDING_DROPPED_BYTES, OF_FIRMWARE, 0, false},
                     wires->now_ns,
                     "Only %zu of the %zu bytes for address 0x%02X went over the bus: %s.", sent,
                     wanted, address, why);
    }
}
