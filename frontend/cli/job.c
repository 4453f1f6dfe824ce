#include "frontend/cli/job.h"

#include "bus/base/os.h"
#include "frontend/pictures/png_file.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/output_plan.h"
#include "sim/report.h"
#include "sim/run/find_board.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DIFF_WIDTH = 420, FIRMWARE_OUTPUT_SHOWN = 2000 };

static const char *const corner_names[] = {"", " (slowest clock)", " (fastest clock)"};

struct running {
    const struct job *job;
    const struct options *options;
    struct session *session;
    struct scenario *scenario;
    FILE *details;              // NULL in a run that is repeated
    struct text *first_failure; // in a run that is repeated
    struct error error;
};

static bool write_diff(const struct running *running, const struct failure *failure,
                       char path[PATH_SIZE], struct error *error) {
    const struct comparison *comparison = failure->comparison;
    const struct board *board = &running->session->run.board;
    struct light differs;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        const double full_ma = chip_model(chip)->for_people->full_scale_ma(chip);
        for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
            const uint32_t at = chip->led_offset + led;
            differs.ma[at] = comparison->actual.ma[at] != comparison->expected.ma[at] ? full_ma : 0;
        }
    }
    char name[200];
    text_format(name, sizeof name, "%s",
                running->job->path + strlen(running->job->path) -
                    min_u64(strlen(running->job->path), sizeof name - 1));
    text_replace(name, "/\\:.", '_');
    static const char *const corners[] = {"", "-slow", "-fast"};
    text_format(path, PATH_SIZE, "%s/%s%s-%" PRIu64 ".png", running->options->diff,
                name + strspn(name, "_"), corners[running->job->corner],
                running->session->run.runner->failures);
    os_make_folder(running->options->diff);
    struct output output;
    const bool ok =
        output_open(&output, path, error) &&
        png_file_write_panels(
            output.file, &running->session->setup->panel, board,
            (const struct light *[]){&comparison->expected, &comparison->actual, &differs},
            (const char *[]){"expected", "actual", "differs"}, 3, DIFF_WIDTH, error) &&
        output_commit(&output, error);
    output_abandon(&output);
    return ok;
}

static void on_failure(void *context, const struct failure *failure) {
    struct running *running = context;
    const struct step *step = failure->step;
    char lines[FAILURE_SIZE + PATH_SIZE];
    struct text text = TEXT_IN(lines);
    text_add(&text, "%s:%u: step %u", step->path, step->line, step->number);
    if (step->note != NULL) {
        text_add(&text, " (%.*s)", (int)min_u64(200, strcspn(step->note, "\n")), step->note);
    }
    text_add(&text, ", at %s:\n", time_format(failure->t_ns).text);
    terminal_print_indented(running->details, "  ", lines);
    terminal_print_indented(running->details, "    ", failure->why);
    text_add(&text, "%s", failure->why);
    tape_note(running->session->run.tape, TAPE_FAILURE, failure->t_ns, lines);
    if (running->options->diff != NULL && failure->comparison != NULL) {
        struct runner *runner = running->session->run.runner;
        runner->broken = !write_diff(running, failure, lines, &runner->error);
        terminal_print(running->details, "    picture: %s\n", lines);
    }
}

static void on_note(void *context, const char *text) {
    const struct running *running = context;
    if (running->details != NULL) {
        terminal_print_indented(running->details, "  ", text);
    }
}

static void print_firmware_output(FILE *details, FILE *output) {
    char tail[FIRMWARE_OUTPUT_SHOWN + 1] = "";
    fseek(output, 0, SEEK_END);
    fseek(output,
          (long)max_u64((uint64_t)ftell(output), FIRMWARE_OUTPUT_SHOWN) - FIRMWARE_OUTPUT_SHOWN,
          SEEK_SET);
    if (fread(tail, 1, FIRMWARE_OUTPUT_SHOWN, output) > 0) {
        fputs("  The firmware's last output:\n", details);
        terminal_print_indented(details, "    ", tail);
    }
}

static void keep_first_failure(void *context, const struct failure *failure) {
    struct text *text = ((struct running *)context)->first_failure;
    if (text->length == 0) {
        text_add(text, "step %u on line %u: %.*s", failure->step->number, failure->step->line,
                 (int)strcspn(failure->why, "\n"), failure->why);
    }
}

// `firmware` and `output` are NULL if the scenario has no firmware.
static bool run_steps(struct running *running, const struct firmware_spec *firmware, FILE *output) {
    struct run *run = &running->session->run;
    const bool is_repeat = running->details == NULL;
    const struct run_source source = {
        .scenario = running->scenario,
        .update_snapshots = running->options->update && running->job->corner == CORNER_TYPICAL,
        .on_failure = is_repeat ? keep_first_failure : on_failure,
        .context = running,
        .firmware = firmware,
        .site = {
            .output = output, .i2c_hz = running->scenario->i2c_hz, .listener = {on_note, running}}};
    if (!session_start(running->session, source, false, &running->error)) {
        error_prefix(&running->error, "%s", running->scenario->path);
        return false;
    }
    run_step(run, TIME_NEVER);
    run_stop(run);
    if (output != NULL && run->runner->failures > 0 && !is_repeat) {
        print_firmware_output(running->details, output);
    }
    running->error = run->error;
    return run->state == RUN_ENDED;
}

