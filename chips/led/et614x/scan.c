#include "chips/led/et614x/scan.h"

// The datasheet gives no figures for blanking, so these only have the right order: the sixteenths
// of a line's charge that outlast four clocks of line feed.
static void leave_ghost(struct chip *chip) {
    static const uint8_t seg_keeps[] = {15, 11, 7, 3};
    static const uint8_t grid_keeps[] = {16, 16, 12, 8};
    struct scan *scan = scan_of(chip);
    const uint64_t clock_hz = NOMINAL_BEATS_PER_NS * NS_PER_S / chip->oscillator.beats_per_clock;
    scan->ghost_pa = (uint64_t)chip->config.line_capacitance_pf * GHOST_VOLTS * clock_hz;
    for (uint32_t clocks = 0; clocks < scan->feed_clocks; clocks += 4) {
        scan->ghost_pa =
            scan->ghost_pa * seg_keeps[scan->blanking >> 2] * grid_keeps[scan->blanking & 3] / 256;
    }
    scan->ghost_segments = 0;
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        scan->ghost_segments |= (uint16_t)((scan->pwm[segment] > 0) << segment);
    }
}

static inline uint32_t led_on(const struct scan *scan, uint32_t segment) {
    return scan->first_led + segment * scan->led_stride;
}

static void start_row(struct chip *chip, uint32_t row) {
    struct scan *scan = scan_of(chip);
    scan->rows = rows_in(chip_registers(chip)[REG_SCAN]);
    scan->row = (uint8_t)(row < scan->rows ? row : 0);
    scan->clock = 0;
    scan->feed_clocks = feed_clocks(chip);
    scan->blanking = chip_registers(chip)[REG_BLANKING] & 0x0F;
    scan->current_pa = current_ua(chip_registers(chip)[REG_DISPLAY] >> 1) * PA_PER_UA;
    const bool by_segment = chip_reads_otherwise(chip, READING_LED_ORDER);
    scan->first_led = (uint8_t)(scan->row * (by_segment ? 1 : SEGMENTS));
    scan->led_stride = (uint8_t)(by_segment ? rows_max(chip_model(chip)) : 1);
    uint32_t driving = 0;
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        scan->pwm[segment] = chip_registers(chip)[REG_PWM + led_on(scan, segment)];
        driving += scan->pwm[segment] > 0;
    }
    chip_note_peak(chip, driving * scan->current_pa);
}

static void next_row(struct chip *chip) {
    if (chip->config.line_capacitance_pf > 0) {
        leave_ghost(chip);
    }
    start_row(chip, scan_of(chip)->row + 1U);
}

void et614x_start_scan(struct chip *chip) {
    chip->oscillator.phase_beats = 0;
    scan_of(chip)->ghost_segments = 0;
    start_row(chip, 0);
}

static size_t outputs(const struct chip *chip, struct led_output *restrict lit) {
    const struct scan *scan = scan_of(chip);
    const uint32_t clock = scan->clock;
    struct led_output *next = lit;
#pragma GCC unroll 12
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        if (clock < scan->pwm[segment]) {
            *next++ = (struct led_output){scan->current_pa, led_on(scan, segment)};
        }
    }
    for (uint32_t rest = clock == 0 && scan->ghost_pa > 0 ? scan->ghost_segments : 0; rest != 0;
         rest &= rest - 1) {
        *next++ = (struct led_output){scan->ghost_pa, led_on(scan, (uint32_t)__builtin_ctz(rest))};
    }
    return is_running(chip) ? (size_t)(next - lit) : 0;
}

static inline void drive_segments(const struct scan *scan, uint64_t *row, size_t stride) {
    const uint64_t current_pa = scan->current_pa;
    const uint32_t clock = scan->clock;
#pragma GCC unroll 12
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        if (clock < scan->pwm[segment]) {
            row[segment * stride] += current_pa;
        }
    }
}

