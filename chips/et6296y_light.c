// The ET6296Y as time passes: the scan, the 54 breathing LEDs, the end of the effect and wake-up.
#include "chips/et6296y.h"

#define LONGEST_WAIT_CLOCKS UINT64_C(200000000)
// The peak current can only be found step by step, so that stops this long after the last write.
#define PEAK_WATCH_CLOCKS UINT64_C(60000000)

bool et6296y_is_running(const struct chip *chip) {
    return !(chip->registers[REG_MODE] & MODE_SHUTDOWN) &&
           (chip->registers[REG_DISPLAY] & DISPLAY_ON);
}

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
        state->out_pwm[out] = state->group_pwm[group_of(out * LINES_MAX + state->line)];
    }
    set_currents(chip);
}

struct loads et6296y_loads_now(const struct chip *chip) {
    struct loads loads = {{0}};
    for (uint32_t led = 0; led < LEDS; led++) {
        loads.of_line[led % LINES_MAX] += is_shown(chip, led) ? level_of(chip, led) : 0;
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
        chip_report_at(chip, findings, t_ns, FINDING_UNINITIALISED_RAM, 0,
                       "LED %u plays frame %u, but SRAM word %03X was never written, and SRAM is "
                       "undefined at power-on. "
                       "Every LED breathes after reset: write its frames, or make it fixed "
                       "(registers 03 to 09), or "
                       "give it length 0 (register %02X).",
                       led, frame, led * BREATH_FRAMES_MAX + frame, REG_LENGTH + led);
    }
}

void et6296y_step_led(struct chip *chip, uint32_t led, const struct breath_program *program,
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
    state->wake_deadline = state->next_deadline = CLOCKS_NEVER;
}

void et6296y_start(struct chip *chip, struct findings *findings) {
    chip->oscillator.phase_beats = 0;
    state_of(chip)->wakes_done = 0;
    start_effect(chip, chip->now_ns, findings);
    et6296y_start_line(chip, 0);
}

void et6296y_restart_led(struct chip *chip, uint32_t led, struct findings *findings) {
    start_led(chip, led, chip->now_ns, findings);
}

void et6296y_follow_registers(struct chip *chip) {
    et6296y_review(chip);
    state_of(chip)->peak_watch_end = chip->oscillator.clocks + PEAK_WATCH_CLOCKS;
    et6296y_note_busiest_line(chip, et6296y_loads_now(chip));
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
    const uint64_t turn =
        chip->registers[REG_WAKE] & WAKE_WDTEN ? et6296y_next_turn(chip) : CLOCKS_NEVER;
    *clocks = turn == CLOCKS_NEVER ? CLOCKS_NEVER : turn - chip->oscillator.clocks;
    return !(chip->registers[REG_MODE] & MODE_SHUTDOWN) && state_of(chip)->effect != EFFECT_WAITING;
}
