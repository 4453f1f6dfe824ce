// One LED's breathing state machine in the ET6296Y. Times are counts of its 1 MHz clock.
#ifndef ETSIM_CHIPS_LED_ET6296Y_BREATHING_H
#define ETSIM_CHIPS_LED_ET6296Y_BREATHING_H

#include "chips/led/model.h"

enum { BREATH_FRAMES_MAX = 16 };

// A word of SRAM, `rank:3 start:5 duration:3 stop:5`, spelt out.
struct breath_frame {
    uint8_t start;
    uint8_t stop;
    uint8_t step; // 0 for rank 0, which holds the start level
    uint32_t step_clocks;
};

// What an LED is told to play. It is read afresh whenever a frame ends.
struct breath_program {
    const uint16_t *words;
    uint8_t length;
    uint8_t times; // 0 is for ever
    bool holds_last_level;
    bool rank_0_is_dark;
};

struct breath {
    uint64_t deadline; // of the present level; CLOCKS_NEVER when nothing more will happen
    struct breath_frame now;
    uint8_t level;
    uint8_t frame;
    uint8_t loops_done;
    bool playing;
};

struct breath_frame breath_frame_of(uint16_t word);
// The word for a frame, or a reason why there is none.
bool breath_frame_word(uint64_t start, uint64_t stop, uint64_t step, uint64_t step_ns,
                       uint16_t *word, struct error *error);
// "0 to 124 by 1, 32 ms each"
void breath_frame_say(struct text *text, uint16_t word);

void breath_stop(struct breath *breath);
void breath_start(struct breath *breath, const struct breath_program *program, uint64_t clock);
// Moves on at the deadline. True if that began a frame.
bool breath_step(struct breath *breath, const struct breath_program *program);
uint64_t breath_loop_clocks(const struct breath_program *program);
// When a playing LED's present loop ends.
uint64_t breath_loop_end(const struct breath *breath, const struct breath_program *program);
// For an endless program that has just begun a loop of `clocks`.
void breath_skip_loops(struct breath *breath, uint64_t clocks, uint64_t count);
// When it next steps to a level from `least` to `most`, or with `inside` false to any other, if
// nothing is written; perhaps CLOCKS_NEVER.
uint64_t breath_next_step_to(struct breath breath, const struct breath_program *program,
                             int32_t least, int32_t most, bool inside);
// When a playing LED will have finished, if nothing is written; perhaps CLOCKS_NEVER.
uint64_t breath_end(const struct breath *breath, const struct breath_program *program);

// From `level` to the frame's last.
static inline uint32_t breath_steps_left(const struct breath_frame *frame, uint32_t level) {
    const uint32_t span = level < frame->stop ? frame->stop - level : level - frame->stop;
    return frame->step == 0 ? 0 : (span + frame->step - 1) / frame->step;
}

// A last step that would overshoot lands on the stop level.
static inline uint32_t breath_next_level(const struct breath_frame *frame, uint32_t level) {
    if (level < frame->stop) {
        return level + frame->step < frame->stop ? level + frame->step : frame->stop;
    }
    return level > (uint32_t)frame->stop + frame->step ? level - frame->step : frame->stop;
}

// The part of breath_step() that needs no program. False, and nothing done, at the frame's end.
static inline bool breath_step_in_frame(struct breath *breath) {
    if (breath->level == breath->now.stop) {
        return false;
    }
    breath->level = (uint8_t)breath_next_level(&breath->now, breath->level);
    breath->deadline += breath->now.step_clocks;
    return true;
}

#endif
