// A board's time.
#include "bus/base/os.h"
#include "frontend/library/library.h"

#include <stdlib.h>

enum {
    VIEW_SLICE_MS = 10,
    // Firmware that computes for so many looks without a call is taken to be idling.
    LOOK_EVERY_MS = 10,
    PATIENT_LOOKS = 20,
};

uint64_t etsim_now_ns(const etsim_board *board) {
    return library_wires(board) != NULL ? board->session->run.board.now_ns : early_now_ns();
}

bool etsim_is_over(const etsim_board *board) {
    return board->window_closed ||
           etsim_now_ns(board) >= min_u64(board->options.for_ns, TIME_LIMIT_NS);
}

void library_keep_pace(etsim_board *board) {
    board->window_closed = board->window_closed || !session_show(board->session, true) ||
                           !session_hold(board->session);
    if (board->close_when_over != NULL && etsim_is_over(board)) {
        exit(board->close_when_over(board));
    }
    interrupt_if_due(board);
}

static void pass(etsim_board *board, uint64_t ns, bool ends_at_interrupt) {
    const uint64_t limit_ns = board->close_when_over != NULL
                                  ? min_u64(board->options.for_ns, TIME_LIMIT_NS)
                                  : TIME_LIMIT_NS;
    const uint64_t end_ns = min_u64(limit_ns, etsim_now_ns(board) + min_u64(ns, TIME_LIMIT_NS));
    const uint64_t interrupts = board->interrupt.count;
    struct board *wires = &board->session->run.board;
    board->depth++;
    do {
        const bool watched = board->session->viewer.id != 0 && !board->window_closed;
        const uint64_t pause_ns =
            min_u64(interrupt_next_ns(board),
                    watched ? wires->now_ns + VIEW_SLICE_MS * NS_PER_MS : TIME_NEVER);
        board_wait(wires, min_u64(end_ns, pause_ns));
        library_keep_pace(board);
    } while (wires->now_ns < end_ns &&
             !(ends_at_interrupt && board->interrupt.count != interrupts));
    board->depth--;
}

void etsim_wait(etsim_board *board, uint64_t ns) {
    library_wires(board);
    if (!early_keeps(board, (struct early_call){EARLY_WAIT, 0, ns})) {
        pass(board, ns, false);
    }
}

int etsim_usleep(unsigned us) {
    etsim_wait(etsim_adapter_board(), us * NS_PER_US);
    return 0;
}

unsigned etsim_sleep(unsigned seconds) {
    etsim_wait(etsim_adapter_board(), seconds * NS_PER_S);
    return 0;
}

// It runs in the middle of the firmware's own code, as an interrupt would, and never in ours. The
// strides double, so that any --for is soon reached, and firmware that was only slow loses little.
static void look_for_spinning(void) {
    static uint32_t uses_seen;
    static uint32_t idle_looks;
    etsim_board *board = etsim_current();
    if (board == NULL) {
        return;
    }
    idle_looks = board->uses == uses_seen && board->depth == 0 ? idle_looks + 1 : 0;
    if (idle_looks >= PATIENT_LOOKS) {
        const uint64_t interrupts = board->interrupt.count;
        etsim_say_once("the firmware is in a loop that calls nothing, so etsim lets time pass");
        pass(board, LOOK_EVERY_MS * NS_PER_MS << min_u64(idle_looks - PATIENT_LOOKS, 20), true);
        if (board->interrupt.count != interrupts) {
            idle_looks = PATIENT_LOOKS - 2;
        }
    }
    uses_seen = board->uses;
}

void library_watch_for_spinning(void) {
    os_interrupt_computing(LOOK_EVERY_MS, look_for_spinning);
}
