// Tables with a row for each sample or change: logic analyzers' and oscilloscopes' CSV.
#include "bus/capture/formats/csv/columns.h"
#include "bus/capture/formats/csv/kinds.h"
#include "bus/capture/input/analog.h"

#include <stdlib.h>
#include <string.h>

enum { REPEATED_ROW_SIZE = 256 };

struct levels {
    struct table *table;
    struct table_columns columns;

    struct threshold thresholds[CHANNELS_MAX];
};

struct position {
    struct table_clock clock;
    uint64_t rows;
    uint64_t sample;
};

// sigrok counts in the largest unit that is no longer than a sample, and some versions add up a
// truncated period. Counting samples instead keeps that drift out.
static uint64_t sigrok_samples(uint64_t units, uint64_t rate_hz) {
    uint64_t units_per_s = 1000;
    while (units_per_s < rate_hz) {
        units_per_s *= 1000;
    }
    const uint64_t period = units_per_s / rate_hz;
    return units % period == 0
               ? units / period
               : (uint64_t)(((uint128)units * rate_hz + units_per_s / 2) / units_per_s);
}

static bool read_time(const struct table_columns *columns, const struct row *row,
                      struct position *position, uint64_t *t_ns, struct error *error) {
    const char *cell = row->cells[columns->time_column];
    const bool in_units = columns->time_kind == TIME_IN_UNITS;
    const int128 before = position->clock.last_ps;
    int128 value = position->rows++;
    if (columns->time_kind != TIME_BY_ROW &&
        !table_time(cell, in_units ? columns->time_decimals : 0, &value)) {
        return fail(error, "\"%.40s\" is not a time", cell);
    }
    if (!table_clock_reach(&position->clock, value, t_ns, error)) {
        return false;
    }
    if (in_units) {
        return true;
    }
    if (value - position->clock.first_ps > INT64_MAX) {
        return capture_fail_too_long(error);
    }
    if (columns->time_kind != TIME_BY_SIGROK) {
        position->sample = (uint64_t)(value - position->clock.first_ps);
    } else if (position->rows > 1) {
        position->sample += sigrok_samples((uint64_t)(value - before), columns->rate_hz);
    }
    *t_ns = time_of_index(position->sample, columns->rate_hz);
    return *t_ns != TIME_NEVER || capture_fail_too_long(error);
}

static bool read_volts(const char *cell, float *volts) {
    int128 microvolts = 0;
    const bool ok = number_parse(cell, 6, &microvolts);
    *volts = (float)microvolts / 1e6F;
    return ok;
}

static bool read_levels(struct capture *capture, const struct levels *levels, const struct row *row,
                        struct error *error) {
    const struct table_columns *columns = &levels->columns;
    uint64_t high = 0;
    uint64_t unknown = 0;
    if (columns->word_radix != 0 &&
        !number_parse_whole(row->cells[columns->first_channel], columns->word_radix, &high)) {
        return fail(error, "\"%.40s\" is not a number in base %u",
                    row->cells[columns->first_channel], columns->word_radix);
    }
    for (uint64_t rest = columns->word_radix == 0 ? capture->wanted : 0; rest != 0;
         rest &= rest - 1) {
        const uint64_t bit = rest & -rest;
        const size_t channel = (size_t)__builtin_ctzll(rest);
        const char *cell = columns->first_channel + channel < row->count
                               ? row->cells[columns->first_channel + channel]
                               : "";
        const struct threshold threshold = levels->thresholds[channel];
        float volts = 0;
        if (!(capture->analog & bit) && (cell[0] | 1) == '1' && cell[1] == '\0') {
            if (cell[0] == '1') {
                high |= bit;
            }
        } else if ((capture->analog & bit) && read_volts(cell, &volts)) {
            if ((capture->known & bit ? threshold_level(threshold, volts, capture->levels & bit)
                                      : threshold_first_level(threshold, volts))) {
                high |= bit;
            }
        } else if ((capture->analog & bit) && cell[0] == '\0') {
            high |= capture->levels & bit;
            unknown |= ~capture->known & bit;
        } else if (read_volts(cell, &volts) && (volts == 0 || volts == 1)) {
            if (volts == 1) {
                high |= bit;
            }
        } else if (text_equal_nocase(cell, "z")) {
            high |= bit;
        } else if (columns->lenient || text_equal_nocase(cell, "x")) {
            unknown |= bit;
        } else {
            return fail(error, "\"%.40s\" in column \"%s\" is not a level", cell,
                        capture->channels[channel].name);
        }
    }
    capture_emit(capture, capture->wanted, high, unknown);
    return true;
}

