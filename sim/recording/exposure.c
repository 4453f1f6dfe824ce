#include "sim/recording/exposure.h"

// More would only blur a fast-forwarded picture, and cost time.
enum { FRAMES_MAX = 64 };

bool exposure_shows_rows(const struct chip *chip, uint64_t span_ns) {
    return span_ns < light_frame_ns(chip) / 8;
}

static uint64_t length_ns(const struct chip *chip, uint64_t span_ns) {
    if (exposure_shows_rows(chip, span_ns)) {
        return max_u64(1, span_ns);
    }
    const uint64_t frames = max_u64(1, min_u64(FRAMES_MAX, span_ns / light_frame_ns(chip)));
    return oscillator_duration_ns(&chip->oscillator,
                                  frames * chip_model(chip)->for_time->frame_clocks(chip));
}

void exposure_take(const struct tape_cursor *cursor, const struct board *board, uint64_t span_ns,
                   struct board *scratch, struct light *light) {
    struct tape_cursor ahead = *cursor;
    scratch->tap = BOARD_NO_TAP;
    board_copy(scratch, board);
    for (uint32_t left = BIT(board->chip_count) - 1; left != 0;) {
        const struct chip *first = &board->chips[__builtin_ctz(left)];
        for (uint32_t rest = left; rest != 0; rest &= rest - 1) {
            const struct chip *chip = &board->chips[__builtin_ctz(rest)];
            if (length_ns(chip, span_ns) < length_ns(first, span_ns)) {
                first = chip;
            }
        }
        struct light_mark mark;
        light_mark(first, &mark);
        tape_play(&ahead, scratch, board->now_ns + length_ns(first, span_ns));
        light_since(&scratch->chips[first->device.index], &mark, light->ma + first->led_offset);
        left &= ~BIT(first->device.index);
    }
}
