// What stands behind an etsim_board.
#ifndef ETSIM_FRONTEND_LIBRARY_LIBRARY_H
#define ETSIM_FRONTEND_LIBRARY_LIBRARY_H

#include "frontend/library/adapter.h"
#include "frontend/session/results.h"
#include "sim/firmware/pins.h"

enum { LIBRARY_WORDS_MAX = 128, LIBRARY_TEXT_SIZE = 8192 };

struct early_call {
    enum { EARLY_LATCH, EARLY_MODE, EARLY_LINE, EARLY_DEFAULT_WIRE, EARLY_WAIT } kind;
    int32_t which;
    uint64_t value;
};

struct interrupt {
    etsim_trigger trigger;
    void (*handler)(void *context);
    void *context;
    bool level, pending, masked, running;
    uint64_t count;
};

struct etsim_board {
    char text[LIBRARY_TEXT_SIZE]; // the words, which the options point into
    char *words[LIBRARY_WORDS_MAX + 1];
    struct options options;
    struct setup setup;
    struct results results;
    struct session *session; // NULL on the placeholder for a board that is not open yet
    struct pins pins;
    uint32_t i2c_bus_number;
    bool minds_pin_modes;
    uint8_t unset_changes[PIN_COUNT]; // of each pin while it had no mode
    bool written[PIN_COUNT];
    uint32_t clock_writes;
    struct interrupt interrupt;
    void (*deferred)(etsim_board *board);
    // For telling when firmware spins without calling in.
    volatile uint32_t uses, depth;
    _Alignas(max_align_t) uint8_t adapter_state[ETSIM_ADAPTER_STATE_SIZE];
    bool window_closed;
    // Under etsim_main(), which exits with its result; otherwise NULL.
    int (*close_when_over)(etsim_board *board);
    char digits[DIGITS_TEXT_SIZE];
    struct board concluded; // a copy, for asking what the findings would be
};

// The way to the board's wires, for every call from outside.
struct board *library_wires(const etsim_board *board);

// True on the placeholder, which keeps the call for later.
bool early_keeps(const etsim_board *board, struct early_call call);
uint64_t early_now_ns(void);
// The placeholder and its calls, or NULL if there is none. early_forget() frees them.
const etsim_board *early_take(const struct early_call **calls, size_t *count);
void early_forget(void);
// Makes on `board` the calls that the placeholder kept.
void early_catch_up(etsim_board *board);

// When IRQ may next change, if that would interrupt.
uint64_t interrupt_next_ns(const etsim_board *board);
void interrupt_if_due(etsim_board *board);

// From now on, time passes even while this thread calls nothing.
void library_watch_for_spinning(void);
// After simulated time has passed.
void library_keep_pace(etsim_board *board);
// Hands a message to the caller. Always false.
bool library_fail(const struct error *cause, etsim_error *error);

// Raises `no-traffic` on `wires`, which is the board's own or a copy.
void library_report_no_traffic(const etsim_board *board, struct board *wires);

#endif