static bool check_width(const struct capture *capture, const struct levels *levels, struct row *row,
                        struct error *error) {
    const struct table_columns *columns = &levels->columns;
    int128 number = 0;
    const bool may_have_commas =
        row->count > columns->count && levels->table->separator == ',' &&
        columns->time_kind == TIME_IN_UNITS &&
        table_has_split_decimal(row, columns->time_column, columns->count) &&
        (number_parse(row->cells[columns->count], 0, &number) ||
         table_is_weak_level(row->cells[columns->count]));
    if (may_have_commas) {
        table_join_decimal(row, columns->time_column);
    }
    // Notes may stand beside the table; but not a further number right after it, which is two rows
    // run together or a value cut in two.
    if (row->count > columns->count && number_parse(row->cells[columns->count], 0, &number)) {
        return fail(error,
                    "the row has %zu cells, but the table has %zu columns. "
                    "If commas mark decimals too, save it with semicolons",
                    row->count, columns->count);
    }
    const bool may_be_short =
        (capture->analog != 0 || columns->lenient) && row->count > columns->time_column;
    return row->count >= columns->needed || may_be_short ||
           fail(error, "the row has %zu cells of %zu; the file is cut short or damaged", row->count,
                columns->count);
}

static bool find_thresholds(struct capture *capture, struct levels *levels, struct error *error) {
    struct histogram *histograms = calloc(capture->channel_count, sizeof *histograms);
    const bool ok =
        histograms != NULL ? table_rewind(levels->table, error) : fail(error, "out of memory");
    struct row row;
    struct error ignored;
    while (ok && !capture_is_pressing(capture) && table_next(levels->table, &row) &&
           check_width(capture, levels, &row, &ignored)) {
        for (uint64_t rest = capture->analog; rest != 0; rest &= rest - 1) {
            const size_t column = levels->columns.first_channel + (size_t)__builtin_ctzll(rest);
            float volts = 0;
            if (column < row.count && read_volts(row.cells[column], &volts)) {
                histogram_add(&histograms[__builtin_ctzll(rest)], volts);
            }
        }
    }
    for (uint64_t rest = ok ? capture->analog : 0; rest != 0; rest &= rest - 1) {
        levels->thresholds[__builtin_ctzll(rest)] =
            histogram_threshold(&histograms[__builtin_ctzll(rest)]);
    }
    free(histograms);
    return ok;
}

// With a row for each sample and no time, most rows are the one before over again.
static size_t copy_next_line(const struct stream *stream, char line[REPEATED_ROW_SIZE]) {
    const char *end = memchr(stream->at, stream->newline,
                             min_u64(REPEATED_ROW_SIZE, (uint64_t)(stream->end - stream->at)));
    const size_t length = end != NULL ? (size_t)(end - stream->at) + 1 : 0;
    memcpy(line, stream->at, length);
    return length;
}

static bool read_table(struct capture *capture, struct error *error) {
    struct levels *levels = capture->reader;
    struct table *table = levels->table;
    const bool by_row = levels->columns.time_kind == TIME_BY_ROW;
    struct position position = {0};
    struct row row;
    char line[REPEATED_ROW_SIZE];
    if (!table_rewind(table, error)) {
        return false;
    }
    while (!capture->stopped) {
        const size_t length = by_row ? copy_next_line(table->stream, line) : 0;
        const uint64_t line_before = table->stream->line;
        uint64_t t_ns = 0;
        if (!table_next(table, &row)) {
            break;
        }
        if (!check_width(capture, levels, &row, error) ||
            !read_time(&levels->columns, &row, &position, &t_ns, error)) {
            return table_fail_here(table, error);
        }
        capture_reach(capture, max_u64(t_ns, capture->end_ns));
        if (!read_levels(capture, levels, &row, error)) {
            return table_fail_here(table, error);
        }
        if (length > 0 && table->stream->line == line_before + 1) {
            position.rows += stream_skip_repeats(table->stream, line, length);
        }
    }
    // With one time on every row, no level was ever handed on for a pulse to be counted against.
    if (!by_row && capture->end_ns == 0 && position.rows > 2) {
        capture->merged_pulses = position.rows / 2;
    }
    if (by_row && position.rows > 0 &&
        time_of_index(position.rows, levels->columns.rate_hz) != TIME_NEVER) {
        capture_reach(capture, time_of_index(position.rows, levels->columns.rate_hz));
    }
    return stream_finish(table->stream, error);
}

static void close_levels(void *reader) {
    free(((struct levels *)reader)->table);
    free(reader);
}

bool table_open_levels(struct capture *capture, struct table *table, struct error *error) {
    static const struct capture_format format = {read_table, close_levels};
    struct levels *levels = calloc(1, sizeof *levels);
    if (levels == NULL) {
        free(table);
        return fail(error, "out of memory");
    }
    levels->table = table;
    capture->format = &format;
    capture->reader = levels;
    return table_columns_find(capture, table, &levels->columns, error) &&
           (capture->analog == 0 || find_thresholds(capture, levels, error));
}
