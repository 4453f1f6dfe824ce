#include "sim/scenario/expect.h"

#include "bus/base/input.h"
#include "sim/scenario/next_change.h"
#include "sim/scenario/snapshot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool has_live_firmware(const struct runner *runner) {
    return runner->firmware->run_until != NULL && !runner->firmware_over;
}

// Passes time to the next moment at which anything may have changed, or to `end_ns`. Breathing
// changes at known times; firmware is looked at twice a frame, so that no frame is missed.
static void pass_to_next_change(struct runner *runner, const struct step *step, uint64_t end_ns) {
    struct board *board = runner->board;
    const uint64_t changes = board->changes;
    const uint64_t codes = board->findings.codes_seen;
    uint64_t interval_ns = NS_PER_MS;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        interval_ns = min_u64(interval_ns, light_frame_ns(&board->chips[i]) / 2);
    }
    end_ns = min_u64(end_ns, board_next_animation_step(board));
    while (board->now_ns < end_ns && board->changes == changes &&
           board->findings.codes_seen == codes && !runner->broken) {
        runner_pass_time(runner, step,
                         has_live_firmware(runner) ? min_u64(end_ns, board->now_ns + interval_ns)
                                                   : end_ns);
    }
    board_advance(board, board->now_ns);
}

// An expectation that is watched over a span.
struct span_watch {
    struct change_search search;
    uint64_t end_ns;
    bool findings_will_stay;
    uint32_t findings_tried; // how many there were when that was last asked, plus 1
};

static struct span_watch span_watch_of(const struct runner *runner, const struct step *step) {
    return (struct span_watch){
        {runner->board, &runner->scenario->setup.panel, step, &runner->comparison, 0, 0},
        runner->board->now_ns + step->expect->span_ns,
        !(step->expect->checks & (CHECK_FINDING | CHECK_NO_FINDINGS)),
        0};
}

// A copy of the board shows whether time alone brings any. Those that are raised only when asked
// for depend on the moment of asking.
static bool findings_will_stay(struct span_watch *watch) {
    const struct board *board = watch->search.board;
    if (watch->findings_will_stay || watch->findings_tried == board->findings.count + 1 ||
        (watch->search.step->expect->findings & ~FINDINGS_SO_FAR & ~board->findings.codes_seen)) {
        return watch->findings_will_stay;
    }
    struct board *copy = malloc(sizeof *copy);
    watch->findings_tried = board->findings.count + 1;
    if (copy != NULL) {
        copy->tap = BOARD_NO_TAP;
        board_copy(copy, board);
        board_advance(copy, watch->end_ns);
        board_conclude(copy, FINDINGS_SO_FAR);
        watch->findings_will_stay = copy->findings.count == board->findings.count &&
                                    copy->findings.codes_seen == board->findings.codes_seen;
    }
    free(copy);
    return watch->findings_will_stay;
}

// The tick engine looks at every step, and tests hold the two ways equal.
static void pass_to_next_look(struct runner *runner, struct span_watch *watch, bool holds) {
    const struct step *step = watch->search.step;
    if (has_live_firmware(runner) || runner->board->engine == ENGINE_TICK ||
        !findings_will_stay(watch)) {
        pass_to_next_change(runner, step, watch->end_ns);
    } else {
        board_advance(runner->board, min_u64(watch->end_ns, next_change_ns(&watch->search, holds)));
    }
}

static bool is_included(const struct step *step, uint32_t chip) {
    return step->chip == NO_CHIP || step->chip == (int32_t)chip;
}

static void look_now(struct runner *runner, const struct step *step) {
    for (uint32_t i = 0;
         i < runner->board->chip_count && (step->expect->checks & (LIGHT_CHECKS | CHECK_BLINK));
         i++) {
        if (is_included(step, i)) {
            light_of_frame(&runner->board->chips[i],
                           runner->comparison.actual.ma + runner->board->chips[i].led_offset);
        }
    }
}

