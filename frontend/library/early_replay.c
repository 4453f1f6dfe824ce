// Makes the calls that came too early, as soon as a board is open and wired.
#include "frontend/library/library.h"

#include <string.h>

void early_catch_up(etsim_board *board) {
    const struct early_call *calls = NULL;
    size_t count = 0;
    const etsim_board *placeholder = early_take(&calls, &count);
    if (placeholder == NULL) {
        return;
    }
    memcpy(board->adapter_state, placeholder->adapter_state, sizeof board->adapter_state);
    board->minds_pin_modes |= placeholder->minds_pin_modes;
    if (placeholder->options.i2c_hz != 0) {
        board->options.i2c_hz = placeholder->options.i2c_hz;
    }
    for (const struct early_call *call = calls; call < calls + count; call++) {
        switch (call->kind) {
        case EARLY_LATCH:
            etsim_set_pin(board, call->which, call->value != 0);
            break;
        case EARLY_MODE:
            etsim_set_pin_mode(board, call->which, (etsim_pin_mode)call->value);
            break;
        case EARLY_LINE:
            etsim_set_line(board, call->which, call->value != 0);
            break;
        case EARLY_DEFAULT_WIRE:
            etsim_wire_by_default(board, call->which, (int)call->value);
            break;
        case EARLY_WAIT:
            etsim_wait(board, call->value);
            break;
        }
    }
    board->deferred = placeholder->deferred;
    early_forget();
}

bool etsim_wire(etsim_board *board, const char *wires, etsim_error *error) {
    struct error cause;
    if (!wiring_parse(&board->pins.wiring, wires, &cause)) {
        return library_fail(&cause, error);
    }
    early_catch_up(board);
    return true;
}
