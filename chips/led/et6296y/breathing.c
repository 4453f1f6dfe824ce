#include "chips/led/et6296y/breathing.h"

enum { LEVEL_UNIT = 4, LEVEL_MAX = 124, RANK_MAX = 7, TIMES_MAX = 7, CLOCKS_PER_MS = 1000 };

static const uint32_t durations_ms[] = {2, 4, 8, 16, 32, 64, 512, 1024};

struct breath_frame breath_frame_of(uint16_t word) {
    const uint32_t rank = word >> 13;
    const uint8_t start = (uint8_t)((word >> 8 & 0x1F) * LEVEL_UNIT);
    return (struct breath_frame){.start = start,
                                 .stop = rank == 0 ? start : (uint8_t)((word & 0x1F) * LEVEL_UNIT),
                                 .step = (uint8_t)(BIT(rank) >> 1),
                                 .step_clocks = durations_ms[word >> 5 & 7] * CLOCKS_PER_MS};
}

bool breath_frame_word(uint64_t start, uint64_t stop, uint64_t step, uint64_t step_ns,
                       uint16_t *word, struct error *error) {
    if (start > LEVEL_MAX || stop > LEVEL_MAX || start % LEVEL_UNIT != 0 ||
        stop % LEVEL_UNIT != 0) {
        return fail(error, "a frame's levels are multiples of 4 from 0 to 124");
    }
    for (uint32_t rank = 1; rank <= RANK_MAX; rank++) {
        for (uint32_t code = 0; step == BIT(rank - 1) && code < COUNT_OF(durations_ms); code++) {
            if (step_ns == durations_ms[code] * NS_PER_MS) {
                *word = (uint16_t)(rank << 13 | start / LEVEL_UNIT << 8 | code << 5 |
                                   stop / LEVEL_UNIT);
                return true;
            }
        }
    }
    return fail(error, "a frame's step is 1, 2, 4, 8, 16, 32 or 64, and its duration 2, 4, 8, 16, "
                       "32, 64, 512 or 1024 ms");
}

void breath_frame_say(struct text *text, uint16_t word) {
    const struct breath_frame frame = breath_frame_of(word);
    if (frame.start == frame.stop) {
        text_add(text, "%u for %u ms", frame.start, frame.step_clocks / CLOCKS_PER_MS);
    } else {
        text_add(text, "%u to %u by %u, %u ms each", frame.start, frame.stop, frame.step,
                 frame.step_clocks / CLOCKS_PER_MS);
    }
}

void breath_stop(struct breath *breath) {
    *breath = (struct breath){.deadline = CLOCKS_NEVER};
}

static void begin_frame(struct breath *breath, const struct breath_program *program) {
    breath->now = breath_frame_of(program->words[breath->frame]);
    if (breath->now.step == 0 && program->rank_0_is_dark) {
        breath->now.start = breath->now.stop = 0;
    }
    breath->level = breath->now.start;
    breath->deadline += breath->now.step_clocks;
}

void breath_start(struct breath *breath, const struct breath_program *program, uint64_t clock) {
    breath_stop(breath);
    if (program->length > 0) {
        breath->playing = true;
        breath->deadline = clock;
        begin_frame(breath, program);
    }
}

// Figure 7: the start level, each step and the stop level are each shown for one duration.
bool breath_step(struct breath *breath, const struct breath_program *program) {
    if (breath_step_in_frame(breath)) {
        return false;
    }
    if (++breath->frame >= program->length) {
        breath->frame = 0;
        breath->loops_done = (uint8_t)min_u64(breath->loops_done + 1U, TIMES_MAX);
        if (program->length == 0 || (program->times > 0 && breath->loops_done >= program->times)) {
            const uint8_t level = program->holds_last_level ? breath->level : 0;
            breath_stop(breath);
            breath->level = level;
            return false;
        }
    }
    begin_frame(breath, program);
    return true;
}

// From the end of showing `level` to the end of the frame.
static uint64_t clocks_after(const struct breath_frame *frame, uint8_t level) {
    return (uint64_t)breath_steps_left(frame, level) * frame->step_clocks;
}

static uint64_t clocks_from_frame(const struct breath_program *program, uint32_t first) {
    uint64_t clocks = 0;
    for (uint32_t i = first; i < program->length; i++) {
        const struct breath_frame frame = breath_frame_of(program->words[i]);
        clocks += frame.step_clocks + clocks_after(&frame, frame.start);
    }
    return clocks;
}

uint64_t breath_loop_clocks(const struct breath_program *program) {
    return clocks_from_frame(program, 0);
}

uint64_t breath_loop_end(const struct breath *breath, const struct breath_program *program) {
    return breath->deadline + clocks_after(&breath->now, breath->level) +
           clocks_from_frame(program, breath->frame + 1U);
}

void breath_skip_loops(struct breath *breath, uint64_t clocks, uint64_t count) {
    breath->deadline += count * clocks;
    breath->loops_done = (uint8_t)min_u64(breath->loops_done + count, TIMES_MAX);
}

uint64_t breath_end(const struct breath *breath, const struct breath_program *program) {
    if (breath->deadline == CLOCKS_NEVER || (program->times == 0 && program->length > 0)) {
        return CLOCKS_NEVER;
    }
    const uint64_t more_loops =
        program->times > breath->loops_done ? program->times - breath->loops_done - 1U : 0;
    return breath_loop_end(breath, program) + more_loops * breath_loop_clocks(program);
}

uint64_t breath_next_step_to(struct breath breath, const struct breath_program *program,
                             int32_t least, int32_t most, bool inside) {
    // After one whole loop it has shown all that an endless program will.
    const uint32_t frames = (program->times + 2U) * BREATH_FRAMES_MAX;
    for (uint32_t begun = 0; breath.playing && begun <= frames;) {
        const int32_t low = breath.level < breath.now.stop ? breath.level : breath.now.stop;
        const int32_t high = breath.level + breath.now.stop - low;
        if (inside ? high < least || low > most : low >= least && high <= most) {
            breath.deadline += clocks_after(&breath.now, breath.level);
            breath.level = breath.now.stop;
        }
        const uint64_t clock = breath.deadline;
        begun += breath_step(&breath, program);
        if ((breath.level >= least && breath.level <= most) == inside) {
            return clock;
        }
    }
    return CLOCKS_NEVER;
}
