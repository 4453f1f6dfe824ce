// What the ET6296Y shows on its pins, and what else time asks of it.
#include "chips/led/et6296y/advance.h"
#include "chips/led/et6296y/effect.h"
#include "chips/led/et6296y/prediction.h"

static void freeze(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    for (uint32_t led = 0; led < LEDS; led++) {
        state->breaths[led].deadline = CLOCKS_NEVER;
    }
    state->wake_deadline = state->next_deadline = CLOCKS_NEVER;
}

static size_t outputs(const struct chip *chip, struct led_output *lit) {
    const struct et6296y *state = state_of(chip);
    size_t count = 0;
    for (uint32_t out = 0; out < OUTS && is_running(chip); out++) {
        if (state->clock < state->out_pwm[out] && state->out_pa[out] > 0) {
            lit[count++] = (struct led_output){state->out_pa[out], out * LINES_MAX + state->line};
        }
    }
    return count;
}

static bool irq(const struct chip *chip) {
    return chip_reads_otherwise(chip, READING_INT_EN) ? irq_as_masked(chip) : state_of(chip)->irq;
}

static bool drives_sync_clock(const struct chip *chip) {
    return !is_shut_down(chip) && state_of(chip)->effect != EFFECT_WAITING;
}

// SYNCLK is given as 1 while it runs.
static uint64_t pin_levels(const struct chip *chip) {
    const bool has_clock = chip->config.strap == STRAP_GND
                               ? drives_sync_clock(chip)
                               : chip->config.sync_from != NO_CHIP && !chip->stalled;
    struct led_output lit[OUTS];
    uint32_t levels = (BIT(OUTS) - 1) | (irq(chip) ? 0 : BIT(OUTS + LINES_MAX)) |
                      (has_clock ? BIT(OUTS + LINES_MAX + 1) : 0);
    for (size_t i = outputs(chip, lit); i-- > 0;) {
        levels &= ~BIT(lit[i].led / LINES_MAX);
    }
    return levels | (is_running(chip) ? BIT(OUTS + state_of(chip)->line) : 0);
}

static uint64_t clocks_to_animation_step(const struct chip *chip) {
    const uint64_t deadline = state_of(chip)->next_deadline;
    return deadline == CLOCKS_NEVER ? CLOCKS_NEVER : deadline - chip->oscillator.clocks;
}

static uint64_t clocks_to_pin_change(const struct chip *chip) {
    const struct et6296y *state = state_of(chip);
    uint64_t next = LINE_CLOCKS;
    for (uint32_t out = 0; out < OUTS; out++) {
        if (state->clock < state->out_pwm[out]) {
            next = min_u64(next, state->out_pwm[out]);
        }
    }
    return min_u64(next - state->clock, clocks_to_animation_step(chip));
}

static bool sync_clock(const struct chip *chip, uint64_t *clocks) {
    *clocks =
        chip_registers(chip)[REG_WAKE] & WAKE_WDTEN ? et6296y_clocks_to_turn(chip) : CLOCKS_NEVER;
    return drives_sync_clock(chip);
}

static bool is_awake(const struct chip *chip) {
    return !is_shut_down(chip);
}

static uint32_t row_clocks(const struct chip *chip) {
    (void)chip;
    return LINE_CLOCKS;
}

static uint32_t frame_clocks(const struct chip *chip) {
    return line_count(chip) * LINE_CLOCKS;
}

static uint64_t own_current_pa(const struct chip *chip) {
    return is_shut_down(chip) ? 4 * PA_PER_UA : 3 * PA_PER_MA;
}

const struct chip_for_time et6296y_for_time = {
    .tick = et6296y_tick,
    .advance = et6296y_advance,
    .is_running = is_running,
    .is_awake = is_awake,
    .outputs = outputs,
    .pin_levels = pin_levels,
    .clocks_to_pin_change = clocks_to_pin_change,
    .row_clocks = row_clocks,
    .frame_clocks = frame_clocks,
    .own_current_pa = own_current_pa,
};

const struct chip_animation et6296y_animation = {
    .freeze = freeze,
    .clocks_to_step = clocks_to_animation_step,
    .clocks_to_turn = et6296y_clocks_to_turn,
    .clocks_to_current = et6296y_clocks_to_current,
    .fingerprint = et6296y_fingerprint,
    .irq = irq,
    .sync_clock = sync_clock,
};
