// Numbers as people and instruments write them, read exactly and without the C locale.
#ifndef ETSIM_BUS_BASE_NUMBER_H
#define ETSIM_BUS_BASE_NUMBER_H

#include "bus/base/text.h"

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

// The value of a hex digit, or -1.
int32_t hex_digit(char c);
const char *skip_spaces(const char *text);

// Reads a decimal with an optional sign, point or comma, and exponent, as a rounded count of
// 10^-decimals. Returns its end, or NULL if there is none. Huge values saturate at 10^30.
const char *number_scan(const char *text, int32_t decimals, int128 *value);
// The same, for a string that holds nothing else.
bool number_parse(const char *text, int32_t decimals, int128 *value);
// A whole number in `radix`, or in the radix that a 0x or 0b prefix gives.
bool number_parse_whole(const char *text, uint32_t radix, uint64_t *value);
// "24 MHz", "400k", "2e+06Hz". A small m is mega too: sigrok files have "2 mHz".
bool number_parse_hz(const char *text, uint64_t *hz);

struct short_text {
    char text[40];
};

// value / 10^decimals, without trailing zeros.
struct short_text number_format(int64_t value, uint32_t decimals);
struct short_text number_format_hz(uint64_t hz);
// Rounded to `decimals` places, with a point whatever the locale.
struct short_text number_format_real(double value, uint32_t decimals);

#endif
