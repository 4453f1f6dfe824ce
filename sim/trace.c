#include "sim/trace.h"

#include "bus/capture/formats/vcd_writer.h"

// About a gigabyte.
enum { VCD_MOMENTS_MAX = 50000000 };

bool trace_pins(struct tape_cursor *cursor, struct board *board, uint64_t end_ns, trace_taker *take,
                void *context) {
    for (uint64_t t_ns = board->now_ns; t_ns <= end_ns;
         t_ns = min_u64(tape_next_input_ns(cursor), board_next_pin_change(board))) {
        tape_play(cursor, board, t_ns);
        struct trace_levels levels = {.lines = board->lines};
        for (uint32_t i = 0; i < board->chip_count; i++) {
            levels.pins[i] = chip_model(&board->chips[i])->for_time->pin_levels(&board->chips[i]);
        }
        if (!take(context, board, &levels)) {
            return false;
        }
    }
    return true;
}

struct dump {
    struct vcd_writer writer;
    uint32_t line_count;
    uint64_t moments;
    struct trace_levels last;
};

static bool dump_levels(void *context, const struct board *board,
                        const struct trace_levels *levels) {
    struct dump *dump = context;
    const uint64_t all = dump->moments++ == 0 ? UINT64_MAX : 0;
    uint32_t first = dump->line_count;
    vcd_change(&dump->writer, board->now_ns, 0,
               ((levels->lines ^ dump->last.lines) | all) & (BIT(first) - 1), levels->lines);
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const uint32_t count = chip_model_pin_count(chip_model(&board->chips[i]));
        vcd_change(&dump->writer, board->now_ns, first,
                   ((levels->pins[i] ^ dump->last.pins[i]) | all) & (BIT64(count) - 1),
                   levels->pins[i]);
        first += count;
    }
    dump->last = *levels;
    return dump->moments <= VCD_MOMENTS_MAX && !ferror(dump->writer.file);
}

bool trace_write_vcd(FILE *file, struct tape_cursor *cursor, struct board *board, uint64_t end_ns,
                     struct error *error) {
    struct dump dump = {.writer = vcd_begin(file),
                        .line_count = LINE_STB + (uint32_t)max_u64(1, board_strobe_count(board))};
    vcd_enter_scope(&dump.writer, "board");
    for (enum line line = 0; line < dump.line_count; line++) {
        vcd_declare(&dump.writer, line_name(line).text);
    }
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        vcd_enter_scope(&dump.writer, chip->config.id);
        for (uint32_t pin = 0; pin < chip_model_pin_count(chip_model(chip)); pin++) {
            vcd_declare(&dump.writer, chip_model_pin_name(chip_model(chip), pin).text);
        }
        vcd_leave_scope(&dump.writer);
    }
    vcd_leave_scope(&dump.writer);
    vcd_end_header(&dump.writer);
    if (!trace_pins(cursor, board, end_ns, dump_levels, &dump) && !ferror(file)) {
        return fail(error,
                    "by %s the VCD has more than the limit of 50 million changes; "
                    "choose a part with --from and --to",
                    time_format_short(board->now_ns).text);
    }
    vcd_reach(&dump.writer, end_ns);
    return true;
}
