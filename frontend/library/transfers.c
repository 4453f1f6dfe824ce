// Driving a board: transfers, pins, power and snapshots.
#include "bus/protocols/i2c/controller.h"
#include "bus/protocols/three_wire/controller.h"
#include "frontend/library/library.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)ETSIM_STB == (int)LINE_STB && (int)ETSIM_I2C_BUS_STUCK == (int)I2C_BUS_STUCK &&
                   ETSIM_PORT_PIN('B', 2) == PIN_OF_PORT('B', 2),
               "the public header's numbers are our own");

struct etsim_snapshot {
    struct pins pins;
    struct board board;
};

etsim_i2c_result etsim_i2c_message(etsim_board *board, uint8_t address, const uint8_t *written,
                                   uint8_t *read, size_t count, bool stop) {
    if (board->session == NULL) {
        etsim_say_once(
            "I2C was used before the board was open, and nothing was sent. On an Arduino, "
            "Wire hangs in the constructor of a global object; start the device in setup()");
        return ETSIM_I2C_BUS_STUCK;
    }
    board->depth++;
    struct controller controller =
        controller_make(board_port(library_wires(board), board->i2c_bus_number), BUS_I2C,
                        (uint32_t)board->options.i2c_hz, etsim_now_ns(board));
    const enum i2c_result result =
        i2c_send_part(&controller, &(struct i2c_part){address & 0x7F, written, read, count});
    if (stop || result != I2C_DONE) {
        i2c_stop(&controller);
    }
    board->depth--;
    library_keep_pace(board);
    return (etsim_i2c_result)result;
}

etsim_i2c_result etsim_i2c_write(etsim_board *board, uint8_t address, const uint8_t *bytes,
                                 size_t count) {
    return etsim_i2c_message(board, address, bytes, NULL, count, true);
}

etsim_i2c_result etsim_i2c_read(etsim_board *board, uint8_t address, uint8_t *bytes, size_t count) {
    return etsim_i2c_message(board, address, NULL, bytes, count, true);
}

etsim_i2c_result etsim_i2c_write_read(etsim_board *board, uint8_t address, const uint8_t *written,
                                      size_t write_count, uint8_t *read, size_t read_count) {
    const etsim_i2c_result result =
        etsim_i2c_message(board, address, written, NULL, write_count, false);
    return result == ETSIM_I2C_OK ? etsim_i2c_read(board, address, read, read_count) : result;
}

void etsim_i2c_set_hz(etsim_board *board, uint32_t hz) {
    board->options.i2c_hz = max_u64(1, min_u64(hz, CONTROLLER_MAX_HZ));
}

bool etsim_i2c_use_bus(etsim_board *board, unsigned bus) {
    if (bus < 1 || bus > BUSES_MAX) {
        return false;
    }
    library_wires(board);
    board->i2c_bus_number = bus - 1;
    return true;
}

bool etsim_three_wire(etsim_board *board, size_t chip, const uint8_t *bytes, size_t count) {
    struct board *wires = library_wires(board);
    if (chip >= wires->chip_count ||
        chip_model(&wires->chips[chip])->device.bus != BUS_THREE_WIRE) {
        return false;
    }
    struct controller controller =
        controller_make(board_port(wires, wires->chips[chip].device.bus_number), BUS_THREE_WIRE,
                        (uint32_t)board->options.three_wire_hz, wires->now_ns);
    three_wire_frame(&controller, wires->chips[chip].device.three_wire.strobe, bytes, count);
    library_keep_pace(board);
    return true;
}

void etsim_set_line(etsim_board *board, int line, bool level) {
    if (line >= 0 && line < LINE_COUNT &&
        !early_keeps(board, (struct early_call){EARLY_LINE, line, level})) {
        board_drive(library_wires(board), 0, BIT(line), level ? BIT(line) : 0);
    }
}

bool etsim_get_line(etsim_board *board, int line) {
    return line < 0 || line >= LINE_COUNT || board->session == NULL ||
           (library_wires(board)->nets & BIT(line));
}

void etsim_set_power(etsim_board *board, size_t chip, bool on) {
    if (chip < board->session->run.board.chip_count) {
        board_set_power(library_wires(board), (uint32_t)chip, on);
    }
}

etsim_snapshot *etsim_save(etsim_board *board) {
    etsim_snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (snapshot != NULL) {
        snapshot->pins = board->pins;
        board_copy(&snapshot->board, library_wires(board));
    }
    return snapshot;
}

bool etsim_restore(etsim_board *board, const etsim_snapshot *snapshot) {
    struct board *to = library_wires(board);
    bool fits = snapshot != NULL && snapshot->board.chip_count == to->chip_count;
    for (uint32_t i = 0; fits && i < to->chip_count; i++) {
        fits = snapshot->board.chips[i].config.type == to->chips[i].config.type;
    }
    if (fits) {
        board_copy(to, &snapshot->board);
        memcpy(board->pins.pins, snapshot->pins.pins, sizeof board->pins.pins);
        board->pins.low_nets = snapshot->pins.low_nets;
        session_restart(board->session);
    }
    return fits;
}

void etsim_free_snapshot(etsim_snapshot *snapshot) {
    free(snapshot);
}
