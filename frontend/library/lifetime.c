// Opening and closing a board.
#include "frontend/library/library.h"
#include "frontend/pictures/terminal.h"
#include "sim/firmware/no_traffic.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_RUN_S = 10, LOOP_COST_NS = 1000 };

const char *etsim_version(void) {
    return ETSIM_VERSION;
}

// At spaces, except between double quotes.
static bool split_words(etsim_board *board, const char *words, char **more, struct error *error) {
    const char *added = os_variable("ETSIM_OPTIONS");
    size_t count = 0;
    text_format(board->text, sizeof board->text, "%s %s", words != NULL ? words : "",
                added != NULL ? added : "");
    for (char *at = board->text;
         *(at += strspn(at, " \t\n")) != '\0' && count < LIBRARY_WORDS_MAX;) {
        const bool quoted = *at == '"';
        at += quoted;
        board->words[count++] = at;
        at += strcspn(at, quoted ? "\"" : " \t\n");
        if (*at != '\0') {
            *at++ = '\0';
        }
    }
    for (; more != NULL && *more != NULL && count < LIBRARY_WORDS_MAX; more++) {
        board->words[count++] = *more;
    }
    return count < LIBRARY_WORDS_MAX ||
           fail(error, "there are more than %d words", LIBRARY_WORDS_MAX - 1);
}

// For inputs from the window.
static bool set(void *context, const struct setting *setting, struct error *error) {
    etsim_board *board = context;
    if (setting->kind != SETTING_PIN && setting->kind != SETTING_DEVICE) {
        return fail(
            error,
            "for firmware that is compiled for the PC, only a pin or an I2C address can be set");
    }
    return setting_apply_to_pins(setting, &board->pins, error);
}

static bool build(etsim_board *board, const char *words, char **more, struct error *error) {
    struct options *options = &board->options;
    pins_init(&board->pins, NULL, (struct pin){.direction = PIN_UNSET, .latch = true});
    if (!split_words(board, words, more, error) ||
        !options_parse(options, COMMAND_LIBRARY, board->words, error)) {
        return false;
    }
    if (options->help) {
        options_print(stdout, COMMAND_LIBRARY);
        return fail(error, "those are the options");
    }
    if (options->chips.count + options->operand_count > BOARD_CHIPS_MAX ||
        (options->board != NULL && options->operand_count > 0)) {
        return fail(error, "name up to %d chips, or a --board", BOARD_CHIPS_MAX);
    }
    for (size_t i = 0; i < options->operand_count; i++) {
        options->chips.items[options->chips.count++] = options->operands[i];
    }
    if (!options_read_board(options, &board->setup, error) ||
        !wiring_parse(&board->pins.wiring, options->wires, error) ||
        !results_open(&board->results, options, error)) {
        return false;
    }
    if (board->setup.board.chip_count == 0) {
        return fail(error, "name a chip, such as \"et6142\"");
    }
    board->session = session_open(options, &board->setup, "firmware", true, error);
    if (board->session == NULL) {
        return false;
    }
    board->pins.board = &board->session->run.board;
    board->session->run.firmware = (struct firmware){.context = board, .set = set};
    return true;
}

static etsim_board *open_board(const char *words, char **more, etsim_error *error) {
    struct error cause = {"out of memory"};
    etsim_board *board = calloc(1, sizeof *board);
    if (board != NULL && build(board, words, more, &cause)) {
        etsim_use(board);
        return board;
    }
    if (board != NULL) {
        results_close(&board->results);
    }
    free(board);
    library_fail(&cause, error);
    return NULL;
}

etsim_board *etsim_open(const char *words, etsim_error *error) {
    etsim_board *board = open_board(words, NULL, error);
    if (board != NULL && board->options.wires != NULL) {
        early_catch_up(board);
    }
    return board;
}

// A test may drive some of a board's chips and not the rest; whole firmware must reach them all.
void library_report_no_traffic(const etsim_board *board, struct board *wires) {
    bool uses_pins = false;
    for (size_t pin = 0; pin < PIN_COUNT; pin++) {
        uses_pins |= board->pins.history[pin].edges + board->pins.history[pin].idle_writes > 0;
    }
    board_conclude(wires, FINDINGS_SO_FAR);
    if (board->close_when_over != NULL ||
        (wires->checks.reached == 0 && (wires->now_ns > 0 || uses_pins))) {
        no_traffic_report(wires, uses_pins ? &board->pins : NULL);
    }
}

int etsim_close(etsim_board *board) {
    if (board == NULL) {
        return EXIT_REFUSED;
    }
    struct error error;
    board->depth++;
    library_report_no_traffic(board, library_wires(board));
    const enum exit_status status =
        results_conclude(&board->results, board->session, NULL, NULL, &error);
    if (board->options.show) {
        session_draw(board->session, options_console(&board->options));
    }
    if (status == EXIT_FAILED || board->close_when_over != NULL) {
        terminal_print_findings(stderr, &board->session->run.board, 0);
    }
    if (status == EXIT_REFUSED) {
        terminal_complain(error.text);
    }
    session_close(board->session, board->options.for_ns == TIME_NEVER);
    results_close(&board->results);
    if (etsim_current() == board) {
        etsim_use(NULL);
    }
    free(board);
    return (int)status;
}

bool etsim_view(etsim_board *board, etsim_error *error) {
    struct error cause;
    return session_open_window(board->session, &cause) || library_fail(&cause, error);
}

int etsim_main(int argc, char **argv, const char *words, void (*setup)(void), void (*loop)(void)) {
    etsim_board *board = open_board(words, argc > 0 ? argv + 1 : NULL, NULL);
    if (board == NULL) {
        return EXIT_REFUSED;
    }
    if (board->options.for_ns == TIME_NEVER && !board->options.view) {
        board->options.for_ns = DEFAULT_RUN_S * NS_PER_S;
    }
    board->close_when_over = etsim_close;
    early_catch_up(board);
    library_watch_for_spinning();
    setup();
    for (;;) {
        if (loop != NULL) {
            loop();
        }
        etsim_wait(board, loop != NULL ? LOOP_COST_NS : NS_PER_S);
    }
}
