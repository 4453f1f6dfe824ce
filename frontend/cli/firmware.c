// `etsim arm`, `etsim avr` and `etsim exec`.
#include "frontend/cli/commands.h"
#include "frontend/cli/hosts.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/results.h"
#include "frontend/session/session_outputs.h"
#include "sim/firmware/avr/host.h"
#include "sim/firmware/linux/host.h"

#include <stdlib.h>
#include <string.h>

enum { VIEW_SLICE_MS = 8 };

static void note(void *context, const char *text) {
    (void)context;
    terminal_complain(text);
}

static enum firmware_state run_firmware(const struct firmware *firmware, struct session *session,
                                        uint64_t end_ns, struct error *error) {
    const uint64_t slice_ns = session->options->view ? VIEW_SLICE_MS * NS_PER_MS : TIME_LIMIT_NS;
    enum firmware_state state = FIRMWARE_RUNNING;
    while (state == FIRMWARE_RUNNING && session->board.now_ns < min_u64(end_ns, TIME_LIMIT_NS) &&
           session_show(session, true)) {
        state = firmware->run_until(
            firmware->context,
            session->options->view ? min_u64(end_ns, session->board.now_ns + slice_ns) : end_ns,
            error);
    }
    return state;
}

struct plan {
    const struct firmware_spec *spec;
    uint64_t end_ns;
};

// After the last two states `error` says what happened.
static enum firmware_state run_to_the_end(const struct plan *plan, struct session *session,
                                          FILE *output, struct firmware_listener listener,
                                          struct error *error) {
    const struct options *options = session->options;
    struct firmware firmware;
    if (!hosts_start(&firmware, plan->spec, session, (uint32_t)options->i2c_hz, output,
                     options->view, listener, error)) {
        return FIRMWARE_REFUSED;
    }
    const enum firmware_state state = run_firmware(&firmware, session, plan->end_ns, error);
    // The chips go on by themselves when the firmware has ended.
    board_advance(&session->board,
                  state == FIRMWARE_ENDED && options->for_ns != TIME_NEVER ? plan->end_ns : 0);
    hosts_stop(&firmware);
    return state;
}

static bool repeat(void *plan, struct session *other, struct text *failure, struct error *error) {
    const enum firmware_state state =
        run_to_the_end(plan, other, NULL, (struct firmware_listener){0}, error);
    text_add(failure, "%.*s", state == FIRMWARE_FAILED ? (int)strcspn(error->text, "\n") : 0,
             error->text);
    return state != FIRMWARE_REFUSED;
}

static enum exit_status conclude(struct session *session, struct results *results,
                                 const struct firmware_spec *spec, uint64_t end_ns,
                                 struct error *error) {
    const struct options *options = session->options;
    struct plan plan = {spec, end_ns};
    struct error failure;
    const char *const sources[] = {spec->image, options->board, spec->mcu};
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        if (sources[i] != NULL) {
            session_note_source(session, sources[i]);
        }
    }
    const enum firmware_state state = run_to_the_end(
        &plan, session, options_console(options), (struct firmware_listener){note, NULL}, &failure);
    plan.end_ns = min_u64(end_ns, session->board.now_ns);
    if (state == FIRMWARE_REFUSED) {
        *error = failure;
        return EXIT_REFUSED;
    }
    fflush(stdout);
    if (options->show || spec->kind != FIRMWARE_PROGRAM) {
        session_draw(session, options->show ? options_console(options) : stderr);
    }
    session->repeater = (struct repeater){spec->kind != FIRMWARE_PROGRAM ? repeat : NULL, &plan};
    const enum exit_status status = results_conclude(
        results, session, state == FIRMWARE_FAILED ? failure.text : NULL, stderr, error);
    session->repeater = (struct repeater){0};
    return status;
}

// Firmware with no chip still runs, for what it prints and for why it is silent.
static bool find_board(const struct options *options, struct firmware_spec *spec,
                       struct setup *setup, uint64_t end_ns, char wires[WIRES_SIZE],
                       struct error *error) {
    const bool is_binary = spec->kind != FIRMWARE_PROGRAM;
    struct error crash = {""};
    if (!options_read_board(options, setup, error) ||
        (is_binary &&
         !hosts_find_wiring(spec, setup, end_ns != TIME_NEVER ? end_ns : DEFAULT_RUN_S * NS_PER_S,
                            wires, (struct firmware_listener){note, NULL}, &crash, error))) {
        return false;
    }
    if (setup->board.chip_count > 0 || (is_binary && !options->view && options->leds.count == 0)) {
        return true;
    }
    if (crash.text[0] != '\0') {
        return fail(error, "the firmware failed before it spoke to a chip: %s", crash.text);
    }
    return fail(error,
                "%ssay what is on the board, with --chip TYPE or --board FILE; "
                "etsim chips lists the types",
                is_binary ? "the firmware sent nothing that is for a chip that etsim knows; " : "");
}

static enum exit_status host(const struct options *options, struct firmware_spec *spec,
                             uint64_t end_ns, struct error *error) {
    struct setup *setup = calloc(1, sizeof *setup);
    struct results results = {0};
    struct session *session = NULL;
    char wires[WIRES_SIZE];
    const struct run_extent extent = {options->for_ns != TIME_NEVER ? end_ns : 0, end_ns, 0};
    bool ok = setup != NULL ? session_outputs_fit(options, extent, error) &&
                                  find_board(options, spec, setup, end_ns, wires, error)
                            : fail(error, "out of memory");
    for (size_t i = 0; i < options->operand_count && ok; i++) {
        ok = options_spare_input(options, options->operands[i], error);
    }
    if (ok && results_open(&results, options, error)) {
        session = session_open(options, setup, options->operands[0], true, error);
    }
    const enum exit_status status =
        session != NULL ? conclude(session, &results, spec, end_ns, error) : EXIT_REFUSED;
    session_close(session, status != EXIT_REFUSED && options->for_ns == TIME_NEVER);
    results_close(&results);
    free(setup);
    return status;
}

enum exit_status command_exec(const struct options *options, struct error *error) {
    struct firmware_spec spec = {.kind = FIRMWARE_PROGRAM,
                                 .command = options->operands,
                                 .wires = options->wires,
                                 .bus = (uint32_t)options->bus};
    return linux_host_is_here(error) ? host(options, &spec, options->for_ns, error) : EXIT_REFUSED;
}

static enum exit_status run_binary(const struct options *options, enum firmware_kind kind,
                                   struct error *error) {
    struct firmware_spec spec = {.kind = kind,
                                 .image = options->operands[0],
                                 .mcu = options->mcu,
                                 .hz = options->hz,
                                 .wires = options->wires,
                                 .settings = &options->settings};
    const bool endless =
        options->for_ns == TIME_NEVER && !options->view && options->gdb_port == UINT64_MAX;
    if (options->mcu != NULL && !options_spare_input(options, options->mcu, error)) {
        return EXIT_REFUSED;
    }
    if (endless) {
        terminal_complain("running for 10 s of simulated time (--for gives another)");
    }
    return host(options, &spec, endless ? DEFAULT_RUN_S * NS_PER_S : options->for_ns, error);
}

enum exit_status command_arm(const struct options *options, struct error *error) {
    return run_binary(options, FIRMWARE_ARM, error);
}

enum exit_status command_avr(const struct options *options, struct error *error) {
    return avr_host_become(options->arguments, error) ? run_binary(options, FIRMWARE_AVR, error)
                                                      : EXIT_REFUSED;
}
