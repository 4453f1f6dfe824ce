#include "chips/led/et1616/scan.h"

#include "chips/led/et1616/messages.h"

static uint32_t on_clocks(const struct chip *chip) {
    return duty_steps[chip_registers(chip)[COMMAND_DISPLAY] & 7] * (uint32_t)STEP_CLOCKS;
}

static uint64_t segment_pa(const struct chip *chip) {
    return chip->config.segment_ua * PA_PER_UA;
}

static uint32_t slot_now(const struct chip *chip) {
    return state_of(chip)->clock / SLOT_CLOCKS;
}

static bool grid_is_selected(const struct chip *chip) {
    return is_running(chip) && slot_now(chip) < GRIDS &&
           state_of(chip)->clock % (uint32_t)SLOT_CLOCKS < on_clocks(chip);
}

static uint32_t lit_segments(const struct chip *chip) {
    return grid_is_selected(chip) ? segments_of(chip, slot_now(chip)) : 0;
}

void et1616_show(struct chip *chip, uint64_t t_ns, struct findings *findings) {
    struct state *state = state_of(chip);
    const uint32_t grid = slot_now(chip);
    const uint64_t total_pa = (uint32_t)__builtin_popcount(lit_segments(chip)) * segment_pa(chip);
    chip_note_peak(chip, total_pa);
    if (total_pa > 0 && !state->said_current &&
        (segment_pa(chip) > SEGMENT_LIMIT_MA * PA_PER_MA ||
         total_pa > TOTAL_LIMIT_MA * PA_PER_MA)) {
        state->said_current = true;
        et1616_report_current(chip, grid, t_ns, findings);
    }
    if (grid_is_selected(chip) && (state->undefined & BIT(grid))) {
        state->undefined &= (uint8_t)~BIT(grid);
        et1616_report_unwritten_digit(chip, grid, t_ns, findings);
    }
}

static void count_clocks(struct chip *chip, uint32_t clocks, struct findings *findings) {
    struct state *state = state_of(chip);
    chip->oscillator.clocks += clocks;
    state->clock = (uint16_t)(state->clock + clocks);
    if (state->clock % SLOT_CLOCKS == 0) {
        state->clock %= FRAME_CLOCKS;
        et1616_show(chip, oscillator_ns_of_clock(&chip->oscillator, chip->oscillator.clocks),
                    findings);
    }
}

static void tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings) {
    const size_t first = (size_t)slot_now(chip) * SEGMENTS;
    const uint64_t current_pa = segment_pa(chip);
    for (uint32_t rest = lit_segments(chip); rest != 0; rest &= rest - 1) {
        pa_clocks[first + (uint32_t)__builtin_ctz(rest)] += current_pa;
    }
    count_clocks(chip, 1, findings);
}

static uint64_t clocks_to_pin_change(const struct chip *chip) {
    const uint32_t clock = state_of(chip)->clock % SLOT_CLOCKS;
    return (clock < on_clocks(chip) ? on_clocks(chip) : SLOT_CLOCKS) - clock;
}

static void add_grid_charge(struct chip *chip, uint32_t grid, uint32_t segments, uint64_t clocks) {
    for (; segments != 0; segments &= segments - 1) {
        chip_add_charge(chip, grid * SEGMENTS + (uint32_t)__builtin_ctz(segments), segment_pa(chip),
                        clocks);
    }
}

static void advance(struct chip *chip, uint64_t clocks, struct findings *findings) {
    // One frame is walked, so that every grid is seen to start; further whole frames are alike.
    const uint64_t frames = clocks >= FRAME_CLOCKS ? clocks / FRAME_CLOCKS - 1 : 0;
    for (clocks -= frames * FRAME_CLOCKS; clocks > 0;) {
        const uint64_t span = min_u64(clocks, clocks_to_pin_change(chip));
        add_grid_charge(chip, slot_now(chip), lit_segments(chip), span);
        count_clocks(chip, (uint32_t)span, findings);
        clocks -= span;
    }
    for (uint32_t grid = 0; frames > 0 && grid < GRIDS; grid++) {
        add_grid_charge(chip, grid, segments_of(chip, grid), frames * on_clocks(chip));
    }
    chip->oscillator.clocks += frames * FRAME_CLOCKS;
}

static size_t outputs(const struct chip *chip, struct led_output *lit) {
    size_t count = 0;
    for (uint32_t rest = lit_segments(chip); rest != 0; rest &= rest - 1) {
        lit[count++] = (struct led_output){segment_pa(chip), slot_now(chip) * SEGMENTS +
                                                                 (uint32_t)__builtin_ctz(rest)};
    }
    return count;
}

// As in the display timing figure, the SEGs carry a digit for its whole slot.
static uint64_t pin_levels(const struct chip *chip) {
    const uint32_t grids = (BIT(GRIDS) - 1) & ~(grid_is_selected(chip) ? BIT(slot_now(chip)) : 0);
    return grids | (is_running(chip) ? segments_of(chip, slot_now(chip)) : 0) << GRIDS;
}

static uint32_t row_clocks(const struct chip *chip) {
    (void)chip;
    return SLOT_CLOCKS;
}

static uint32_t frame_clocks(const struct chip *chip) {
    (void)chip;
    return FRAME_CLOCKS;
}

// The datasheet gives only this maximum.
static uint64_t own_current_pa(const struct chip *chip) {
    (void)chip;
    return PA_PER_MA;
}

const struct chip_for_time et1616_for_time = {
    .is_running = is_running,
    .tick = tick,
    .advance = advance,
    .outputs = outputs,
    .pin_levels = pin_levels,
    .clocks_to_pin_change = clocks_to_pin_change,
    .row_clocks = row_clocks,
    .frame_clocks = frame_clocks,
    .own_current_pa = own_current_pa,
};
