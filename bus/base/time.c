#include "bus/base/time.h"

#include <string.h>

static const struct unit {
    const char *name;
    int32_t decimals;
    uint32_t factor;
} units[] = {
    {"ns", 0, 1},   {"us", 3, 1},      {"ms", 6, 1},      {"s", 9, 1},       {"min", 9, 60},
    {"h", 9, 3600}, {"\u00B5s", 3, 1}, {"\u03BCs", 3, 1}, {"\u039Cs", 3, 1}, {"sec", 9, 1},
};

// "1,500" is one and a half in Berlin and fifteen hundred in London.
static bool comma_is_ambiguous(const char *number, const char *end) {
    const char *comma = memchr(number, ',', (size_t)(end - number));
    return comma != NULL && end - comma == 4 && comma > number && comma - number <= 3 &&
           number[0] != '0';
}

bool time_parse(const char *text, uint64_t *ns, struct error *error) {
    const char *number = skip_spaces(text);
    int128 value = 0;
    const char *end = number_scan(number, 0, &value);
    if (end == NULL || number[0] == '-') {
        return fail(
            error,
            "\"%s\" is not a duration; write a number of 0 or more and a unit, such as \"10ms\"",
            text);
    }
    if (comma_is_ambiguous(number, end)) {
        return fail(
            error,
            "the comma in \"%s\" could mark decimals or thousands; use a point, or leave it out",
            text);
    }
    char name[16];
    text_format(name, sizeof name, "%s", skip_spaces(end));
    for (size_t length = strlen(name); length > 0 && name[length - 1] == ' '; length--) {
        name[length - 1] = '\0';
    }
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (text_equal_nocase(name, units[i].name)) {
            // Six spare digits keep fractions of an hour exact.
            number_scan(number, units[i].decimals + 6, &value);
            value = (value * units[i].factor + 500000) / 1000000;
            *ns = (uint64_t)value;
            return value <= TIME_LIMIT_NS ||
                   fail(error, "\"%s\" is too long: the limit on simulated time is 100 years",
                        text);
        }
    }
    return fail(error, "\"%s\" needs one of the units ns, us, ms, s, min or h", text);
}

struct short_text time_format(uint64_t ns) {
    const size_t unit = (size_t)(ns >= NS_PER_US) + (ns >= NS_PER_MS) + (ns >= NS_PER_S);
    struct short_text result;
    text_format(result.text, sizeof result.text, "%s %s",
                number_format((int64_t)ns, (uint32_t)units[unit].decimals).text, units[unit].name);
    return result;
}

struct short_text time_format_short(uint64_t ns) {
    uint64_t grain = 1;
    while (ns / grain >= 10000 && grain < NS_PER_S) {
        grain *= 10;
    }
    return time_format(ns / grain * grain);
}
