#include "frontend/session/results.h"

#include "bus/base/files.h"
#include "frontend/pictures/terminal.h"
#include "frontend/pictures/xml.h"
#include "frontend/session/output_files.h"
#include "frontend/session/readings.h"
#include "sim/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool results_open(struct results *results, const struct options *options, struct error *error) {
    const char *report = options->outputs[OUTPUT_REPORT];
    const char *junit = options->outputs[OUTPUT_JUNIT];
    *results = (struct results){0};
    return getenv(RELOAD_VARIABLE) != NULL ||
           ((report == NULL || output_open(&results->report, report, error)) &&
            (junit == NULL || (output_open(&results->junit, junit, error) &&
                               (results->cases = os_temporary(error)) != NULL)));
}

static void put_case(FILE *file, const struct result *result) {
    static const char *const elements[] = {"system-out", "failure", "error"};
    char first_line[300];
    text_format(first_line, sizeof first_line, "%.*s",
                (int)strcspn(skip_spaces(result->details), "\n"), skip_spaces(result->details));
    fputs("    <testcase name=\"", file);
    xml_put(file, result->name);
    fputs("\" classname=\"", file);
    xml_put(file, result->path);
    fputs("\">", file);
    if (result->status != EXIT_PASSED || result->details[0] != '\0') {
        fprintf(file, "<%s", elements[result->status]);
        if (result->status != EXIT_PASSED) {
            fputs(" message=\"", file);
            xml_put(file, first_line);
            fputc('"', file);
        }
        fputc('>', file);
        xml_put(file, result->details);
        fprintf(file, "</%s>", elements[result->status]);
    }
    fputs("</testcase>\n", file);
}

void results_add(struct results *results, const struct result *result) {
    results->counts[result->status]++;
    if (results->report.file != NULL) {
        os_print(results->report.file, result->report);
    }
    if (results->cases != NULL) {
        put_case(results->cases, result);
    }
}

bool results_commit(struct results *results, struct error *error) {
    const uint64_t *counts = results->counts;
    FILE *junit = results->junit.file;
    if (junit != NULL) {
        char totals[128];
        text_format(totals, sizeof totals,
                    "name=\"etsim\" tests=\"%" PRIu64 "\" failures=\"%" PRIu64
                    "\" errors=\"%" PRIu64 "\"",
                    counts[EXIT_PASSED] + counts[EXIT_FAILED] + counts[EXIT_REFUSED],
                    counts[EXIT_FAILED], counts[EXIT_REFUSED]);
        fprintf(junit,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n  <testsuite %s>\n",
                totals, totals);
        if (!files_copy(results->cases, junit)) {
            return fail(error, "cannot write %s; is the disk full?", results->junit.path);
        }
        fputs("  </testsuite>\n</testsuites>\n", junit);
    }
    return (results->report.file == NULL || output_commit(&results->report, error)) &&
           (junit == NULL || output_commit(&results->junit, error));
}

void results_close(struct results *results) {
    output_abandon(&results->report);
    output_abandon(&results->junit);
    if (results->cases != NULL) {
        fclose(results->cases);
    }
    results->cases = NULL;
}

bool results_finish(struct session *session, struct error *error) {
    struct board *board = &session->run.board;
    board_conclude(board, ALL_FINDINGS);
    if (session->options->readings &&
        (!tape_flush(session->run.tape, error) || !readings_try(session, error))) {
        return false;
    }
    return tape_end(session->run.tape, error) && output_files_write(session, error);
}

enum exit_status results_conclude(struct results *results, struct session *session,
                                  const char *failure, FILE *console, struct error *error) {
    session->has_failed = failure != NULL;
    if (failure != NULL) {
        tape_note(session->run.tape, TAPE_FAILURE, session->run.board.now_ns, failure);
    }
    const bool finished = results_finish(session, error);
    const enum exit_status status =
        failure == NULL && session_failing(session, 0) == NULL ? EXIT_PASSED : EXIT_FAILED;
    struct memory_file details;
    if (!os_memory_open(&details)) {
        error_set(error, "out of memory");
        return EXIT_REFUSED;
    }
    terminal_print_indented(details.file, "  ", failure != NULL ? failure : "");
    terminal_print_findings(details.file, &session->run.board, 0);
    os_memory_close(&details);
    if (console != NULL && details.size > 0) {
        fputs("Findings:\n", console);
        os_print(console, details.text);
    }
    results_add(results, &(struct result){status, session->name, session->name, details.text, ""});
    if (results->report.file != NULL) {
        report_write(results->report.file, &session->run.board, session->name,
                     status == EXIT_PASSED, failure);
    }
    free(details.text);
    return finished && results_commit(results, error) ? status : EXIT_REFUSED;
}
