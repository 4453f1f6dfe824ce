#include "chips/led/et6296y/prediction.h"

#include "chips/led/et6296y/effect.h"

#include <math.h>

static uint64_t clocks_until(const struct chip *chip, uint64_t clock) {
    return clock == CLOCKS_NEVER ? CLOCKS_NEVER : clock - chip->oscillator.clocks;
}

uint64_t et6296y_clocks_to_turn(const struct chip *chip) {
    return clocks_until(chip, et6296y_next_turn(chip));
}

uint64_t et6296y_clocks_to_current(const struct chip *chip, uint32_t led, double least_ma,
                                   double most_ma, bool inside) {
    if (!is_shown(chip, led)) {
        return CLOCKS_NEVER;
    }
    // Enough for the last bits of a double, and far less than an expectation's own slack.
    const double slack = 1e-11;
    const double level_ma = (double)level_pa(chip) / (double)PA_PER_MA * pwm_of(chip, led) /
                            (line_count(chip) * LINE_CLOCKS);
    const double least = fmax(-1, fmin(LEVEL_STEPS, ceil(least_ma / level_ma - slack)));
    const double most = fmax(-1, fmin(LEVEL_STEPS, floor(most_ma / level_ma + slack)));
    const struct breath_program program = program_of(chip, led);
    return clocks_until(chip, breath_next_step_to(state_of(chip)->breaths[led], &program,
                                                  (int32_t)least, (int32_t)most, inside));
}

static uint64_t mix(uint64_t hash, uint64_t number) {
    hash ^= number;
    return random_next(&hash);
}

uint64_t et6296y_fingerprint(const struct chip *chip, const bool *leds) {
    const struct et6296y *state = state_of(chip);
    uint64_t hash = mix(mix(0, et6296y_clocks_to_turn(chip)),
                        state->effect << 16 | (uint32_t)state->wakes_done << 8 |
                            (uint32_t)state->irq << 1 | state->has_ended);
    for (uint32_t led = 0; led < LEDS; led++) {
        const struct breath *breath = &state->breaths[led];
        const uint64_t loops = program_of(chip, led).times != 0 ? breath->loops_done : 0;
        if (leds[led]) {
            hash = mix(mix(hash, clocks_until(chip, breath->deadline)),
                       (uint64_t)breath->now.step_clocks << 40 | loops << 32 |
                           (uint64_t)breath->now.stop << 24 | (uint64_t)breath->now.step << 16 |
                           (uint64_t)breath->frame << 8 | breath->level);
        }
    }
    return hash;
}
