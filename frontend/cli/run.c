// `etsim run`
#include "bus/base/os.h"
#include "bus/base/pool.h"
#include "frontend/cli/commands.h"
#include "frontend/cli/find_scenarios.h"
#include "frontend/pictures/terminal.h"
#include "sim/firmware/hosts.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct batch {
    const struct options *options;
    struct gathering gathering;
    size_t corners;
    struct results results;
    struct session *session;
    struct scenario scenario;
};

static struct job job_at(const struct batch *batch, size_t index) {
    return (struct job){batch->gathering.scenarios.paths[index / batch->corners],
                        (enum corner)(index % batch->corners)};
}

static void print_result(const struct batch *batch, const struct result *result) {
    static const char *const plain[] = {"PASS  ", "FAIL  ", "ERROR "};
    static const char *const colored[] = {"\033[32mPASS \033[0m ", "\033[31mFAIL \033[0m ",
                                          "\033[31mERROR\033[0m "};
    FILE *console = result->status == EXIT_REFUSED ? stderr : options_console(batch->options);
    if (result->status == EXIT_PASSED && batch->options->quiet) {
        return;
    }
    // A name of several lines could pass for the verdicts of other scenarios.
    char title[JOB_NAME_SIZE + PATH_SIZE];
    text_format(title, sizeof title, strcmp(result->name, result->path) != 0 ? "%s: %s" : "%s",
                result->path, result->name);
    text_replace(title, "\n", ' ');
    fflush(stdout);
    os_print(console, (terminal_has_color(console) ? colored : plain)[result->status]);
    terminal_print(console, "%s\n%s", title, result->details);
}

// `text` is a job's result: three strings, one after another.
static void take_result(struct batch *batch, const char *path, enum exit_status status,
                        const char *text) {
    const char *details = strchr(text, '\0') + 1;
    const struct result result = {status, text, path, details, strchr(details, '\0') + 1};
    print_result(batch, &result);
    results_add(&batch->results, &result);
}

struct task {
    uint8_t corner;
    char path[PATH_SIZE];
};

static size_t describe_task(void *context, size_t index, void *bytes) {
    const struct job job = job_at(context, index);
    struct task *task = bytes;
    task->corner = (uint8_t)job.corner;
    text_format(task->path, sizeof task->path, "%s", job.path);
    return offsetof(struct task, path) + strlen(task->path) + 1;
}

static int32_t run_task(void *context, const void *bytes, FILE *result) {
    struct batch *batch = context;
    const struct task *task = bytes;
    const struct job job = {task->path, (enum corner)task->corner};
    struct session *session = NULL;
    struct error error;
    const enum exit_status status =
        scenario_load(&batch->scenario, ON_DISK, job.path, &error)
            ? job_run(&job, &batch->scenario, batch->options, result, &session)
            : job_refuse(job.path, error.text, result);
    session_close(session, false);
    scenario_close(&batch->scenario);
    return (int32_t)status;
}

static int32_t give_up_task(void *context, size_t index, const char *cause, FILE *result) {
    char why[128];
    text_format(why, sizeof why, "the process that ran it ended: %s", cause);
    return (int32_t)job_refuse(job_at(context, index).path, why, result);
}

static void collect_task(void *context, size_t index, int32_t status, const char *result) {
    take_result(context, job_at(context, index).path, (enum exit_status)status, result);
}

// If this fails, so will each scenario that needs the host, with the same message.
static void prepare(const struct firmware_host *host, const struct options *options) {
    if (host->prepare != NULL) {
        host->prepare(options->arguments, &(struct error){""});
    }
}