static bool run_with_firmware(struct running *running) {
    struct scenario *scenario = running->scenario;
    struct firmware_spec spec = scenario->firmware;
    char wires[WIRES_SIZE];
    if (spec.host == NULL) {
        return run_steps(running, NULL, NULL);
    }
    if (!firmware_is_image(&spec) && !running->options->allow_exec) {
        return fail(&running->error,
                    "%s: this scenario starts the program \"%s\"; if you trust it, "
                    "run it with --allow-exec",
                    scenario->path, spec.command[0]);
    }
    FILE *output = NULL;
    if ((firmware_is_image(&spec) &&
         !find_board_of_firmware(&spec, &scenario->setup, DEFAULT_RUN_S * NS_PER_S, wires,
                                 (struct firmware_listener){on_note, running}, &(struct error){""},
                                 &running->error)) ||
        (output = os_temporary(&running->error)) == NULL) {
        error_prefix(&running->error, "%s", scenario->path);
        return false;
    }
    const bool ok = run_steps(running, &spec, output);
    fclose(output);
    return ok;
}

static bool repeat(void *context, struct session *other, struct text *failure,
                   struct error *error) {
    const struct running *first = context;
    struct scenario *scenario = malloc(sizeof *scenario);
    if (scenario == NULL) {
        return fail(error, "out of memory");
    }
    *scenario = *first->scenario;
    setup_copy(&scenario->setup, other->setup);
    struct running running = {first->job, other->options, other, scenario,
                              .first_failure = failure};
    const bool ok = run_with_firmware(&running);
    *error = running.error;
    free(scenario);
    return ok;
}

enum exit_status job_refuse(const char *name, const char *why, FILE *result) {
    fprintf(result, "%s%c", name, '\0');
    terminal_print_indented(result, "  ", why);
    fputc('\0', result);
    report_write_error(result, name, why);
    fputc('\0', result);
    return EXIT_REFUSED;
}

static enum exit_status run_loaded(struct running *running, struct scenario *scenario,
                                   const char *name) {
    struct session *session = running->session;
    FILE *result = running->details;
    session_note_source(session, scenario->path);
    for (const struct input_file *input = scenario->inputs; input != NULL; input = input->next) {
        session_note_source(session, input->path);
    }
    fprintf(result, "%s%c", name, '\0');
    running->scenario = scenario;
    const bool ran = run_with_firmware(running);
    const struct runner *runner = session->run.runner;
    if (ran) {
        session->repeater = (struct repeater){repeat, running};
        session->excused = runner->excused;
        session->has_failed = runner->failures > 0;
    }
    if (!ran || !results_finish(session, &running->error)) {
        terminal_print_indented(result, "  ", running->error.text);
        fputc('\0', result);
        report_write_error(result, name, running->error.text);
        fputc('\0', result);
        return EXIT_REFUSED;
    }
    const bool passed = runner->failures == 0 && session_failing(session, runner->excused) == NULL;
    if (runner->failures > FAILURES_SHOWN) {
        fprintf(result, "  and %" PRIu64 " more failures\n", runner->failures - FAILURES_SHOWN);
    }
    terminal_print_findings(result, &session->run.board,
                            passed ? runner->excused | running->options->allowed : 0);
    fputc('\0', result);
    if (running->options->outputs[OUTPUT_REPORT] != NULL) {
        report_write(result, &session->run.board, name, passed, NULL);
    }
    fputc('\0', result);
    return passed ? EXIT_PASSED : EXIT_FAILED;
}

static void move_to_corner(struct board_config *board, enum corner corner) {
    for (struct chip_config *chip = board->chips;
         corner != CORNER_TYPICAL && chip < board->chips + board->chip_count; chip++) {
        chip->osc_error_ppm =
            chip_models[chip->type]->tolerance_pct * (corner == CORNER_SLOW ? -10000 : 10000);
    }
}

enum exit_status job_run(const struct job *job, struct scenario *scenario,
                         const struct options *options, FILE *result, struct session **session) {
    char name[JOB_NAME_SIZE];
    struct running *running = calloc(1, sizeof *running);
    if (running == NULL) {
        return job_refuse(job->path, "out of memory", result);
    }
    text_format(name, sizeof name, "%.900s%s", scenario->name, corner_names[job->corner]);
    move_to_corner(&scenario->setup.board, job->corner);
    running->job = job;
    running->options = options;
    running->details = result;
    const struct scenario_extent extent =
        output_plan_needs_tape(options) ? scenario_extent(scenario) : (struct scenario_extent){0};
    if (output_plan_fits(options, (struct run_extent){extent.ns, TIME_NEVER, extent.clock_edges},
                         &running->error)) {
        running->session =
            session_open(options, &scenario->setup, scenario->name, false, &running->error);
    }
    *session = running->session;
    const enum exit_status status = *session != NULL
                                        ? run_loaded(running, scenario, name)
                                        : job_refuse(name, running->error.text, result);
    free(running);
    return status;
}
