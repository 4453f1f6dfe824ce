// Calls that come before any board is open, as from the constructor of a global object.
#include "frontend/library/library.h"
#include "frontend/pictures/terminal.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { CALLS_MAX = 1 << 20 };

static _Thread_local struct {
    etsim_board *placeholder;
    struct early_call *calls;
    size_t count;
    uint64_t now_ns;
} early;

static atomic_bool has_caught_up;

void early_forget(void) {
    free(early.placeholder);
    free(early.calls);
    memset(&early, 0, sizeof early);
}

static void at_exit(void) {
    if (early.count > 0 && !has_caught_up) {
        terminal_complain("a driver ran, but no board was opened and wired for it. "
                          "Call etsim_open() or etsim_main(), with --wire");
    }
    early_forget();
}

etsim_board *etsim_adapter_board(void) {
    static atomic_flag is_registered = ATOMIC_FLAG_INIT;
    if (etsim_current() != NULL) {
        return etsim_current();
    }
    if (early.placeholder == NULL) {
        early.placeholder = calloc(1, sizeof *early.placeholder);
        early.calls = calloc(CALLS_MAX, sizeof *early.calls);
        if (early.placeholder == NULL || early.calls == NULL) {
            terminal_complain("out of memory");
            exit(EXIT_REFUSED);
        }
        pins_init(&early.placeholder->pins, NULL,
                  (struct pin){.direction = PIN_UNSET, .latch = true});
    }
    if (!atomic_flag_test_and_set(&is_registered)) {
        atexit(at_exit);
    }
    return early.placeholder;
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
    if (call.kind == EARLY_WAIT) {
        early.now_ns += call.value;
    }
    return true;
}

uint64_t early_now_ns(void) {
    return early.now_ns;
}

const etsim_board *early_take(const struct early_call **calls, size_t *count) {
    has_caught_up = true;
    *calls = early.calls;
    *count = early.count;
    return early.placeholder;
}
