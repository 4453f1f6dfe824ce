#include "bus/capture/input/table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

char table_separator_of(const char *line) {
    bool quoted = false;
    char found = ' ';
    for (const char *at = line; *at != '\0'; at++) {
        quoted ^= *at == '"';
        if (!quoted && (*at == ';' || (*at == '\t' && (at == line || at[-1] != ',') &&
                                       at[1] != ',' && at[1] != ';' && at[1] != '\0'))) {
            return *at;
        }
        if (!quoted && (*at == ',' || *at == '|')) {
            found = *at;
        }
    }
    return found;
}

static inline bool is_blank(char c, char separator) {
    return c <= ' ' && (c == ' ' || c == '\r' || (c == '\t' && separator != '\t'));
}

// Closes the gaps that doubled quotes leave. Returns what follows the closing quote.
static char *unquote(char *at, char **cell_end) {
    char *to = at++;
    while (*at != '\0' && (*at != '"' || *++at == '"')) {
        *to++ = *at++;
    }
    *cell_end = to;
    return at;
}

void table_split(char *line, size_t length, char separator, struct row *row) {
    size_t count = 0;
    row->count = 0;
    line[length] = '\0';
    for (char *at = line; count < CELLS_MAX; at++) {
        while (is_blank(*at, separator)) {
            at++;
        }
        char *cell = at;
        char *end = NULL;
        if (*at == '"') {
            at = unquote(at, &end);
        }
        while (*at != separator && *at != '\0') {
            at++;
        }
        // A quoted space is a byte in ASCII.
        const bool is_space = end == cell + 1 && *cell == ' ' && separator == ',' && count >= 4;
        if (end == NULL) {
            end = at;
        }
        while (end > cell && !is_space && is_blank(end[-1], separator)) {
            end--;
        }
        const bool last = *at == '\0';
        *end = '\0';
        while (*cell == ' ' && !is_space) {
            cell++;
        }
        row->cells[count++] = cell;
        if (*cell != '\0') {
            row->count = count;
        }
        if (last) {
            break;
        }
    }
    if (count < CELLS_MAX) {
        row->cells[count] = "";
    }
}

bool table_rewind(struct table *table, struct error *error) {
    size_t length = 0;
    if (!stream_rewind(table->stream, error)) {
        return false;
    }
    while (table->stream->line + 1 < table->first_data_line &&
           stream_line(table->stream, &length) != NULL) {
    }
    return true;
}

// A spreadsheet's #VALUE! or #### stands where a number was.
static bool is_comment(const struct row *row) {
    const char *first = row->cells[0];
    const bool is_error = strchr(first, ' ') == NULL && strchr(first, ':') == NULL &&
                          (row->count > 1 || strchr("!?", first[strlen(first) - 1]) != NULL);
    return first[0] == ';' || first[0] == '\x1A' || (first[0] == '#' && !is_error);
}

static bool is_only_beside(const struct table *table, const struct row *row) {
    size_t blank = 0;
    while (blank < row->count && row->cells[blank][0] == '\0') {
        blank++;
    }
    return table->width > 0 && blank >= table->width;
}

bool table_next(struct table *table, struct row *row) {
    size_t length = 0;
    for (char *line = NULL; (line = stream_line(table->stream, &length)) != NULL;) {
        table_split(line, length, table->separator, row);
        if (row->count > 0 &&
            (is_digit(row->cells[0][0]) ||
             (row->cells[0][0] != '\0' ? !is_comment(row) : !is_only_beside(table, row)))) {
            return true;
        }
    }
    return false;
}

bool table_fail_here(const struct table *table, struct error *error) {
    error_prefix(error, "line %" PRIu64, table->stream->line);
    return false;
}

static bool read_digits(const char **at, size_t count, const char *then, int *value) {
    *value = 0;
    for (size_t i = 0; i < count; i++, ++*at) {
        if (!is_digit(**at)) {
            return false;
        }
        *value = *value * 10 + (**at - '0');
    }
    return then == NULL || (**at != '\0' && strchr(then, *(*at)++) != NULL);
}

struct date {
    int year, month, day, hour, minute;
};

// From some day long ago. Years are counted from March, so that a leap day comes last.
static int64_t days_of(const struct date *date) {
    const int64_t year = date->year - (date->month < 3);
    return year * 365 + year / 4 - year / 100 + year / 400 +
           ((date->month + 9) % 12 * 153 + 2) / 5 + date->day;
}

// "2031-03-04T09:15:59.123456789+01:00". The seconds stay apart from the date: a double has
// too few digits.
static bool read_iso_time(const char *at, int128 *ps) {
    struct date date = {0};
    if (!read_digits(&at, 4, "-", &date.year) || !read_digits(&at, 2, "-", &date.month) ||
        !read_digits(&at, 2, "Tt ", &date.day) || !read_digits(&at, 2, ":", &date.hour) ||
        !read_digits(&at, 2, ":", &date.minute) || (at = number_scan(at, 12, ps)) == NULL) {
        return false;
    }
    if (*at == '+' || *at == '-') {
        const int sign = *at++ == '+' ? 1 : -1;
        int hours = 0;
        int minutes = 0;
        if (!read_digits(&at, 2, NULL, &hours) ||
            (at += *at == ':', *at != '\0' && !read_digits(&at, 2, NULL, &minutes))) {
            return false;
        }
        date.minute -= sign * (hours * 60 + minutes);
    }
    *ps +=
        (((int128)days_of(&date) * 24 + date.hour) * 60 + date.minute) * 60 * NS_PER_S * PS_PER_NS;
    return *at == '\0' || text_equal_nocase(at, "z");
}

bool table_time(const char *cell, int32_t decimals, int128 *ps) {
    return number_parse(cell, decimals, ps) || read_iso_time(cell, ps);
}

void table_join_decimal(struct row *row, size_t column) {
    char *first = (char *)row->cells[column];
    const size_t length = strlen(first);
    first[length] = '.';
    memmove(first + length + 1, row->cells[column + 1], strlen(row->cells[column + 1]) + 1);
    row->count--;
    memmove(&row->cells[column + 1], &row->cells[column + 2],
            (row->count - column - 1) * sizeof row->cells[0]);
    row->cells[row->count] = "";
}

bool table_clock_reach(struct table_clock *clock, int128 ps, uint64_t *t_ns, struct error *error) {
    if (!clock->begun) {
        *clock = (struct table_clock){true, ps, ps};
    }
    if (ps < clock->last_ps) {
        return fail(error, "the time goes back; the rows must be in order of time");
    }
    clock->last_ps = ps;
    const int128 since = ps - clock->first_ps;
    *t_ns = since <= UINT64_MAX ? (uint64_t)since / PS_PER_NS : (uint64_t)(since / PS_PER_NS);
    return since <= (int128)TIME_LIMIT_NS * PS_PER_NS || capture_fail_too_long(error);
}

bool table_has_split_decimal(const struct row *row, size_t column, size_t width) {
    const char *fraction = row->cells[column + 1];
    return row->count > width && row->cells[width][0] != '\0' &&
           strpbrk(row->cells[column], ".eE") == NULL && is_digit(fraction[0]) &&
           fraction[strspn(fraction, "0123456789eE+-")] == '\0';
}
