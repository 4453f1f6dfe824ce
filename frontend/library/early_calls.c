// Calls that come before any board is open, as from the constructor of a global object.
#include "frontend/library/library.h"
#include "frontend/pictures/terminal.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { CALLS_MAX = 1 << 20 };

static _Thread_local struct {
    etsim_board *stand_in;
    struct early_call *calls;
    size_t count;
    uint64_t now_ns;
} early;

static atomic_bool has_caught_up;

static void forget(void) {
    free(early.stand_in);
    free(early.calls);
    memset(&early, 0, sizeof early);
}

static void at_exit(void) {
    if (early.count > 0 && !has_caught_up) {
        terminal_complain("a driver ran, but no board was opened and wired for it. "
                          "Call etsim_open() or etsim_main(), with --wire");
    }
    forget();
}

etsim_board *etsim_adapter_board(void) {
    static atomic_flag is_registered = ATOMIC_FLAG_INIT;
    if (etsim_current() != NULL) {
        return etsim_current();
    }
    if (early.stand_in == NULL) {
        early.stand_in = calloc(1, sizeof *early.stand_in);
        early.calls = calloc(CALLS_MAX, sizeof *early.calls);
        if (early.stand_in == NULL || early.calls == NULL) {
            terminal_complain("out of memory");
            exit(EXIT_REFUSED);
        }
        pins_init(&early.stand_in->pins, NULL, (struct pin){.direction = PIN_UNSET, .latch = true});
    }
    if (!atomic_flag_test_and_set(&is_registered)) {
        atexit(at_exit);
    }
    return early.stand_in;
}

bool early_keeps(const etsim_board *board, struct early_call call) {
    if (board->session != NULL) {
        return false;
    }
    if (early.count == CALLS_MAX) {
        terminal_complain(
            "a driver keeps running, and no board is open. Call etsim_open() or etsim_main() first");
        early.count = 0;
        exit(EXIT_REFUSED);
    }
    early.calls[early.count++] = call;
    early.now_ns += call.kind == EARLY_WAIT ? call.value : 0;
    return true;
}

uint64_t early_now_ns(void) {
    return early.now_ns;
}

void early_catch_up(etsim_board *board) {
    has_caught_up = true;
    if (early.stand_in == NULL) {
        return;
    }
    memcpy(board->adapter_state, early.stand_in->adapter_state, sizeof board->adapter_state);
    board->minds_pin_modes |= early.stand_in->minds_pin_modes;
    if (early.stand_in->options.i2c_hz != 0) {
        board->options.i2c_hz = early.stand_in->options.i2c_hz;
    }
    for (const struct early_call *call = early.calls; call < early.calls + early.count; call++) {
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
    board->deferred = early.stand_in->deferred;
    forget();
}