static void look_over(struct runner *runner, const struct step *step) {
    struct board *board = runner->board;
    struct light_mark mark;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        light_mark(&board->chips[i], &mark);
    }
    runner_pass_time(runner, step, board->now_ns + step->expect->span_ns);
    board_advance(board, board->now_ns);
    for (uint32_t i = 0; i < board->chip_count; i++) {
        light_since(&board->chips[i], &mark,
                    runner->comparison.actual.ma + board->chips[i].led_offset);
    }
}

static bool holds_now(struct runner *runner, const struct step *step, struct text *why) {
    const struct expectation *expectation = step->expect;
    if (expectation->checks & (CHECK_FINDING | CHECK_NO_FINDINGS)) {
        board_conclude(runner->board, FINDINGS_SO_FAR | expectation->findings);
        if ((expectation->findings & ~runner->board->findings.codes_seen &
             (BIT64(FINDING_NO_TRAFFIC) | BIT64(FINDING_STUCK_POLLING))) &&
            runner->firmware->conclude != NULL) {
            runner->firmware->conclude(runner->firmware->context);
        }
    }
    *why = text_over(why->data, FAILURE_SIZE);
    return check_holds(runner->board, &runner->scenario->setup.panel, step, &runner->comparison,
                       why);
}

// An up-to-date snapshot is left alone, so that renewing touches only what changed.
static bool renew_snapshot(struct runner *runner, const struct step *step, bool readable) {
    const char *path = step->expect->snapshot;
    struct expectation only_snapshot = {.checks = CHECK_SNAPSHOT,
                                        .tolerance_ma = step->expect->tolerance_ma};
    const struct step comparing = {.chip = step->chip, .expect = &only_snapshot};
    char lines[FAILURE_SIZE];
    struct text why = TEXT_IN(lines);
    if (readable && holds_now(runner, &comparing, &why)) {
        return true;
    }
    if (!readable && strstr(runner->error.text, "not an etsim snapshot") != NULL) {
        return false;
    }
    memcpy(&runner->comparison.golden, &runner->comparison.actual, light_size(runner->board));
    text_format(lines, sizeof lines, "wrote %s", path);
    const bool ok =
        snapshot_write(path, runner->board, step->chip, &runner->comparison.actual, &runner->error);
    if (ok && runner->listener.note != NULL) {
        runner->listener.note(runner->listener.context, lines);
    }
    return ok;
}

// Blinking

struct blinks {
    bool lit;
    uint32_t rises;
    uint64_t rise_ns, fall_ns;
};

static void judge_period(const struct expectation *expectation, const struct blinks *blinks,
                         uint64_t now_ns, struct text *why) {
    const double period_ns = (double)(now_ns - blinks->rise_ns);
    const double duty_pct = 100 * (double)(blinks->fall_ns - blinks->rise_ns) / period_ns;
    if (100 * fabs(period_ns / (double)expectation->period_ns - 1) >
        expectation->tolerance_pct + 1e-9) {
        text_add(why, "blink period: expected %s, actual %s\n",
                 time_format(expectation->period_ns).text,
                 time_format_short(now_ns - blinks->rise_ns).text);
    }
    if (expectation->duty_pct >= 0 &&
        fabs(duty_pct - expectation->duty_pct) > expectation->tolerance_pct + 1e-9) {
        text_add(why, "blink duty: expected %s %%, actual %s %%\n",
                 number_format_real(expectation->duty_pct, 1).text,
                 number_format_real(duty_pct, 1).text);
    }
}

