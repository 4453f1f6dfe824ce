#include "bus/base/number.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define SATURATED ((int128)1000000000000000 * 1000000000000000)

int32_t hex_digit(char c) {
    if (is_digit(c)) {
        return c - '0';
    }
    const int32_t letter = (c | 0x20) - 'a';
    return letter >= 0 && letter < 6 ? letter + 10 : -1;
}

const char *skip_spaces(const char *text) {
    for (;;) {
        if (*text == ' ' || *text == '\t') {
            text++;
        } else if (strncmp(text, "\u00A0", 2) == 0) {
            text += 2;
        } else if (strncmp(text, "\u202F", 3) == 0) {
            text += 3;
        } else {
            return text;
        }
    }
}

static const char *scan_exponent(const char *text, int64_t *power) {
    if ((*text | 0x20) != 'e') {
        return text;
    }
    const char *at = text + 1 + (text[1] == '-' || text[1] == '+');
    if (!is_digit(*at)) {
        return text;
    }
    int64_t exponent = 0;
    for (; is_digit(*at); at++) {
        if (exponent < 1000) {
            exponent = exponent * 10 + (*at - '0');
        }
    }
    *power += text[1] == '-' ? -exponent : exponent;
    return at;
}

#define FIVE_POWERS(first) (first), (first)*10, (first)*100, (first)*1000, (first)*10000
static const uint64_t powers_of_ten[] = {FIVE_POWERS(UINT64_C(1)), FIVE_POWERS(UINT64_C(100000)),
                                         FIVE_POWERS(UINT64_C(10000000000)),
                                         FIVE_POWERS(UINT64_C(1000000000000000))};

static inline int128 scale(uint64_t digits, int64_t power) {
    if (power < -19) {
        return 0;
    }
    if (power < 0) {
        const uint64_t divisor = powers_of_ten[-power];
        return digits / divisor + (digits % divisor >= divisor / 2);
    }
    int128 value = (int128)digits * powers_of_ten[min_u64((uint64_t)power, 18)];
    for (; power > 18 && value < SATURATED; power--) {
        value *= 10;
    }
    return value < SATURATED ? value : SATURATED;
}

// Appends digits for as long as there is room.
static inline const char *scan_digits(const char *text, uint64_t *digits) {
    uint64_t sum = *digits;
    for (uint64_t digit = 0;
         (digit = (uint8_t)*text - (uint64_t)'0') <= 9 && sum < powers_of_ten[18]; text++) {
        sum = sum * 10 + digit;
    }
    *digits = sum;
    return text;
}

const char *number_scan(const char *text, int32_t decimals, int128 *value) {
    bool negative = *text == '-';
    text += negative || *text == '+';
    // Some locales have a minus sign of their own.
    if (!is_digit(*text) && !negative && strncmp(text, "\u2212", 3) == 0) {
        negative = true;
        text += 3;
    }
    uint64_t digits = 0;
    int64_t power = decimals;
    const char *first = text;
    for (text = scan_digits(text, &digits); is_digit(*text); text++) {
        power++;
    }
    if ((*text == '.' || *text == ',') && is_digit(text[1])) {
        const char *fraction = text + 1;
        text = scan_digits(fraction, &digits);
        power -= text - fraction;
        while (is_digit(*text)) {
            text++;
        }
    } else if (text == first) {
        return NULL;
    } else if (*text == '.') {
        text++;
    }
    text = scan_exponent(text, &power);
    *value = negative ? -scale(digits, power) : scale(digits, power);
    return text;
}

bool number_parse(const char *text, int32_t decimals, int128 *value) {
    const char *end = number_scan(text, decimals, value);
    return end != NULL && *end == '\0';
}

bool number_parse_whole(const char *text, uint32_t radix, uint64_t *value) {
    if (text[0] == '0' && (text[1] | 0x20) == 'x') {
        radix = 16;
        text += 2;
    } else if (radix != 16 && text[0] == '0' && (text[1] | 0x20) == 'b') {
        radix = 2;
        text += 2;
    }
    *value = 0;
    bool any = false;
    for (; *text != '\0'; text++) {
        // Binary comes in groups of four.
        if (radix == 2 && *text == ' ') {
            continue;
        }
        const int32_t digit = hex_digit(*text);
        if (digit < 0 || (uint32_t)digit >= radix || __builtin_mul_overflow(*value, radix, value) ||
            __builtin_add_overflow(*value, digit, value)) {
            return false;
        }
        any = true;
    }
    return any;
}

bool number_parse_hz(const char *text, uint64_t *hz) {
    int128 value = 0;
    text = skip_spaces(text);
    const char *unit = number_scan(text, 0, &value);
    if (unit == NULL) {
        return false;
    }
    unit = skip_spaces(unit);
    static const char prefixes[] = "kmg";
    const char *prefix = strchr(prefixes, *unit | 0x20);
    if (prefix != NULL) {
        number_scan(text, 3 * (int32_t)(prefix - prefixes + 1), &value);
        unit++;
    }
    *hz = (uint64_t)value;
    return (*unit == '\0' || text_equal_nocase(unit, "hz")) && value > 0 && value <= 1000000000000;
}

struct short_text number_format(int64_t value, uint32_t decimals) {
    struct short_text result;
    struct text text = TEXT_IN(result.text);
    uint64_t one = 1;
    for (uint32_t i = 0; i < decimals; i++) {
        one *= 10;
    }
    const uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    text_add(&text, "%s%" PRIu64, value < 0 ? "-" : "", size / one);
    uint64_t fraction = size % one;
    if (fraction != 0) {
        for (; fraction % 10 == 0; fraction /= 10) {
            decimals--;
        }
        text_add(&text, ".%0*" PRIu64, (int)decimals, fraction);
    }
    return result;
}

struct short_text number_format_hz(uint64_t hz) {
    static const char *const units[] = {"Hz", "kHz", "MHz", "GHz"};
    const uint32_t unit = (uint32_t)((hz >= 1000) + (hz >= 1000000) + (hz >= 1000000000));
    struct short_text result;
    text_format(result.text, sizeof result.text, "%s %s", number_format((int64_t)hz, 3 * unit).text,
                units[unit]);
    return result;
}

struct short_text number_format_real(double value, uint32_t decimals) {
    return number_format(llround(value * pow(10, decimals)), decimals);
}
