// The chips' IRQ line, as an interrupt of the firmware.
#include "frontend/library/library.h"

// What a handler that returns with the line still low takes, before it runs again.
enum { LEVEL_PERIOD_NS = 10000 };

static bool irq_level(etsim_board *board) {
    return pins_read(&board->pins, board->pins.wiring.pins[WIRE_IRQ], 0);
}

static bool is_held(const struct interrupt *interrupt) {
    return interrupt->trigger == (interrupt->level ? ETSIM_WHILE_HIGH : ETSIM_WHILE_LOW);
}

void etsim_on_pin(etsim_board *board, int pin, etsim_trigger trigger,
                  void (*handler)(void *context), void *context) {
    if (board->session == NULL) {
        etsim_say_once("an interrupt that is attached before the board is open never occurs");
    } else if (pin != NO_PIN && pin == board->pins.wiring.pins[WIRE_IRQ]) {
        struct interrupt *interrupt = &board->interrupt;
        interrupt->trigger = handler != NULL ? trigger : ETSIM_NEVER;
        interrupt->handler = handler;
        interrupt->context = context;
        interrupt->level = irq_level(board);
        interrupt->pending = false;
    }
}

void etsim_mask_interrupts(etsim_board *board, bool masked) {
    board->interrupt.masked = masked;
    interrupt_if_due(board);
}

uint64_t interrupt_next_ns(const etsim_board *board) {
    const struct interrupt *interrupt = &board->interrupt;
    struct board *wires = &board->session->run.board;
    if (interrupt->trigger == ETSIM_NEVER) {
        return TIME_NEVER;
    }
    return is_held(interrupt) && !interrupt->masked
               ? wires->now_ns + LEVEL_PERIOD_NS
               : max_u64(wires->now_ns + 1, board_next_animation_step(wires));
}

void interrupt_if_due(etsim_board *board) {
    struct interrupt *interrupt = &board->interrupt;
    if (interrupt->trigger == ETSIM_NEVER) {
        return;
    }
    const bool level = irq_level(board);
    interrupt->pending |=
        level != interrupt->level && (interrupt->trigger == ETSIM_EITHER_EDGE ||
                                      interrupt->trigger == (level ? ETSIM_RISING : ETSIM_FALLING));
    interrupt->level = level;
    if ((interrupt->pending || is_held(interrupt)) && !interrupt->masked && !interrupt->running) {
        interrupt->pending = false;
        interrupt->running = true;
        interrupt->count++;
        interrupt->handler(interrupt->context);
        interrupt->running = false;
    }
}
