// `etsim arm`, `etsim avr` and `etsim exec`.
#include "frontend/cli/commands.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/output_plan.h"
#include "frontend/session/results.h"
#include "sim/firmware/cortex_m/mcu/part_file.h"
#include "sim/firmware/hosts.h"
#include "sim/firmware/image_formats.h"
#include "sim/run/find_board.h"

#include <stdlib.h>
#include <string.h>

enum { VIEW_SLICE_MS = 8 };

static void note(void *context, const char *text) {
    (void)context;
    terminal_complain(text);
}

static void run_firmware(struct session *session, uint64_t end_ns) {
    struct run *run = &session->run;
    while (run->state == RUN_GOING && run->board.now_ns < min_u64(end_ns, TIME_LIMIT_NS) &&
           session_show(session, true) && session_hold(session)) {
        const uint64_t slice_end_ns = run->board.now_ns + VIEW_SLICE_MS * NS_PER_MS;
        run_step(run, session->options->view ? min_u64(end_ns, slice_end_ns) : end_ns);
    }
}

struct plan {
    const struct firmware_spec *spec;
    uint64_t end_ns;
};

// After the last two states `error` says what happened.
static enum run_state run_to_the_end(const struct plan *plan, struct session *session, FILE *output,
                                     struct firmware_listener listener, struct error *error) {
    const struct options *options = session->options;
    struct run *run = &session->run;
    const struct run_source source = {
        .firmware = plan->spec,
        .site = {.output = output, .i2c_hz = (uint32_t)options->i2c_hz, .listener = listener}};
    if (!session_start(session, source, options->view, error)) {
        return RUN_REFUSED;
    }
    run_firmware(session, plan->end_ns);
    // The chips go on by themselves when the firmware has ended.
    board_advance(&run->board,
                  run->state == RUN_ENDED && options->for_ns != TIME_NEVER ? plan->end_ns : 0);
    run_stop(run);
    *error = run->error;
    return run->state;
}

static bool repeat(void *plan, struct session *other, struct text *failure, struct error *error) {
    const enum run_state state =
        run_to_the_end(plan, other, NULL, (struct firmware_listener){0}, error);
    text_add(failure, "%.*s", state == RUN_FAILED ? (int)strcspn(error->text, "\n") : 0,
             error->text);
    return state != RUN_REFUSED;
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
    const enum run_state state = run_to_the_end(&plan, session, options_console(options),
                                                (struct firmware_listener){note, NULL}, &failure);
    plan.end_ns = min_u64(end_ns, session->run.board.now_ns);
    if (state == RUN_REFUSED) {
        *error = failure;
        return EXIT_REFUSED;
    }
    fflush(stdout);
    if (options->show || firmware_is_image(spec)) {
        session_draw(session, options->show ? options_console(options) : stderr);
    }
    // What the user gave it in the window is only on the tape, so then that is played instead.
    session->repeater = (struct repeater){
        firmware_is_image(spec) && session->run.inputs_taken == 0 ? repeat : NULL, &plan};
    const enum exit_status status = results_conclude(
        results, session, state == RUN_FAILED ? failure.text : NULL, stderr, error);
    session->repeater = (struct repeater){0};
    return status;
}

// Firmware with no chip still runs, for what it prints and for why it is silent.
static bool find_board(const struct options *options, struct firmware_spec *spec,
                       struct setup *setup, uint64_t end_ns, char wires[WIRES_SIZE],
                       struct error *error) {
    const bool is_binary = firmware_is_image(spec);
    struct error crash = {""};
    if (!options_read_board(options, setup, error) ||
        (is_binary && !find_board_of_firmware(
                          spec, setup, end_ns != TIME_NEVER ? end_ns : DEFAULT_RUN_S * NS_PER_S,
                          wires, (struct firmware_listener){note, NULL}, &crash, error))) {
        return false;
    }
    if (setup->board.chip_count > 0 || (is_binary && !options->view && options->leds.count == 0)) {
        return true;
    }
    if (crash.text[0] != '\0') {
        return fail(error, "the firmware failed before it sent anything to a chip: %s", crash.text);
    }
    return fail(error,
                "%ssay what is on the board, with --chip TYPE or --board FILE; "
                "etsim chips lists the types",
                is_binary ? "etsim found no traffic for a chip that it knows; " : "");
}

