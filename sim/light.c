#include "sim/light.h"

#include <string.h>

static double average_ma(uint128 charge, uint128 beats) {
    if (beats == 0 || charge == 0) {
        return 0;
    }
    const uint128 whole_pa = charge / beats;
    return ((double)whole_pa + (double)(charge % beats) / (double)beats) / (double)PA_PER_MA;
}

void light_mark(const struct chip *chip, struct light_mark *mark) {
    mark->beats[chip->device.index] = chip->oscillator.now_beats;
    memcpy(mark->charge + chip->led_offset, chip_charge(chip),
           chip_model(chip)->led_count * sizeof *mark->charge);
}

void light_since(const struct chip *chip, const struct light_mark *mark, double *ma) {
    const uint128 beats = chip->oscillator.now_beats - mark->beats[chip->device.index];
    const uint128 *before = mark->charge + chip->led_offset;
    for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
        ma[led] = average_ma(chip_charge(chip)[led] - before[led], beats);
    }
}

void light_of_frame(const struct chip *chip, double *ma) {
    struct chip_copy room;
    struct chip *copy = chip_copy(&room, chip);
    struct light_mark mark;
    const uint128 frame_beats = chip_settle(copy);
    light_mark(copy, &mark);
    chip_run(copy, frame_beats, ENGINE_FAST, NULL);
    light_since(copy, &mark, ma);
}

void light_of_board(const struct board *board, struct light *light) {
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        light_of_frame(chip, light->ma + chip->led_offset);
    }
}

void light_of_moment(const struct chip *chip, double *ma) {
    struct led_output outputs[LEDS_MAX];
    memset(ma, 0, chip_model(chip)->led_count * sizeof *ma);
    for (size_t i = chip_model(chip)->for_time->outputs(chip, outputs); i-- > 0;) {
        ma[outputs[i].led] += (double)outputs[i].current_pa / (double)PA_PER_MA;
    }
}

size_t light_size(const struct board *board) {
    size_t count = 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        count += chip_model(&board->chips[i])->led_count;
    }
    return count * sizeof(double);
}

uint64_t light_frame_ns(const struct chip *chip) {
    return oscillator_duration_ns(&chip->oscillator,
                                  chip_model(chip)->for_time->frame_clocks(chip));
}

struct supply light_supply(const struct chip *chip) {
    const struct chip_model *model = chip_model(chip);
    const uint128 charge = chip->own_charge + chip_led_charge(chip);
    const bool scans = chip_is_running(chip) && !chip->stalled &&
                       model->for_time->clocks_to_pin_change(chip) != CLOCKS_NEVER;
    const double frame_beats =
        (double)model->for_time->frame_clocks(chip) * (double)chip->oscillator.beats_per_clock;
    return (struct supply){
        .refresh_hz =
            scans ? (double)NS_PER_S * (double)chip->oscillator.beats_per_ns / frame_beats : 0,
        .average_ma = average_ma(charge, chip->oscillator.now_beats),
        .peak_ma = average_ma(chip->peak_pa, 1)};
}
