// The ET6296Y as time passes: the scan, the 54 breathing LEDs, the end of the effect and wake-up.
#include "chips/et6296y.h"

#include <string.h>

#define LONGEST_WAIT_CLOCKS UINT64_C(200000000)
// The peak current can only be found step by step, so that stops this long after the last write.
#define PEAK_WATCH_CLOCKS UINT64_C(60000000)

bool et6296y_is_running(const struct chip *chip) {
    return !(chip->registers[REG_MODE] & MODE_SHUTDOWN) &&
           (chip->registers[REG_DISPLAY] & DISPLAY_ON);
}

// The scan

static uint64_t level_pa(const struct chip *chip) {
    return full_current_pa(chip) / LEVEL_STEPS;
}

// A change of level acts at once; only the PWM is latched.
static void set_currents(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    for (uint32_t out = 0; out < OUTS; out++) {
        state->out_pa[out] = level_pa(chip) * level_of(chip, out * LINES_MAX + state->line);
    }
}

static void start_line(struct chip *chip, uint32_t line) {
    struct et6296y *state = state_of(chip);
    state->line = (uint8_t)(line < line_count(chip) ? line : 0);
    state->clock = 0;
    for (uint32_t out = 0; out < OUTS; out++) {
        state->out_pwm[out] = state->group_pwm[group_of(out * LINES_MAX + state->line)];
    }
    set_currents(chip);
}

static bool is_shown(const struct chip *chip, uint32_t led) {
    return is_scanned(chip, led) && state_of(chip)->group_pwm[group_of(led)] > 0;
}

// The sum of the levels on each line.
struct loads {
    uint32_t of_line[LINES_MAX];
};

static struct loads loads_now(const struct chip *chip) {
    struct loads loads = {{0}};
    for (uint32_t led = 0; led < LEDS; led++) {
        loads.of_line[led % LINES_MAX] += is_shown(chip, led) ? level_of(chip, led) : 0;
    }
    return loads;
}

static void note_busiest_line(struct chip *chip, struct loads loads) {
    uint64_t most = 0;
    for (uint32_t line = 0; line < LINES_MAX; line++) {
        most = max_u64(most, loads.of_line[line]);
    }
    chip_note_peak(chip, most * level_pa(chip));
}

// The effect

static void check_frame(struct chip *chip, uint32_t led, uint64_t t_ns, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint32_t frame = state->breaths[led].frame;
    if ((state->undefined[led] & BIT(frame)) && is_shown(chip, led)) {
        state->undefined[led] &= (uint16_t)~BIT(frame);
        chip_report_at(chip, findings, t_ns, FINDING_UNINITIALISED_RAM, 0,
                       "LED %u plays frame %u, but SRAM word %03X was never written, and SRAM is "
                       "undefined at power-on. "
                       "Every LED breathes after reset: write its frames, or make it fixed "
                       "(registers 03 to 09), or "
                       "give it length 0 (register %02X).",
                       led, frame, led * BREATH_FRAMES_MAX + frame, REG_LENGTH + led);
    }
}

static void step_led(struct chip *chip, uint32_t led, const struct breath_program *program,
                     struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint64_t clock = state->breaths[led].deadline;
    if (breath_step(&state->breaths[led], program) && state->undefined[led] != 0) {
        check_frame(chip, led, oscillator_ns_of_clock(&chip->oscillator, clock), findings);
    }
}

static void start_led(struct chip *chip, uint32_t led, uint64_t t_ns, struct findings *findings) {
    struct breath *breath = &state_of(chip)->breaths[led];
    const struct breath_program program = program_of(chip, led);
    breath_stop(breath);
    if (!is_fixed(chip, led)) {
        breath_start(breath, &program, chip->oscillator.clocks);
    }
    if (breath->playing) {
        check_frame(chip, led, t_ns, findings);
    }
}

static void start_effect(struct chip *chip, uint64_t t_ns, struct findings *findings) {
    state_of(chip)->effect = EFFECT_PLAYING;
    for (uint32_t led = 0; led < LEDS; led++) {
        start_led(chip, led, t_ns, findings);
    }
}

static void end_effect(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    const uint8_t wake = chip->registers[REG_WAKE];
    const uint32_t wakes = wake >> 4 & 7;
    state->irq |= (wake & WAKE_INT_EN) != 0;
    state->effect = wakes == 0 || state->wakes_done < wakes ? EFFECT_WAITING : EFFECT_ENDED;
    state->wake_deadline = chip->oscillator.clocks + (LONGEST_WAIT_CLOCKS >> (wake >> 1 & 7));
}