// Figure 9: each row has 255 clocks of display time, then the line feed.
static void tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings) {
    (void)findings;
    struct scan *scan = scan_of(chip);
    uint64_t *row = &pa_clocks[scan->first_led];
    const size_t stride = scan->led_stride;
    // With the usual order of LEDs spelt out, a cycle takes a fifth less.
    if (stride == 1) {
        drive_segments(scan, row, 1);
    } else {
        drive_segments(scan, row, stride);
    }
    for (uint32_t rest = scan->clock == 0 ? scan->ghost_segments : 0; rest != 0; rest &= rest - 1) {
        row[(size_t)__builtin_ctz(rest) * stride] += scan->ghost_pa;
    }
    chip->oscillator.clocks++;
    if (++scan->clock == DISPLAY_CLOCKS + scan->feed_clocks) {
        next_row(chip);
    }
}

// Shows up to `clocks` of the present row, counted `times` over. Returns how many there were.
static uint64_t show_row(struct chip *chip, uint64_t clocks, uint64_t times) {
    struct scan *scan = scan_of(chip);
    const uint64_t from = scan->clock;
    const uint64_t length = DISPLAY_CLOCKS + (uint64_t)scan->feed_clocks;
    const uint64_t to = min_u64(length, from + clocks);
    const uint128 charge_per_clock =
        (uint128)scan->current_pa * chip->oscillator.beats_per_clock * times;
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        if (from < scan->pwm[segment]) {
            chip_charge(chip)[led_on(scan, segment)] +=
                charge_per_clock * (min_u64(to, scan->pwm[segment]) - from);
        }
    }
    for (uint32_t rest = from == 0 ? scan->ghost_segments : 0; rest != 0; rest &= rest - 1) {
        chip_add_charge(chip, led_on(scan, (uint32_t)__builtin_ctz(rest)), scan->ghost_pa, times);
    }
    scan->clock = (uint16_t)to;
    if (to == length) {
        next_row(chip);
    }
    return to - from;
}

static void advance(struct chip *chip, uint64_t clocks, struct findings *findings) {
    (void)findings;
    chip->oscillator.clocks += clocks;
    for (uint32_t rows_shown = 0; clocks > 0; rows_shown++) {
        // After two rows nothing latched earlier is left, not even as a ghost: all
        // frames are alike.
        const uint64_t frames = rows_shown == 2 ? clocks / frame_clocks(chip) : 0;
        for (uint32_t row = 0; frames > 0 && row < scan_of(chip)->rows; row++) {
            clocks -= frames * show_row(chip, row_clocks(chip), frames);
        }
        if (clocks > 0) {
            clocks -= show_row(chip, clocks, 1);
        }
    }
}

static uint64_t pin_levels(const struct chip *chip) {
    const struct scan *scan = scan_of(chip);
    const uint32_t grids = rows_max(chip_model(chip));
    uint32_t levels = BIT(grids) - 1;
    if (is_running(chip) && scan->clock < DISPLAY_CLOCKS) {
        levels &= ~BIT(scan->row);
        for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
            if (scan->clock < scan->pwm[segment]) {
                levels |= BIT(grids + segment);
            }
        }
    }
    return levels;
}

static uint64_t clocks_to_pin_change(const struct chip *chip) {
    const struct scan *scan = scan_of(chip);
    uint64_t next = DISPLAY_CLOCKS + (scan->clock < DISPLAY_CLOCKS ? 0U : scan->feed_clocks);
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        if (scan->clock < scan->pwm[segment]) {
            next = min_u64(next, scan->pwm[segment]);
        }
    }
    return next - scan->clock;
}

static uint64_t clocks_to_latch(const struct chip *chip) {
    const struct scan *scan = scan_of(chip);
    return chip->pointer >= REG_PWM && is_running(chip)
               ? DISPLAY_CLOCKS + (uint64_t)scan->feed_clocks - scan->clock
               : 0;
}

static uint64_t own_current_pa(const struct chip *chip) {
    return is_awake(chip) ? 3 * PA_PER_MA : 2 * PA_PER_UA;
}

const struct chip_for_time et614x_for_time = {
    .is_running = is_running,
    .is_awake = is_awake,
    .clocks_to_latch = clocks_to_latch,
    .tick = tick,
    .advance = advance,
    .outputs = outputs,
    .pin_levels = pin_levels,
    .clocks_to_pin_change = clocks_to_pin_change,
    .row_clocks = row_clocks,
    .frame_clocks = frame_clocks,
    .own_current_pa = own_current_pa,
};