// One file is read only once, so that it may be a pipe, and is run in this process.
static bool run_one(struct batch *batch, const char *path, struct error *error) {
    const struct options *options = batch->options;
    struct error unread;
    const bool loaded = scenario_load(&batch->scenario, ON_DISK, path, &unread);
    if (!gather_spare_inputs(options, &batch->scenario, error) ||
        !results_open(&batch->results, options, error)) {
        return false;
    }
    if (loaded && batch->scenario.firmware.host != NULL) {
        prepare(batch->scenario.firmware.host, options);
    }
    struct memory_file result;
    if (!os_memory_open(&result)) {
        return fail(error, "out of memory");
    }
    const struct job job = {path, CORNER_TYPICAL};
    const enum exit_status status =
        loaded ? job_run(&job, &batch->scenario, options, result.file, &batch->session)
               : job_refuse(path, unread.text, result.file);
    if (options->show && status != EXIT_REFUSED) {
        session_draw(batch->session, options_console(options));
    }
    const bool whole = os_memory_close(&result);
    if (whole) {
        take_result(batch, path, status, result.text);
    }
    free(result.text);
    return whole || fail(error, "out of memory");
}

static bool run_all(struct batch *batch, struct error *error) {
    const struct options *options = batch->options;
    struct pool_tasks tasks = {0, describe_task, run_task, give_up_task, collect_task, batch};
    pool_serve(&tasks);
    const bool one_file =
        options->operand_count == 1 && os_facts(options->operands[0]).kind != FILE_FOLDER;
    if (one_file && !options->corners && options->filter == NULL && options->shard == NULL) {
        return run_one(batch, options->operands[0], error);
    }
    if (!gather_scenarios(&batch->gathering, options, &batch->scenario, error)) {
        return false;
    }
    tasks.count = batch->gathering.scenarios.count * batch->corners;
    if (tasks.count == 1) {
        return run_one(batch, batch->gathering.scenarios.paths[0], error);
    }
    bool wants_pictures = options->view || options->show || options->animate;
    for (size_t i = 0; i < OUTPUT_REPORT; i++) {
        wants_pictures |= options->outputs[i] != NULL;
    }
    if (wants_pictures) {
        return fail(
            error,
            "pictures, traces and the window are for one run, but there are %zu; name one scenario",
            tasks.count);
    }
    for (uint32_t rest = batch->gathering.hosts; rest != 0; rest &= rest - 1) {
        prepare(&firmware_hosts[__builtin_ctz(rest)], options);
    }
    // The corners of one scenario share its snapshots, so those are renewed one at a time.
    const size_t at_once = options->jobs != 0 ? options->jobs : os_core_count();
    return results_open(&batch->results, options, error) &&
           pool_run(&tasks, options->update && options->corners ? 1 : at_once, error);
}

enum exit_status command_run(const struct options *options, struct error *error) {
    struct batch *batch = calloc(1, sizeof *batch);
    if (batch == NULL) {
        error_set(error, "out of memory");
        return EXIT_REFUSED;
    }
    batch->options = options;
    batch->corners = options->corners ? CORNER_COUNT : 1;
    const uint64_t *counts = batch->results.counts;
    enum exit_status status = EXIT_REFUSED;
    if (run_all(batch, error) && results_commit(&batch->results, error)) {
        const enum exit_status if_all_ran = counts[EXIT_FAILED] > 0 ? EXIT_FAILED : EXIT_PASSED;
        if (batch->gathering.parts > 0 && !options->quiet) {
            fprintf(options_console(options),
                    "Skipped, because they are board files or step lists: %zu\n",
                    batch->gathering.parts);
        }
        fprintf(options_console(options), "%" PRIu64 " passed, %" PRIu64 " failed\n",
                counts[EXIT_PASSED], counts[EXIT_FAILED] + counts[EXIT_REFUSED]);
        status = counts[EXIT_REFUSED] > 0 ? EXIT_REFUSED : if_all_ran;
        error->text[0] = '\0';
    }
    session_close(batch->session, status != EXIT_REFUSED);
    results_close(&batch->results);
    scenario_close(&batch->scenario);
    gather_free(&batch->gathering);
    free(batch);
    return status;
}
