#include "sim/recording/trace.h"

#include "bus/capture/formats/vcd_writer.h"

#include <string.h>

// About a gigabyte.
enum { VCD_MOMENTS_MAX = 50000000 };
// SYNCLK has two million edges a second, so a longer VCD has only whether it runs.
enum { SYNC_EDGES_MOST_S = 5 };
enum { SAMPLES = 200, SAMPLE_MS = 100 };

bool trace_pins(struct tape_cursor *cursor, struct board *board, uint64_t end_ns, trace_taker *take,
                void *context) {
    for (uint64_t t_ns = board->now_ns; t_ns <= end_ns;
         t_ns = min_u64(tape_next_input_ns(cursor), board_next_pin_change(board))) {
        tape_play(cursor, board, t_ns);
        struct trace_levels levels = {.nets = board->nets};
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
    uint64_t nets; // a bit for each that is written
    uint64_t moments;
    struct trace_levels last;

    // Of a cascade whose SYNCLK is written edge by edge.
    bool shows_sync_edges, sync_runs, sync_level;
    uint32_t sync_signals[2];
    struct oscillator sync_clock;
    uint128 sync_edge_beats; // of the next
};

static void set_sync(struct dump *dump, uint64_t t_ns, bool level, bool anyway) {
    for (size_t i = 0; i < COUNT_OF(dump->sync_signals); i++) {
        vcd_change(&dump->writer, t_ns, dump->sync_signals[i], anyway || level != dump->sync_level,
                   level);
    }
    dump->sync_level = level;
}

static void dump_sync_edges(struct dump *dump, uint64_t before_ns) {
    for (uint64_t t_ns = 0;
         dump->sync_runs &&
         (t_ns = oscillator_ns(&dump->sync_clock, dump->sync_edge_beats)) < before_ns;
         dump->sync_edge_beats += dump->sync_clock.beats_per_clock / 2) {
        set_sync(dump, t_ns, !dump->sync_level, false);
    }
}

// It is high in the first half of each of the follower's cycles.
static void follow_sync(struct dump *dump, const struct chip *follower, bool is_first) {
    const struct oscillator *clock = &follower->oscillator;
    const uint64_t half = clock->beats_per_clock / 2;
    const uint64_t phase = chip_is_running(follower)
                               ? clock->phase_beats
                               : (uint64_t)(clock->now_beats % clock->beats_per_clock);
    dump->sync_clock = *clock;
    dump->sync_runs = !follower->stalled;
    dump->sync_edge_beats = clock->now_beats + half - phase % half;
    set_sync(dump, follower->device.now_ns, dump->sync_runs && phase < half, is_first);
}

static bool dump_levels(void *context, const struct board *board,
                        const struct trace_levels *levels) {
    struct dump *dump = context;
    const uint64_t all = dump->moments++ == 0 ? UINT64_MAX : 0;
    uint32_t first = 0;
    dump_sync_edges(dump, board->now_ns);
    for (uint64_t rest = dump->nets; rest != 0; rest &= rest - 1, first++) {
        const int32_t net = __builtin_ctzll(rest);
        if (((levels->nets ^ dump->last.nets) | all) >> net & 1) {
            vcd_change(&dump->writer, board->now_ns, first, 1, levels->nets >> net & 1);
        }
    }
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const struct chip *chip = &board->chips[i];
        const uint32_t count = chip_model_pin_count(chip_model(chip));
        const bool has_sync_edges = dump->shows_sync_edges && chip->config.in_cascade;
        vcd_change(&dump->writer, board->now_ns, first,
                   ((levels->pins[i] ^ dump->last.pins[i]) | all) &
                       (BIT64(count - has_sync_edges) - 1),
                   levels->pins[i]);
        first += count;
        if (has_sync_edges) {
            dump->sync_signals[chip->config.sync_from != NO_CHIP] = first - 1;
        }
    }
    for (uint32_t i = 0; i < board->chip_count && dump->shows_sync_edges; i++) {
        if (board->chips[i].config.sync_from != NO_CHIP) {
            follow_sync(dump, &board->chips[i], all != 0);
        }
    }
    dump->last = *levels;
    return dump->moments <= VCD_MOMENTS_MAX && !ferror(dump->writer.file);
}

struct tally {
    struct trace_levels last;
    uint64_t changes;
};

static bool count_pin_changes(void *context, const struct board *board,
                              const struct trace_levels *levels) {
    struct tally *tally = context;
    tally->changes +=
        memcmp(tally->last.pins, levels->pins, board->chip_count * sizeof *levels->pins) != 0;
    tally->last = *levels;
    return true;
}

// The samples are unevenly spaced, so as not to fall in step with a blinking display. Each stretch
// counts at the rate of its quieter end, and a tenth is taken off.
uint64_t trace_guess_scan_moments(const struct playback *playback, struct playhead *head,
                                  uint64_t from_ns, uint64_t to_ns) {
    const uint64_t sample_ns = SAMPLE_MS * NS_PER_MS;
    const uint64_t stretch_ns = (to_ns - from_ns) / SAMPLES;
    uint64_t seed = 1;
    uint64_t before = 0;
    uint128 sum = 0;
    for (uint32_t i = 0; i < SAMPLES && stretch_ns > 2 * sample_ns; i++) {
        struct tally tally = {0};
        const uint64_t t_ns =
            from_ns + i * stretch_ns + random_next(&seed) % (stretch_ns - sample_ns);
        if (playback_seek(playback, head, t_ns)) {
            trace_pins(&head->cursor, &head->board, t_ns + sample_ns, count_pin_changes, &tally);
        }
        // The first look is no change.
        tally.changes -= tally.changes > 0;
        sum += min_u64(before, tally.changes);
        before = tally.changes;
    }
    return (uint64_t)(sum * stretch_ns / sample_ns * 9 / 10);
}

bool trace_fits_vcd(uint64_t moments, struct error *error) {
    return moments <= VCD_MOMENTS_MAX ||
           fail(error, "the VCD would have more than the limit of 50 million changes; "
                       "choose a part with --from and --to");
}

bool trace_write_vcd(FILE *file, struct tape_cursor *cursor, struct board *board, uint64_t end_ns,
                     struct error *error) {
    struct dump dump = {.writer = vcd_begin(file),
                        .shows_sync_edges = end_ns - board->now_ns <= SYNC_EDGES_MOST_S * NS_PER_S,
                        .nets = (BIT64(LINE_STB + 1) - 1) | board_used_nets(board)};
    vcd_enter_scope(&dump.writer, "board");
    for (uint64_t rest = dump.nets; rest != 0; rest &= rest - 1) {
        vcd_declare(&dump.writer, net_name((uint32_t)__builtin_ctzll(rest)).text);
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
    dump_sync_edges(&dump, end_ns);
    vcd_reach(&dump.writer, end_ns);
    return true;
}
