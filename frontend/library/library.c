#include "frontend/library/library.h"

#include "frontend/pictures/terminal.h"

#include <stdatomic.h>

enum { REMARKS_MAX = 16 };

static _Thread_local etsim_board *current;

etsim_board *etsim_current(void) {
    return current;
}

void etsim_use(etsim_board *board) {
    current = board;
}

bool library_fail(const struct error *cause, etsim_error *error) {
    if (error != NULL) {
        text_format(error->text, sizeof error->text, "%s", cause->text);
    } else {
        terminal_complain(cause->text);
    }
    return false;
}

struct board *library_wires(const etsim_board *board) {
    // To its callers, a board that finishes what was deferred has not changed.
    etsim_board *inner = (etsim_board *)(uintptr_t)board;
    void (*const deferred)(etsim_board *) = inner->deferred;
    inner->uses++;
    if (deferred != NULL) {
        inner->deferred = NULL;
        deferred(inner);
    }
    return board->session != NULL ? &board->session->run.board : NULL;
}

void etsim_say_once(const char *text) {
    static const char *_Atomic said[REMARKS_MAX];
    for (size_t i = 0; i < REMARKS_MAX; i++) {
        const char *found = NULL;
        if (atomic_compare_exchange_strong(&said[i], &found, text)) {
            terminal_complain(text);
        }
        if (found == NULL || found == text) {
            return;
        }
    }
}
