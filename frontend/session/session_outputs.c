#include "frontend/session/session_outputs.h"

#include "frontend/draw/plot.h"
#include "frontend/pictures/png_file.h"
#include "frontend/pictures/terminal.h"
#include "sim/trace.h"

#include <stdlib.h>
#include <string.h>

enum { PICTURE_WIDTH = 800, GIF_WIDTH = 480 };

bool session_outputs_need_tape(const struct options *options) {
    const char *const *paths = options->outputs;
    return paths[OUTPUT_VCD] != NULL || paths[OUTPUT_GIF] != NULL || paths[OUTPUT_PLOT] != NULL ||
           options->animate || (paths[OUTPUT_PNG] != NULL && options->to_ns != TIME_NEVER);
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
                        PLOT_SERIES_MAX, model->type, model->first_led,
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

static bool write_vcd(const struct session *session, struct film *film, FILE *file,
                      struct error *error) {
    (void)session;
    return film_rewind(film, error) &&
           trace_write_vcd(file, &film->cursor, &film->board, film->to_ns, error);
}

static bool write_png(const struct session *session, struct film *film, FILE *file,
                      struct error *error) {
    const struct board *board = &session->board;
    if (film->to_ns < board->now_ns) {
        if (!film_rewind(film, error)) {
            return false;
        }
        tape_play(&film->cursor, &film->board, film->to_ns);
        board = &film->board;
    }
    light_of_board(board, film->lights);
    return png_file_write_panels(file, film->panel, board, (const struct light *[]){film->lights},
                                 NULL, 1, width_or(session, PICTURE_WIDTH), error);
}

static bool write_gif(const struct session *session, struct film *film, FILE *file,
                      struct error *error) {
    return film_rewind(film, error) &&
           film_write_gif(film, file, width_or(session, GIF_WIDTH), error);
}

static bool write_plot(const struct session *session, struct film *film, FILE *file,
                       struct error *error) {
    struct plot plot;
    if (!choose_series(session, &plot, error) || !film_rewind(film, error)) {
        return false;
    }
    plot.from_ns = film->from_ns;
    plot.to_ns = film->to_ns;
    plot_collect(&plot, &film->cursor, &film->board, &film->scratch);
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

static bool write_all(struct session *session, struct film *film, struct error *error) {
    static bool (*const writers[])(const struct session *, struct film *, FILE *,
                                   struct error *) = {[OUTPUT_VCD] = write_vcd,
                                                      [OUTPUT_PNG] = write_png,
                                                      [OUTPUT_GIF] = write_gif,
                                                      [OUTPUT_PLOT] = write_plot};
    if (film->from_ns > film->to_ns && session->tape.file != NULL && !session->options->view) {
        return fail(error, "--from is past the end of the run, at %s",
                    time_format(film->to_ns).text);
    }
    film->from_ns = min_u64(film->from_ns, film->to_ns);
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        struct output *output = &session->outputs[i];
        if (output->file != NULL &&
            (!writers[i](session, film, output->file, error) || !output_commit(output, error))) {
            return false;
        }
    }
    if (session->options->animate && film_rewind(film, error)) {
        terminal_animate(options_console(session->options), film);
    }
    return true;
}

bool session_outputs_write(struct session *session, struct error *error) {
    struct film *film = malloc(sizeof *film);
    if (film == NULL) {
        return fail(error, "out of memory");
    }
    film->tape = session->tape.file;
    film->begin_offset = session->tape.begin_offset;
    film->panel = &session->setup->panel;
    film->from_ns = session->options->from_ns;
    film->to_ns = min_u64(session->options->to_ns, session->board.now_ns);
    film->fps = (uint32_t)session->options->fps;
    const bool ok = write_all(session, film, error);
    free(film);
    return ok;
}
