#include "bus/base/text.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_WORD = 40 };

struct text text_over(char *buffer, size_t size) {
    buffer[0] = '\0';
    return (struct text){.data = buffer, .size = size};
}

void text_add_va(struct text *text, const char *format, va_list arguments) {
    const size_t room = text->size - text->length;
    const int wanted = vsnprintf(text->data + text->length, room, format, arguments);
    if (wanted >= 0 && (size_t)wanted < room) {
        text->length += (size_t)wanted;
        return;
    }
    text->length += strlen(text->data + text->length);
    while (text->length > 0 && (uint8_t)text->data[text->length - 1] >= 0x80) {
        text->length--;
    }
    text->data[text->length] = '\0';
    text->size = text->length + 1;
}

void text_add(struct text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_add_va(text, format, arguments);
    va_end(arguments);
}

void text_format(char *buffer, size_t size, const char *format, ...) {
    struct text text = text_over(buffer, size);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
}

void text_add_hex(struct text *text, const uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < count && text->length + 1 < text->size; i++) {
        text_add(text, i == 0 ? "%02X" : " %02X", bytes[i]);
    }
}

void text_separate(struct text *text, const char *separator) {
    if (text->length > 0) {
        text_add(text, "%s", separator);
    }
}

void text_mark_cut(struct text *text) {
    static const char mark[] = " ...";
    const bool is_full = text->length >= sizeof mark && text->length + 1 == text->size;
    for (size_t at = is_full ? text->length - 3 : 0; at-- > 0;) {
        if (text->data[at] == ' ') {
            memcpy(text->data + at, mark, sizeof mark);
            text->length = at + sizeof mark - 1;
            return;
        }
    }
}

char *text_replace(char *text, const char *set, char by) {
    for (char *at = text; (at = strpbrk(at, set)) != NULL; at++) {
        *at = by;
    }
    return text;
}

char *text_split(char **rest, char separator) {
    char *part = *rest;
    *rest = part != NULL ? strchr(part, separator) : NULL;
    if (*rest != NULL) {
        *(*rest)++ = '\0';
    }
    return part;
}

// Not tolower(): in a Turkish locale that does not map I to i.
static int32_t lower(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

const char *text_after_prefix(const char *text, const char *word) {
    for (; *word != '\0'; text++, word++) {
        if (lower(*text) != lower(*word)) {
            return NULL;
        }
    }
    return text;
}

const char *text_after(const char *text, const char *word) {
    while (*text != '\0' && text_after_prefix(text, word) == NULL) {
        text++;
    }
    return text_after_prefix(text, word);
}

bool text_equal_nocase(const char *a, const char *b) {
    const char *rest = text_after_prefix(a, b);
    return rest != NULL && *rest == '\0';
}

int32_t text_index(const char *word, const char *const *names) {
    for (int32_t i = 0; names[i] != NULL; i++) {
        if (text_equal_nocase(word, names[i])) {
            return i;
        }
    }
    return -1;
}

// Edit distance in which swapping two neighbours counts as one slip.
static uint64_t slips_between(const char *a, const char *b) {
    const size_t rows = strlen(a);
    const size_t columns = strlen(b);
    if (rows > LONGEST_WORD || columns > LONGEST_WORD) {
        return LONGEST_WORD;
    }
    uint64_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = min_u64(min_u64(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + (lower(a[i - 1]) != lower(b[j - 1])));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = min_u64(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

const char *text_closest(const char *word, const char *const *names) {
    const size_t length = strlen(word);
    const char *closest = NULL;
    uint64_t fewest = length < 5 ? 2 : 3;
    for (; *names != NULL; names++) {
        const bool unit_left_off = length > 2 && strncmp(*names, word, length) == 0;
        const uint64_t slips = unit_left_off ? 1 : slips_between(word, *names);
        if (slips < fewest) {
            fewest = slips;
            closest = *names;
        }
    }
    return closest;
}

void text_add_choices(struct text *text, const char *word, const char *const *names) {
    const char *closest = text_closest(word, names);
    if (closest != NULL) {
        text_add(text, "did you mean \"%s\"?", closest);
        return;
    }
    for (size_t i = 0; names[i] != NULL; i++) {
        text_add(text, "%s%s", i == 0 ? "use one of: " : ", ", names[i]);
    }
}

void error_prefix(struct error *error, const char *format, ...) {
    const struct error cause = *error;
    struct text text = TEXT_IN(error->text);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    text_add(&text, ": %s", cause.text);
}

// The length of the item at `pattern` if it takes this character, and otherwise 0.
static size_t match_one(const char *pattern, char character) {
    const bool negated = pattern[0] == '[' && (pattern[1] == '!' || pattern[1] == '^');
    const char *close = pattern[0] == '[' && pattern[1] != '\0' ? strchr(pattern + 2, ']') : NULL;
    if (close == NULL) {
        return *pattern == '?' || (*pattern != '\0' && lower(*pattern) == lower(character));
    }
    bool listed = false;
    for (const char *at = pattern + 1 + negated; at < close; at++) {
        const char first = *at;
        if (at[1] == '-' && at + 2 < close) {
            at += 2;
        }
        listed |= lower(character) >= lower(first) && lower(character) <= lower(*at);
    }
    return listed != negated ? (size_t)(close - pattern) + 1 : 0;
}

bool text_matches(const char *pattern, const char *text) {
    const char *after_star = NULL;
    const char *swallowed = NULL;
    while (*text != '\0') {
        if (*pattern == '*') {
            after_star = ++pattern;
            swallowed = text;
        } else if (match_one(pattern, *text) > 0) {
            pattern += match_one(pattern, *text++);
        } else if (after_star != NULL) {
            pattern = after_star;
            text = ++swallowed;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}