static enum exit_status run_on_host(const struct options *options, struct firmware_spec *spec,
                                    uint64_t end_ns, struct error *error) {
    struct setup *setup = calloc(1, sizeof *setup);
    struct results results = {0};
    struct session *session = NULL;
    char wires[WIRES_SIZE];
    const struct run_extent extent = {options->for_ns != TIME_NEVER ? end_ns : 0, end_ns, 0};
    bool ok = setup != NULL ? output_plan_fits(options, extent, error) &&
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

static bool prepare(const struct firmware_host *host, const struct options *options,
                    struct error *error) {
    return host->prepare == NULL || host->prepare(options->arguments, error);
}

enum exit_status command_exec(const struct options *options, struct error *error) {
    struct firmware_spec spec = {.host = &firmware_hosts[HOST_LINUX],
                                 .command = options->operands,
                                 .wires = options->wires,
                                 .bus = (uint32_t)options->bus};
    return prepare(spec.host, options, error) ? run_on_host(options, &spec, options->for_ns, error)
                                              : EXIT_REFUSED;
}

// Firmware is started several times, and a pipe can be read only once. So it is kept in memory, and
// then a part description must be there too.
static bool hold_pipe(struct firmware_spec *spec, struct held_file held[2], struct file_set *files,
                      struct error *error) {
    if (strcmp(spec->image, "-") != 0 && input_facts(ON_DISK, spec->image).kind != FILE_OTHER) {
        return true;
    }
    spec->files = files;
    for (; files->count < 1U + (spec->mcu != NULL && part_is_file(spec->mcu)); files->count++) {
        struct held_file *file = &held[files->count];
        file->path = files->count == 0 ? spec->image : spec->mcu;
        file->bytes = strcmp(file->path, "-") == 0
                          ? input_read_standard(IMAGE_SIZE_MAX, &file->size, error)
                          : input_read(ON_DISK, file->path, IMAGE_SIZE_MAX, &file->size, error);
        if (file->bytes == NULL) {
            return false;
        }
    }
    return true;
}

enum exit_status command_binary(const struct options *options, const struct firmware_host *chosen,
                                struct error *error) {
    struct firmware_spec spec = {.host = chosen,
                                 .image = options->operands[0],
                                 .mcu = options->mcu,
                                 .hz = options->hz,
                                 .load_address = (uint32_t)options->load_address,
                                 .wires = options->wires,
                                 .settings = &options->settings};
    const bool endless =
        options->for_ns == TIME_NEVER && !options->view && options->gdb_port == UINT64_MAX;
    if (!prepare(chosen, options, error) ||
        (options->mcu != NULL && !options_spare_input(options, options->mcu, error))) {
        return EXIT_REFUSED;
    }
    struct held_file held[2] = {0};
    struct file_set files = {held, 0};
    struct short_text mcu;
    enum exit_status status = EXIT_REFUSED;
    if (hold_pipe(&spec, held, &files, error) &&
        firmware_complete_spec(&spec, (struct firmware_listener){note, NULL}, &mcu, error)) {
        if (endless) {
            terminal_complain("running for 10 s of simulated time (--for sets another duration)");
        }
        status = run_on_host(options, &spec, endless ? DEFAULT_RUN_S * NS_PER_S : options->for_ns,
                             error);
    }
    free((void *)held[0].bytes);
    free((void *)held[1].bytes);
    return status;
}

enum exit_status command_arm(const struct options *options, struct error *error) {
    return command_binary(options, &firmware_hosts[HOST_CORTEX_M], error);
}

enum exit_status command_avr(const struct options *options, struct error *error) {
    return command_binary(options, &firmware_hosts[HOST_AVR], error);
}
