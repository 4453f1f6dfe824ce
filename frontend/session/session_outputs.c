#include "frontend/session/session_outputs.h"

#include "frontend/draw/plot.h"
#include "frontend/pictures/png_file.h"
#include "frontend/pictures/terminal.h"
#include "sim/recording/trace.h"

#include <stdlib.h>
#include <string.h>

enum { PICTURE_WIDTH = 800, GIF_WIDTH = 480 };

bool session_outputs_need_tape(const struct options *options) {
    const char *const *paths = options->outputs;
    return paths[OUTPUT_VCD] != NULL || paths[OUTPUT_GIF] != NULL || paths[OUTPUT_PLOT] != NULL ||
           options->animate || (paths[OUTPUT_PNG] != NULL && options->to_ns != TIME_NEVER);
}

void session_outputs_span(const struct options *options, uint64_t *from_ns, uint64_t *to_ns) {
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

static bool starts_in_time(const struct options *options, uint64_t end_ns, struct error *error) {
    return options->from_ns <= end_ns || options->view || !session_outputs_need_tape(options) ||
           fail(error, "--from is past the end of the run, at %s", time_format(end_ns).text);
}

bool session_outputs_fit(const struct options *options, struct run_extent extent,
                         struct error *error) {
    const uint64_t to_ns = min_u64(options->to_ns, extent.least_ns);
    const bool is_whole = options->from_ns == 0 && options->to_ns == TIME_NEVER;
    return starts_in_time(options, extent.most_ns, error) &&
           (options->outputs[OUTPUT_GIF] == NULL ||
            animation_fits_gif(to_ns - min_u64(to_ns, options->from_ns), (uint32_t)options->fps,
                               error)) &&
           (options->outputs[OUTPUT_VCD] == NULL || !is_whole ||
            trace_fits_vcd(extent.least_edges, error));
}

// "7", "0,6,12" or "lead:0,6"
static bool choose_leds(const struct session *session, const char *words, struct plot *plot,
                        struct error *error) {
    const char *colon = strrchr(words, ':');
    char id[CHIP_ID_SIZE];
    text_format(id, sizeof id, "%.*s", colon != NULL ? (int)(colon - words) : 0, words);
    const int32_t chip = colon != NULL || session->board.chip_count > 1
                             ? board_config_find(&session->setup->board, id)
                             : 0;
    if (chip == NO_CHIP) {
        return fail(error, "--led %s: name a chip of the board first, as in %s:1", words,
                    session->board.chips[0].config.id);
    }
    const struct chip_model *model = chip_model(&session->board.chips[chip]);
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

static bool choose_series(const struct session *session, struct plot *plot, struct error *error) {
    bool ok = true;
    plot->count = 0;
    for (size_t i = 0; i < session->options->leds.count && ok; i++) {
        ok = choose_leds(session, session->options->leds.items[i], plot, error);
    }
    return ok;
}

bool session_outputs_open(struct session *session, struct error *error) {
    struct plot plot;
    bool ok = choose_series(session, &plot, error);
    // A reload is only for the window.
    for (size_t i = 0; i < COUNT_OF(session->outputs) && ok && getenv(RELOAD_VARIABLE) == NULL;
         i++) {
        ok = session->options->outputs[i] == NULL ||
             output_open(&session->outputs[i], session->options->outputs[i], error);
    }
    return ok;
}

static int32_t width_or(const struct session *session, int32_t usual) {
    return session->options->width != 0 ? (int32_t)session->options->width : usual;
}

// Of those between the first key and the last in the span.
static uint64_t least_moments(struct animation *animation) {
    const size_t first = playback_key_by(&animation->playback, animation->from_ns) + 1;
    const size_t last = playback_key_by(&animation->playback, animation->to_ns);
    if (first >= last || !playback_load(&animation->playback, first, &animation->head)) {
        return 0;
    }
    const uint64_t before = animation->head.cursor.key.moments;
    playback_load(&animation->playback, last, &animation->head);
    return animation->head.cursor.key.moments - before;
}

static bool write_vcd(const struct session *session, struct animation *animation, FILE *file,
                      struct error *error) {
    (void)session;
    const uint64_t of_scan = trace_guess_scan_moments(&animation->playback, &animation->head,
                                                      animation->from_ns, animation->to_ns);
    return trace_fits_vcd(least_moments(animation) + of_scan, error) &&
           animation_rewind(animation, error) &&
           trace_write_vcd(file, &animation->head.cursor, &animation->head.board, animation->to_ns,
                           error);
}

static bool write_png(const struct session *session, struct animation *animation, FILE *file,
                      struct error *error) {
    const struct board *board = &session->board;
    if (animation->to_ns < board->now_ns) {
        if (!animation_go_to(animation, animation->to_ns, error)) {
            return false;
        }
        board = &animation->head.board;
    }
    light_of_board(board, &animation->light);
    return png_file_write_panels(file, animation->panel, board,
                                 (const struct light *[]){&animation->light}, NULL, 1,
                                 width_or(session, PICTURE_WIDTH), error);
}

static bool write_gif(const struct session *session, struct animation *animation, FILE *file,
                      struct error *error) {
    return animation_rewind(animation, error) &&
           animation_write_gif(animation, file, width_or(session, GIF_WIDTH), error);
}

static bool write_plot(const struct session *session, struct animation *animation, FILE *file,
                       struct error *error) {
    struct plot plot;
    if (!choose_series(session, &plot, error) || !animation_rewind(animation, error)) {
        return false;
    }
    plot.from_ns = animation->from_ns;
    plot.to_ns = animation->to_ns;
    plot_collect(&plot, &animation->playback, &animation->head, &animation->scratch);
    const int32_t width = width_or(session, PICTURE_WIDTH);
    const char *suffix = strrchr(session->options->outputs[OUTPUT_PLOT], '.');
    if (suffix == NULL || !text_equal_nocase(suffix, ".png")) {
        plot_write_svg(&plot, file, width, width * 2 / 5);
        return true;
    }
    struct canvas canvas = {0};
    struct font *font = font_open(error);
    bool ok = font != NULL && canvas_open(&canvas, width, width * 2 / 5, error);
    if (ok) {
        const struct pen pen = plot_canvas_pen(&canvas, font);
        canvas_fill(&canvas, canvas.clip, COLOR_SURFACE);
        plot_draw(&plot, &pen, canvas.clip);
        ok = png_file_write(file, &canvas, error);
    }
    canvas_close(&canvas);
    font_close(font);
    return ok;
}

static bool write_all(struct session *session, struct animation *animation, struct error *error) {
    static bool (*const writers[])(const struct session *, struct animation *, FILE *,
                                   struct error *) = {[OUTPUT_VCD] = write_vcd,
                                                      [OUTPUT_PNG] = write_png,
                                                      [OUTPUT_GIF] = write_gif,
                                                      [OUTPUT_PLOT] = write_plot};
    if (!starts_in_time(session->options, animation->to_ns, error)) {
        return false;
    }
    animation->from_ns = min_u64(animation->from_ns, animation->to_ns);
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        struct output *output = &session->outputs[i];
        if (output->file != NULL && (!writers[i](session, animation, output->file, error) ||
                                     !output_commit(output, error))) {
            return false;
        }
    }
    if (session->options->animate && animation_rewind(animation, error)) {
        terminal_animate(options_console(session->options), animation);
    }
    return true;
}

bool session_outputs_write(struct session *session, struct error *error) {
    struct animation *animation = malloc(sizeof *animation);
    if (animation == NULL) {
        return fail(error, "out of memory");
    }
    animation->playback = (struct playback){.storage = files_as_storage(session->tape_file)};
    animation->head.cursor.playback = NULL;
    if (session_outputs_need_tape(session->options)) {
        playback_follow(&animation->playback);
    }
    animation->panel = &session->setup->panel;
    animation->from_ns = session->options->from_ns;
    animation->to_ns = min_u64(session->options->to_ns, session->board.now_ns);
    animation->fps = (uint32_t)session->options->fps;
    const bool ok = write_all(session, animation, error);
    playback_close(&animation->playback);
    free(animation);
    return ok;
}