// The effect ends when every breathing LED on a scanned line has finished; never, if there is none.
static void review(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    bool any = false;
    bool busy = false;
    state->next_deadline = CLOCKS_NEVER;
    for (uint32_t led = 0; led < LEDS; led++) {
        if (!busy && is_scanned(chip, led)) {
            any |= !is_fixed(chip, led);
            busy = state->breaths[led].playing;
        }
        state->next_deadline = min_u64(state->next_deadline, state->breaths[led].deadline);
    }
    if (busy) {
        state->effect = EFFECT_PLAYING;
    } else if (any && state->effect == EFFECT_PLAYING) {
        end_effect(chip);
    }
    if (state->effect == EFFECT_WAITING && !(chip->registers[REG_WAKE] & WAKE_WDTEN)) {
        state->effect = EFFECT_ENDED;
    }
    if (state->effect != EFFECT_WAITING) {
        state->wake_deadline = CLOCKS_NEVER;
    }
    state->next_deadline = min_u64(state->next_deadline, state->wake_deadline);
    set_currents(chip);
}

// After the LEDs have taken their steps for this clock. True if the effect started again.
static bool finish_clock(struct chip *chip, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint64_t clock = chip->oscillator.clocks;
    const bool wakes = clock == state->wake_deadline;
    if (wakes) {
        state->wakes_done = (uint8_t)min_u64(state->wakes_done + 1U, 7);
        start_effect(chip, oscillator_ns_of_clock(&chip->oscillator, clock), findings);
    }
    review(chip);
    if (clock <= state->peak_watch_end) {
        note_busiest_line(chip, loads_now(chip));
    }
    return wakes;
}

void et6296y_stop(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    for (uint32_t led = 0; led < LEDS; led++) {
        breath_stop(&state->breaths[led]);
    }
    state->effect = EFFECT_ENDED;
    state->wake_deadline = state->next_deadline = CLOCKS_NEVER;
}

void et6296y_start(struct chip *chip, struct findings *findings) {
    chip->oscillator.phase_beats = 0;
    state_of(chip)->wakes_done = 0;
    start_effect(chip, chip->now_ns, findings);
    start_line(chip, 0);
}

void et6296y_restart_led(struct chip *chip, uint32_t led, struct findings *findings) {
    start_led(chip, led, chip->now_ns, findings);
}

void et6296y_follow_registers(struct chip *chip) {
    review(chip);
    state_of(chip)->peak_watch_end = chip->oscillator.clocks + PEAK_WATCH_CLOCKS;
    note_busiest_line(chip, loads_now(chip));
}

void et6296y_freeze(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    for (uint32_t led = 0; led < LEDS; led++) {
        state->breaths[led].deadline = CLOCKS_NEVER;
    }
    state->wake_deadline = state->next_deadline = CLOCKS_NEVER;
}

// One cycle at a time

static void step_due_leds(struct chip *chip, struct findings *findings) {
    for (uint32_t led = 0; led < LEDS; led++) {
        if (state_of(chip)->breaths[led].deadline == chip->oscillator.clocks) {
            const struct breath_program program = program_of(chip, led);
            step_led(chip, led, &program, findings);
        }
    }
    finish_clock(chip, findings);
}

void et6296y_tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    uint64_t *line = &pa_clocks[state->line];
    const uint32_t clock = state->clock;
#pragma GCC unroll 9
    for (size_t out = 0; out < OUTS; out++) {
        if (clock < state->out_pwm[out]) {
            line[out * LINES_MAX] += state->out_pa[out];
        }
    }
    if (++state->clock == LINE_CLOCKS) {
        start_line(chip, state->line + 1U);
    }
    if (++chip->oscillator.clocks == state->next_deadline) {
        step_due_leds(chip, findings);
    }
}

// By arithmetic

// The scan as one LED sees it: on for the first `pwm` clocks of every `period`.
struct gate {
    uint32_t period;
    uint32_t pwm;
    uint32_t phase;
};

// A number of clocks as whole periods and a rest, so that equal steps need one division between
// them.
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

// From a level that has just begun, shows whole levels of this frame short of its last and of
// `end`.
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
        step_led(chip, led, &program, findings);
        if (breath->playing) {
            sum += show_ramp(breath, gate, end);
            from = breath->deadline - breath->now.step_clocks;
        }
    }
    return sum + level_of(chip, led) * gate_pass(gate, stride_of(gate, end - from));
}

// An endless program and the scan come round together, so one such round stands for all.
static uint64_t play_rounds(struct chip *chip, uint32_t led, struct gate *gate, uint64_t from,
                            uint64_t end, struct findings *findings) {
    struct breath *breath = &state_of(chip)->breaths[led];
    const struct breath_program program = program_of(chip, led);
    // Time for a frame read before the last write to end, and for the count of loops to fill up.
    const uint64_t longest_frame = UINT64_C(125) * 1024000;
    uint64_t sum = 0;
    if (breath->deadline <= end && end - from > longest_frame && program.times == 0 &&
        program.length > 0) {
        const uint64_t loop = breath_loop_clocks(&program);
        const uint64_t round = loop / gcd_u64(loop, gate->period) * gate->period;
        const uint64_t settled = from + longest_frame + 8 * loop;
        if (settled + 2 * round <= end) {
            const uint64_t rounds = (end - settled) / round;
            sum = play_led(chip, led, gate, from, settled, findings);
            sum += rounds * play_led(chip, led, gate, settled, settled + round, findings);
            breath->deadline += (rounds - 1) * round;
            from = settled + rounds * round;
        }
    }
    return sum + play_led(chip, led, gate, from, end, findings);
}

