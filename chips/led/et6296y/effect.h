// The ET6296Y as time passes: the scan, the 54 breathing LEDs, the end of the effect and wake-up.
#ifndef ETSIM_CHIPS_LED_ET6296Y_EFFECT_H
#define ETSIM_CHIPS_LED_ET6296Y_EFFECT_H

#include "chips/led/et6296y/state.h"

// Begins the scan and the effect, or ends them.
void et6296y_start(struct chip *chip, struct findings *findings);
void et6296y_stop(struct chip *chip);
// Starts or stops one LED, after its mode changed.
void et6296y_restart_led(struct chip *chip, uint32_t led, struct findings *findings);
void et6296y_await_wake_up(struct chip *chip);
// Acts on whatever else a write changed.
void et6296y_follow_registers(struct chip *chip);

// The sum of the levels on each line.
struct loads {
    uint32_t of_line[LINES_MAX];
};

// The steps that both engines take.
void et6296y_start_line(struct chip *chip, uint32_t line);
struct loads et6296y_loads_now(const struct chip *chip);
void et6296y_note_busiest_line(struct chip *chip, struct loads loads);
void et6296y_step_led(struct chip *chip, uint32_t led, const struct breath_program *program,
                      struct findings *findings);
// Works out the state of the effect, and the next deadline, from the LEDs.
void et6296y_review(struct chip *chip);
// After the LEDs have taken their steps for this clock. True if the effect started again.
bool et6296y_finish_clock(struct chip *chip, struct findings *findings);
// When the effect next ends or starts.
uint64_t et6296y_next_turn(const struct chip *chip);

void et6296y_tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings);

#endif
