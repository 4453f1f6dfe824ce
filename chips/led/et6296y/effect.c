#include "chips/led/et6296y/effect.h"

#include "chips/led/et6296y/messages.h"

#define LONGEST_WAIT_CLOCKS UINT64_C(200000000)
// The peak current can only be found step by step, so that stops this long after the last write.
#define PEAK_WATCH_CLOCKS UINT64_C(60000000)

// The scan

// A change of level acts at once; only the PWM is latched.
static void set_currents(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    for (uint32_t out = 0; out < OUTS; out++) {
        state->out_pa[out] = level_pa(chip) * level_of(chip, out * LINES_MAX + state->line);
    }
}

void et6296y_start_line(struct chip *chip, uint32_t line) {
    struct et6296y *state = state_of(chip);
    state->line = (uint8_t)(line < line_count(chip) ? line : 0);
    state->clock = 0;
    for (uint32_t out = 0; out < OUTS; out++) {
        state->out_pwm[out] = pwm_of(chip, out * LINES_MAX + state->line);
    }
    set_currents(chip);
}

struct loads et6296y_loads_now(const struct chip *chip) {
    struct loads loads = {{0}};
    for (uint32_t led = 0; led < LEDS; led++) {
        if (is_shown(chip, led)) {
            loads.of_line[led % LINES_MAX] += level_of(chip, led);
        }
    }
    return loads;
}

void et6296y_note_busiest_line(struct chip *chip, struct loads loads) {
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
        et6296y_report_unwritten_frame(chip, led, frame, t_ns, findings);
    }
}

void et6296y_step_led(struct chip *chip, uint32_t led, const struct breath_program *program,
                      struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint64_t clock = state->breaths[led].deadline;
    const uint8_t level = state->breaths[led].level;
    if (breath_step(&state->breaths[led], program) && state->undefined[led] != 0) {
        check_frame(chip, led, oscillator_ns_of_clock(&chip->oscillator, clock), findings);
    }
    if (!state->breaths[led].playing && level > 0 && !(state->ended_lit & BIT64(led)) &&
        is_shown(chip, led)) {
        state->ended_lit |= BIT64(led);
        chip_assume(chip, findings, READING_AFTER_LAST_FRAME,
                    oscillator_ns_of_clock(&chip->oscillator, clock),
                    "end it at 0, or give the LED a fixed level",
                    "The program of LED %u ended at level %u", led, level);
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
    state_of(chip)->could_wake = false;
    for (uint32_t led = 0; led < LEDS; led++) {
        start_led(chip, led, t_ns, findings);
    }
}

void et6296y_await_wake_up(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    const uint8_t wake = chip_registers(chip)[REG_WAKE];
    const uint32_t wakes = wake >> 4 & 7;
    state->effect = wakes == 0 || state->wakes_done < wakes ? EFFECT_WAITING : EFFECT_ENDED;
    state->wake_deadline = chip->oscillator.clocks + (LONGEST_WAIT_CLOCKS >> (wake >> 1 & 7));
    state->could_wake = false;
}

static void end_effect(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    state->irq |= (chip_registers(chip)[REG_WAKE] & WAKE_INT_EN) != 0;
    state->has_ended = state->ever_ended = true;
    et6296y_await_wake_up(chip);
}

// The effect ends when every breathing LED on a scanned line has finished; never, if there is none.
void et6296y_review(struct chip *chip) {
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
        state->could_wake = false;
    } else if (any && state->effect == EFFECT_PLAYING) {
        end_effect(chip);
    }
    if (state->effect == EFFECT_WAITING && !(chip_registers(chip)[REG_WAKE] & WAKE_WDTEN)) {
        state->effect = EFFECT_ENDED;
        state->could_wake = true;
    }
    if (state->effect != EFFECT_WAITING) {
        state->wake_deadline = CLOCKS_NEVER;
    }
    state->next_deadline = min_u64(state->next_deadline, state->wake_deadline);
    set_currents(chip);
}

bool et6296y_finish_clock(struct chip *chip, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint64_t clock = chip->oscillator.clocks;
    const bool wakes = clock == state->wake_deadline;
    if (wakes) {
        state->wakes_done = (uint8_t)min_u64(state->wakes_done + 1U, 7);
        start_effect(chip, oscillator_ns_of_clock(&chip->oscillator, clock), findings);
    }
    et6296y_review(chip);
    if (clock <= state->peak_watch_end) {
        et6296y_note_busiest_line(chip, et6296y_loads_now(chip));
    }
    return wakes;
}

uint64_t et6296y_next_turn(const struct chip *chip) {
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

void et6296y_stop(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    for (uint32_t led = 0; led < LEDS; led++) {
        breath_stop(&state->breaths[led]);
    }
    state->effect = EFFECT_ENDED;
    state->could_wake = false;
    state->wake_deadline = state->next_deadline = CLOCKS_NEVER;
}

void et6296y_start(struct chip *chip, struct findings *findings) {
    chip->oscillator.phase_beats = 0;
    state_of(chip)->wakes_done = 0;
    start_effect(chip, chip->device.now_ns, findings);
    et6296y_start_line(chip, 0);
}

void et6296y_restart_led(struct chip *chip, uint32_t led, struct findings *findings) {
    start_led(chip, led, chip->device.now_ns, findings);
}

void et6296y_follow_registers(struct chip *chip) {
    et6296y_review(chip);
    state_of(chip)->peak_watch_end = chip->oscillator.clocks + PEAK_WATCH_CLOCKS;
    et6296y_note_busiest_line(chip, et6296y_loads_now(chip));
}

// One cycle at a time

static void step_due_leds(struct chip *chip, struct findings *findings) {
    for (uint32_t led = 0; led < LEDS; led++) {
        if (state_of(chip)->breaths[led].deadline == chip->oscillator.clocks) {
            const struct breath_program program = program_of(chip, led);
            et6296y_step_led(chip, led, &program, findings);
        }
    }
    et6296y_finish_clock(chip, findings);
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
        et6296y_start_line(chip, state->line + 1U);
    }
    if (++chip->oscillator.clocks == state->next_deadline) {
        step_due_leds(chip, findings);
    }
}