static void watch_blinking(struct runner *runner, const struct step *step, struct text *why) {
    const struct expectation *expectation = step->expect;
    const double *ma =
        &runner->comparison.actual
             .ma[runner->board->chips[step->chip].led_offset + expectation->first_led];
    const uint64_t start_ns = runner->board->now_ns;
    look_now(runner, step);
    struct blinks blinks = {.lit = *ma > 0, .rise_ns = start_ns};
    for (struct span_watch watch = span_watch_of(runner, step);
         runner->board->now_ns < watch.end_ns && !runner->broken;) {
        pass_to_next_look(runner, &watch, true);
        look_now(runner, step);
        const uint64_t now_ns = runner->board->now_ns;
        if (*ma > 0 && !blinks.lit) {
            if (blinks.rises++ > 0 && why->length == 0) {
                judge_period(expectation, &blinks, now_ns, why);
            }
            blinks.rise_ns = now_ns;
        }
        if (*ma == 0 && blinks.lit) {
            blinks.fall_ns = now_ns;
        }
        blinks.lit = *ma > 0;
    }
    const double still_ns = (double)(runner->board->now_ns - blinks.rise_ns);
    if (why->length == 0 &&
        (blinks.rises < 2 ||
         still_ns > (double)expectation->period_ns * (1 + expectation->tolerance_pct / 100))) {
        text_add(why,
                 "blink period: expected %s, actual: it turned on %u times in %s, and is %s now\n",
                 time_format(expectation->period_ns).text, blinks.rises,
                 time_format(expectation->span_ns).text, blinks.lit ? "lit" : "dark");
    }
}

// `within` stops at the first moment that it holds, and `holds` at the first that it does not.
static bool watch_span(struct runner *runner, const struct step *step, struct text *why) {
    const struct expectation *expectation = step->expect;
    const uint64_t start_ns = runner->board->now_ns;
    struct span_watch watch = span_watch_of(runner, step);
    const bool within = expectation->span == SPAN_WITHIN;
    bool holds = holds_now(runner, step, why);
    while (holds != within && runner->board->now_ns < watch.end_ns && !runner->broken) {
        pass_to_next_look(runner, &watch, holds);
        look_now(runner, step);
        holds = holds_now(runner, step, why);
    }
    if (!holds) {
        text_add(why, within ? "this was still the case after %s\n" : "%s into the span\n",
                 time_format(runner->board->now_ns - start_ns).text);
    }
    return holds;
}

// False if there is nothing to compare with.
static bool load_snapshot(struct runner *runner, const struct step *step) {
    const char *path = step->expect->snapshot;
    const bool readable = snapshot_read(runner->scenario->files, path, runner->board, step->chip,
                                        &runner->comparison.golden, &runner->error);
    if (runner->update_snapshots && (step->expect->span != SPAN_WITHIN || !readable)) {
        runner->broken = !renew_snapshot(runner, step, readable);
        return !runner->broken;
    }
    if (!readable) {
        char why[FAILURE_SIZE];
        text_format(why, sizeof why, "%s %s; run with --update to write it\n",
                    !input_exists(runner->scenario->files, path)
                        ? "the snapshot is missing:"
                        : "the snapshot does not match the board:",
                    runner->error.text);
        runner_fail(runner, step, why, NULL);
    }
    return readable;
}

void expect_run(struct runner *runner, const struct step *step) {
    const struct expectation *expectation = step->expect;
    const uint64_t end_ns = runner->board->now_ns + expectation->span_ns;
    char lines[FAILURE_SIZE];
    struct text why = TEXT_IN(lines);
    board_advance(runner->board, runner->board->now_ns);
    runner->excused |= expectation->findings;
    memset(&runner->comparison.actual, 0, light_size(runner->board));
    if (expectation->checks & CHECK_BLINK) {
        watch_blinking(runner, step, &why);
    } else {
        (expectation->span == SPAN_OVER ? look_over : look_now)(runner, step);
        if ((expectation->checks & CHECK_SNAPSHOT) && !load_snapshot(runner, step)) {
            return;
        }
        (expectation->span >= SPAN_WITHIN ? watch_span : holds_now)(runner, step, &why);
    }
    // A snapshot that is waited for in vain is renewed from what is there at the deadline.
    if (why.length > 0 && runner->update_snapshots && (expectation->checks & CHECK_SNAPSHOT) &&
        expectation->span == SPAN_WITHIN) {
        runner->broken |= !renew_snapshot(runner, step, true);
        holds_now(runner, step, &why);
    }
    if (why.length > 0 && !runner->broken) {
        runner_fail(runner, step, lines,
                    expectation->checks & LIGHT_CHECKS ? &runner->comparison : NULL);
    }
    if (expectation->span == SPAN_HOLDS) {
        runner_pass_time(runner, step, end_ns);
    }
}