static void watch_peak(struct chip *chip, uint64_t end) {
    const struct et6296y *state = state_of(chip);
    struct breath breaths[LEDS];
    struct loads loads = loads_now(chip);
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
        note_busiest_line(chip, loads);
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
            gate.pwm =
                within_line ? state->out_pwm[led / LINES_MAX] : state->group_pwm[group_of(led)];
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
        start_line(chip, (uint32_t)(after / LINE_CLOCKS));
        state->clock = (uint8_t)(after % LINE_CLOCKS);
    }
}

// When the effect next ends or starts.
static uint64_t next_turn(const struct chip *chip) {
    const struct et6296y *state = state_of(chip);
    uint64_t end = 0;
    for (uint32_t led = 0; state->effect == EFFECT_PLAYING && led < LEDS && end != CLOCKS_NEVER;
         led++) {
        if (state->breaths[led].playing && is_scanned(chip, led)) {
            const struct breath_program program = program_of(chip, led);
            end = max_u64(end, breath_end(&state->breaths[led], &program));
        }
    }
    return end > 0 ? end : state->wake_deadline;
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
        memcpy(mark->charge, chip->charge, sizeof mark->charge);
    } else if (round % ((uint64_t)line_count(chip) * LINE_CLOCKS) == 0) {
        const uint64_t rounds = (end - chip->oscillator.clocks) / round;
        for (uint32_t led = 0; led < LEDS; led++) {
            chip->charge[led] += (chip->charge[led] - mark->charge[led]) * rounds;
            state->breaths[led].deadline += state->breaths[led].playing ? rounds * round : 0;
        }
        state->wake_deadline += state->effect == EFFECT_WAITING ? rounds * round : 0;
        chip->oscillator.clocks += rounds * round;
        review(chip);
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
        until = eventful ? min_u64(until, next_turn(chip)) : until;
        show_span(chip, until - chip->oscillator.clocks, within_line, findings);
        if (eventful && finish_clock(chip, findings)) {
            skip_wake_ups(chip, &mark, end);
        }
    }
}

// The pins

size_t et6296y_outputs(const struct chip *chip, struct led_output *lit) {
    const struct et6296y *state = state_of(chip);
    size_t count = 0;
    for (uint32_t out = 0; out < OUTS && et6296y_is_running(chip); out++) {
        if (state->clock < state->out_pwm[out] && state->out_pa[out] > 0) {
            lit[count++] = (struct led_output){state->out_pa[out], out * LINES_MAX + state->line};
        }
    }
    return count;
}

uint64_t et6296y_pin_levels(const struct chip *chip) {
    const struct et6296y *state = state_of(chip);
    struct led_output lit[OUTS];
    uint32_t levels = (BIT(OUTS) - 1) | (state->irq ? 0 : BIT(OUTS + LINES_MAX));
    for (size_t i = et6296y_outputs(chip, lit); i-- > 0;) {
        levels &= ~BIT(lit[i].led / LINES_MAX);
    }
    return levels | (et6296y_is_running(chip) ? BIT(OUTS + state->line) : 0);
}

uint64_t et6296y_clocks_to_animation_step(const struct chip *chip) {
    const uint64_t deadline = state_of(chip)->next_deadline;
    return deadline == CLOCKS_NEVER ? CLOCKS_NEVER : deadline - chip->oscillator.clocks;
}

uint64_t et6296y_clocks_to_pin_change(const struct chip *chip) {
    const struct et6296y *state = state_of(chip);
    uint64_t next = LINE_CLOCKS;
    for (uint32_t out = 0; out < OUTS; out++) {
        next = state->clock < state->out_pwm[out] ? min_u64(next, state->out_pwm[out]) : next;
    }
    return min_u64(next - state->clock, et6296y_clocks_to_animation_step(chip));
}

bool et6296y_sync_clock(const struct chip *chip, uint64_t *clocks) {
    const uint64_t turn = chip->registers[REG_WAKE] & WAKE_WDTEN ? next_turn(chip) : CLOCKS_NEVER;
    *clocks = turn == CLOCKS_NEVER ? CLOCKS_NEVER : turn - chip->oscillator.clocks;
    return !(chip->registers[REG_MODE] & MODE_SHUTDOWN) && state_of(chip)->effect != EFFECT_WAITING;
}
