#include "chips/led/et6296y/advance.h"

#include "chips/led/et6296y/effect.h"

#include <string.h>

// Less than this has too few steps to be worth folding.
enum { FOLDING_CLOCKS = 1000000 };

// The scan as one LED sees it: on for the first `pwm` clocks of every `period`.
struct gate {
    uint32_t period;
    uint32_t pwm;
    uint32_t phase;
};

// A number of clocks as whole periods and a rest, so that equal steps need one
// division between them.
struct stride {
    uint64_t on_clocks;
    uint32_t rest;
};

static struct stride stride_of(const struct gate *gate, uint64_t clocks) {
    return (struct stride){clocks / gate->period * gate->pwm, (uint32_t)(clocks % gate->period)};
}

// Returns for how many of those clocks it was on.
static inline uint64_t gate_pass(struct gate *gate, struct stride stride) {
    const uint32_t from = gate->phase;
    const bool wraps = from + stride.rest >= gate->period;
    gate->phase = from + stride.rest - (wraps ? gate->period : 0);
    return stride.on_clocks + (wraps ? gate->pwm : 0) + min_u64(gate->phase, gate->pwm) -
           min_u64(from, gate->pwm);
}

// From a level that has just begun, shows whole levels of this frame short of its last
// and of `end`.
static uint64_t show_ramp(struct breath *breath, struct gate *gate, uint64_t end) {
    const struct breath_frame frame = breath->now;
    const struct stride stride = stride_of(gate, frame.step_clocks);
    const uint64_t in_time =
        breath->deadline <= end ? (end - breath->deadline) / frame.step_clocks + 1 : 0;
    const uint64_t steps = min_u64(in_time, breath_steps_left(&frame, breath->level));
    const uint32_t step = breath->level < frame.stop ? frame.step : 0U - frame.step;
    struct gate local = *gate;
    uint64_t sum = 0;
    uint32_t level = breath->level;
    for (uint64_t i = 0; i < steps; i++, level += step) {
        sum += level * gate_pass(&local, stride);
    }
    *gate = local;
    if (steps > 0) {
        breath->level = (uint8_t)breath_next_level(&frame, level - step);
        breath->deadline += steps * frame.step_clocks;
    }
    return sum;
}

// Plays one LED from clock `from` to `end`. Returns the sum of its level over the clocks it was on.
static uint64_t play_led(struct chip *chip, uint32_t led, struct gate *gate, uint64_t from,
                         uint64_t end, struct findings *findings) {
    struct breath *breath = &state_of(chip)->breaths[led];
    const struct breath_program program = program_of(chip, led);
    uint64_t sum = 0;
    while (breath->deadline <= end) {
        sum += breath->level * gate_pass(gate, stride_of(gate, breath->deadline - from));
        from = breath->deadline;
        et6296y_step_led(chip, led, &program, findings);
        if (breath->playing) {
            sum += show_ramp(breath, gate, end);
            from = breath->deadline - breath->now.step_clocks;
        }
    }
    return sum + level_of(chip, led) * gate_pass(gate, stride_of(gate, end - from));
}

// What one loop shows depends only on the scan's phase as it begins. So its levels are folded onto
// one period of the scan: `sums[r]` is their sum over the clocks that are less than r
// into a period.
static void fold_loop(struct breath breath, const struct breath_program *program, uint32_t period,
                      uint64_t *sums) {
    int64_t changes[LINES_MAX * LINE_CLOCKS + 1] = {0};
    uint32_t at = 0;
    do {
        const uint32_t rest = breath.now.step_clocks % period;
        const uint32_t whole = breath.now.step_clocks / period;
        do {
            const bool wraps = at + rest >= period;
            changes[0] += (int64_t)breath.level * (whole + wraps);
            changes[at] += breath.level;
            at = at + rest - (wraps ? period : 0);
            changes[at] -= breath.level;
        } while (breath_step_in_frame(&breath));
    } while (breath_step(&breath, program) && breath.frame != 0);
    int64_t level = 0;
    sums[0] = 0;
    for (uint32_t r = 0; r < period; r++) {
        level += changes[r];
        sums[r + 1] = sums[r] + (uint64_t)level;
    }
}

// From the start of a loop of `clocks`, as play_led() would `count` times over.
static uint64_t show_loops(struct breath *breath, const struct breath_program *program,
                           struct gate *gate, uint64_t clocks, uint64_t count) {
    uint64_t sums[LINES_MAX * LINE_CLOCKS + 1];
    const uint32_t period = gate->period;
    const uint32_t shift = (uint32_t)(clocks % period);
    const uint64_t round = period / gcd_u64(clocks, period);
    uint64_t sum = 0;
    fold_loop(*breath, program, period, sums);
    for (uint64_t i = 0, phase = gate->phase; i < min_u64(count, round); i++) {
        const uint64_t opens = period - phase;
        const uint64_t closes = opens + gate->pwm;
        const uint64_t shown = closes <= period
                                   ? sums[closes] - sums[opens]
                                   : sums[period] - sums[opens] + sums[closes - period];
        sum += shown * (count / round + (i < count % round));
        phase = phase + shift - (phase + shift >= period ? period : 0);
    }
    gate->phase = (uint32_t)((gate->phase + count % period * shift) % period);
    breath_skip_loops(breath, clocks, count);
    return sum;
}

