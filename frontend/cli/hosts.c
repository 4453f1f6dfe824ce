// `etsim exec` and `etsim avr`.
#include "frontend/cli/hosts.h"

#include "frontend/cli/commands.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/results.h"
#include "sim/firmware/avr/host.h"
#include "sim/firmware/linux/host.h"

#include <stdlib.h>

enum { AVR_DEFAULT_S = 10, VIEW_SLICE_MS = 8 };

static void show(void *context) {
    struct session *session = context;
    session_show(session, session->paced && session->options->view);
}

static uint64_t wall_ns(void *session) {
    return session_wall_ns(session);
}

bool hosts_start(struct firmware *firmware, const struct firmware_spec *spec,
                 struct session *session, uint32_t i2c_hz, FILE *output, bool real_time,
                 struct error *error) {
    const struct firmware_site site = {
        &session->board, output, i2c_hz, {real_time, show, wall_ns, session, session->viewer.id}};
    return (spec->kind == FIRMWARE_AVR ? avr_host_start : linux_host_start)(firmware, spec, &site,
                                                                            error);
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

static enum exit_status conclude(struct session *session, struct results *results,
                                 const struct firmware_spec *spec, uint64_t end_ns,
                                 struct error *error) {
    const struct options *options = session->options;
    struct firmware firmware;
    struct error failure;
    if (!hosts_start(&firmware, spec, session, (uint32_t)options->i2c_hz, options_console(options),
                     options->view, error)) {
        return EXIT_REFUSED;
    }
    const enum firmware_state state = run_firmware(&firmware, session, end_ns, &failure);
    firmware.close(firmware.context);
    if (state == FIRMWARE_REFUSED) {
        *error = failure;
        return EXIT_REFUSED;
    }
    // The chips go on by themselves when the firmware has ended.
    board_advance(&session->board,
                  state == FIRMWARE_ENDED && options->for_ns != TIME_NEVER ? end_ns : 0);
    fflush(stdout);
    if (options->show || spec->kind == FIRMWARE_AVR) {
        session_draw(session, options->show ? options_console(options) : stderr);
    }
    return results_conclude(results, session, state == FIRMWARE_FAILED ? failure.text : NULL,
                            stderr, error);
}

static enum exit_status host(const struct options *options, const struct firmware_spec *spec,
                             uint64_t end_ns, struct error *error) {
    struct setup *setup = malloc(sizeof *setup);
    struct results results = {0};
    struct session *session = NULL;
    bool ok =
        setup != NULL ? options_read_board(options, setup, error) : fail(error, "out of memory");
    ok = ok && (setup->board.chip_count > 0 ||
                fail(error, "say what is on the board, with --chip TYPE or --board FILE; "
                            "etsim chips lists the types"));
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
    const struct firmware_spec spec = {
        .kind = FIRMWARE_PROGRAM, .command = options->operands, .bus = (uint32_t)options->bus};
    return host(options, &spec, options->for_ns, error);
}

enum exit_status command_avr(const struct options *options, struct error *error) {
    const struct firmware_spec spec = {.kind = FIRMWARE_AVR,
                                       .image = options->operands[0],
                                       .mcu = options->mcu,
                                       .hz = options->hz,
                                       .wires = options->wires};
    const bool endless = options->for_ns == TIME_NEVER && !options->view;
    if (!avr_host_become(options->arguments, error)) {
        return EXIT_REFUSED;
    }
    if (endless) {
        terminal_complain("running for 10 s of simulated time (--for gives another)");
    }
    return host(options, &spec, endless ? AVR_DEFAULT_S * NS_PER_S : options->for_ns, error);
}
