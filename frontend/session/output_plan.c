#include "frontend/session/output_plan.h"

#include "frontend/pictures/animation.h"
#include "sim/recording/trace.h"

#include <stdlib.h>
#include <string.h>

bool output_plan_needs_tape(const struct options *options) {
    const char *const *paths = options->outputs;
    return paths[OUTPUT_VCD] != NULL || paths[OUTPUT_GIF] != NULL || paths[OUTPUT_PLOT] != NULL ||
           options->animate || (paths[OUTPUT_PNG] != NULL && options->to_ns != TIME_NEVER);
}

void output_plan_span(const struct options *options, uint64_t *from_ns, uint64_t *to_ns) {
    const char *const *paths = options->outputs;
    const bool is_unbounded =
        paths[OUTPUT_VCD] != NULL || paths[OUTPUT_PLOT] != NULL || options->animate;
    const bool has_still = paths[OUTPUT_PNG] != NULL && options->to_ns != TIME_NEVER;
    *from_ns = is_unbounded || paths[OUTPUT_GIF] != NULL ? options->from_ns : options->to_ns;
    *to_ns = options->to_ns;
    if (!is_unbounded && !has_still) {
        *to_ns = min_u64(*to_ns, *from_ns + time_of_index(GIF_FRAMES_MAX, options->fps));
    }
    // The last exposure looks a little further.
    *to_ns = *to_ns != TIME_NEVER ? *to_ns + NS_PER_S : TIME_NEVER;
}

bool output_plan_starts_in_time(const struct options *options, uint64_t end_ns,
                                struct error *error) {
    return options->from_ns <= end_ns || options->view || !output_plan_needs_tape(options) ||
           fail(error, "--from is past the end of the run, at %s", time_format(end_ns).text);
}

bool output_plan_fits(const struct options *options, struct run_extent extent,
                      struct error *error) {
    const uint64_t to_ns = min_u64(options->to_ns, extent.least_ns);
    const bool is_whole = options->from_ns == 0 && options->to_ns == TIME_NEVER;
    return output_plan_starts_in_time(options, extent.most_ns, error) &&
           (options->outputs[OUTPUT_GIF] == NULL ||
            animation_fits_gif(to_ns - min_u64(to_ns, options->from_ns), (uint32_t)options->fps,
                               error)) &&
           (options->outputs[OUTPUT_VCD] == NULL || !is_whole ||
            trace_fits_vcd(extent.least_edges, error));
}

// "7", "0,6,12" or "lead:0,6"
static bool choose_leds(const struct board_config *board, const char *words, struct plot *plot,
                        struct error *error) {
    const char *colon = strrchr(words, ':');
    char id[CHIP_ID_SIZE];
    text_format(id, sizeof id, "%.*s", colon != NULL ? (int)(colon - words) : 0, words);
    const int32_t chip = colon != NULL || board->chip_count > 1 ? board_config_find(board, id) : 0;
    if (chip == NO_CHIP) {
        return fail(error, "--led %s: name a chip of the board first, as in %s:1", words,
                    board->chips[0].id);
    }
    const struct chip_model *model = board_config_model(board, (uint32_t)chip);
    for (const char *at = colon != NULL ? colon + 1 : words;;) {
        char *end = NULL;
        const uint64_t led = strtoull(at, &end, 10) - model->first_led;
        if (!is_digit(*at) || led >= model->led_count || (*end != ',' && *end != '\0') ||
            plot->count == PLOT_SERIES_MAX) {
            return fail(error, "--led %s: give up to %d LEDs of the %s, from %u to %u", words,
                        PLOT_SERIES_MAX, model->device.type, model->first_led,
                        model->first_led + model->led_count - 1U);
        }
        plot->series[plot->count].chip = (uint32_t)chip;
        plot->series[plot->count++].led = (uint32_t)led;
        if (*end == '\0') {
            return true;
        }
        at = end + 1;
    }
}

bool output_plan_series(const struct options *options, const struct board_config *board,
                        struct plot *plot, struct error *error) {
    bool ok = true;
    plot->count = 0;
    for (size_t i = 0; i < options->leds.count && ok; i++) {
        ok = choose_leds(board, options->leds.items[i], plot, error);
    }
    return ok;
}