// Of an endless program, one loop is played for what it may report, and the rest are summed.
static uint64_t play_rounds(struct chip *chip, uint32_t led, struct gate *gate, uint64_t from,
                            uint64_t end, struct findings *findings) {
    struct breath *breath = &state_of(chip)->breaths[led];
    const struct breath_program program = program_of(chip, led);
    uint64_t sum = 0;
    if (breath->deadline <= end && end - from > FOLDING_CLOCKS && program.times == 0 &&
        program.length > 0) {
        const uint64_t loop = breath_loop_clocks(&program);
        const uint64_t settled = breath_loop_end(breath, &program) + loop;
        const uint64_t count = (end - min_u64(end, settled)) / loop;
        if (count > 2) {
            sum = play_led(chip, led, gate, from, settled, findings);
            sum += show_loops(breath, &program, gate, loop, count);
            from = settled + count * loop;
        }
    }
    return sum + play_led(chip, led, gate, from, end, findings);
}

static void watch_peak(struct chip *chip, uint64_t end) {
    const struct et6296y *state = state_of(chip);
    struct breath breaths[LEDS];
    struct loads loads = et6296y_loads_now(chip);
    uint32_t unshown = 0;
    uint32_t *load_of[LEDS];
    memcpy(breaths, state->breaths, sizeof breaths);
    for (uint32_t led = 0; led < LEDS; led++) {
        load_of[led] = is_shown(chip, led) ? &loads.of_line[led % LINES_MAX] : &unshown;
    }
    for (uint64_t clock = state->next_deadline; clock < end && clock <= state->peak_watch_end;) {
        uint64_t next = CLOCKS_NEVER;
        for (uint32_t led = 0; led < LEDS; led++) {
            struct breath *breath = &breaths[led];
            if (breath->deadline == clock) {
                const uint32_t before = breath->level;
                if (!breath_step_in_frame(breath)) {
                    const struct breath_program program = program_of(chip, led);
                    breath_step(breath, &program);
                }
                *load_of[led] += breath->level - before;
            }
            next = min_u64(next, breath->deadline);
        }
        et6296y_note_busiest_line(chip, loads);
        clock = next;
    }
}

// Within a line, what it latched counts; from the start of one, the registers do.
static void show_span(struct chip *chip, uint64_t clocks, bool within_line,
                      struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint64_t from = chip->oscillator.clocks;
    const uint32_t period = (within_line ? LINES_MAX : line_count(chip)) * LINE_CLOCKS;
    const uint32_t position = state->line * (uint32_t)LINE_CLOCKS + state->clock;
    if (state->next_deadline < from + clocks) {
        watch_peak(chip, from + clocks);
    }
    for (uint32_t led = 0; led < LEDS; led++) {
        const uint32_t line_start = led % LINES_MAX * LINE_CLOCKS;
        struct gate gate = {.period = period};
        if (within_line ? led % LINES_MAX == state->line : is_scanned(chip, led)) {
            gate.pwm = within_line ? state->out_pwm[led / LINES_MAX] : pwm_of(chip, led);
            gate.phase = (position + period - line_start) % period;
        }
        if (gate.pwm > 0 || state->breaths[led].deadline <= from + clocks) {
            chip_add_charge(chip, led, level_pa(chip),
                            play_rounds(chip, led, &gate, from, from + clocks, findings));
        }
    }
    chip->oscillator.clocks += clocks;
    if (within_line && state->clock + clocks < LINE_CLOCKS) {
        state->clock = (uint8_t)(state->clock + clocks);
    } else {
        const uint64_t after = (position + clocks) % period;
        et6296y_start_line(chip, (uint32_t)(after / LINE_CLOCKS));
        state->clock = (uint8_t)(after % LINE_CLOCKS);
    }
}

// A wake-up that later ones are compared with.
struct wake_mark {
    uint64_t clock; // 0 until there is one
    uint128 charge[LEDS];
};

// Endless wake-ups repeat too, once one meets the scan where an earlier one did.
static void skip_wake_ups(struct chip *chip, struct wake_mark *mark, uint64_t end) {
    struct et6296y *state = state_of(chip);
    const uint64_t round = chip->oscillator.clocks - mark->clock;
    if (state->wakes_done < 7 || chip->oscillator.clocks <= state->peak_watch_end) {
        return;
    }
    if (mark->clock == 0) {
        mark->clock = chip->oscillator.clocks;
        memcpy(mark->charge, chip_charge(chip), sizeof mark->charge);
    } else if (round % ((uint64_t)line_count(chip) * LINE_CLOCKS) == 0) {
        const uint64_t rounds = (end - chip->oscillator.clocks) / round;
        for (uint32_t led = 0; led < LEDS; led++) {
            chip_charge(chip)[led] += (chip_charge(chip)[led] - mark->charge[led]) * rounds;
            if (state->breaths[led].playing) {
                state->breaths[led].deadline += rounds * round;
            }
        }
        if (state->effect == EFFECT_WAITING) {
            state->wake_deadline += rounds * round;
        }
        chip->oscillator.clocks += rounds * round;
        et6296y_review(chip);
        mark->clock = 0;
    }
}

void et6296y_advance(struct chip *chip, uint64_t clocks, struct findings *findings) {
    const struct et6296y *state = state_of(chip);
    const uint64_t end = chip->oscillator.clocks + clocks;
    const uint64_t line_end = chip->oscillator.clocks + LINE_CLOCKS - state->clock;
    struct wake_mark mark;
    mark.clock = 0;
    while (chip->oscillator.clocks < end) {
        const bool within_line = chip->oscillator.clocks < line_end;
        uint64_t until = within_line ? min_u64(end, line_end) : end;
        const bool eventful = state->next_deadline <= until;
        if (eventful) {
            until = min_u64(until, et6296y_next_turn(chip));
        }
        show_span(chip, until - chip->oscillator.clocks, within_line, findings);
        if (eventful && et6296y_finish_clock(chip, findings)) {
            skip_wake_ups(chip, &mark, end);
        }
    }
}
