#include "frontend/session/output_files.h"

#include "frontend/draw/plot.h"
#include "frontend/pictures/font_file.h"
#include "frontend/pictures/png_file.h"
#include "frontend/pictures/svg_file.h"
#include "frontend/pictures/terminal.h"
#include "frontend/session/output_plan.h"
#include "sim/recording/trace.h"

#include <stdlib.h>
#include <string.h>

enum { PICTURE_WIDTH = 800, GIF_WIDTH = 480 };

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
    const struct board *board = &session->run.board;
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
    if (!output_plan_series(session->options, &session->setup->board, &plot, error) ||
        !animation_rewind(animation, error)) {
        return false;
    }
    plot.from_ns = animation->from_ns;
    plot.to_ns = animation->to_ns;
    plot_collect(&plot, &animation->playback, &animation->head, &animation->scratch);
    const int32_t width = width_or(session, PICTURE_WIDTH);
    const char *suffix = strrchr(session->options->outputs[OUTPUT_PLOT], '.');
    if (suffix == NULL || !text_equal_nocase(suffix, ".png")) {
        svg_file_write(file, &plot, width, width * 2 / 5);
        return true;
    }
    struct canvas canvas = {0};
    struct font *font = font_find(error);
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
    if (!output_plan_starts_in_time(session->options, animation->to_ns, error)) {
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

bool output_files_write(struct session *session, struct error *error) {
    struct animation *animation = malloc(sizeof *animation);
    if (animation == NULL) {
        return fail(error, "out of memory");
    }
    animation->playback = (struct playback){.storage = files_as_storage(session->tape_file)};
    animation->head.cursor.playback = NULL;
    if (output_plan_needs_tape(session->options)) {
        playback_follow(&animation->playback);
    }
    animation->panel = &session->setup->panel;
    animation->from_ns = session->options->from_ns;
    animation->to_ns = min_u64(session->options->to_ns, session->run.board.now_ns);
    animation->fps = (uint32_t)session->options->fps;
    const bool ok = write_all(session, animation, error);
    playback_close(&animation->playback);
    free(animation);
    return ok;
}
