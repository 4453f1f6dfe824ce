// Bounded strings, and errors that carry a message for the caller to show.
#ifndef ETSIM_BUS_BASE_TEXT_H
#define ETSIM_BUS_BASE_TEXT_H

#include "bus/base/base.h"

#include <stdarg.h>

// Appends to a buffer that someone else owns. What does not fit is cut off.
struct text {
    char *data;
    size_t size;
    size_t length;
};

#define TEXT_IN(array) text_over(array, sizeof(array))

struct text text_over(char *buffer, size_t size);
void text_add(struct text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_add_va(struct text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
void text_add_hex(struct text *text, const uint8_t *bytes, size_t count);
// Adds `separator` unless the text is still empty.
void text_separate(struct text *text, const char *separator);
// If it is full, ends it with "..." in place of its last word.
void text_mark_cut(struct text *text);
// Like snprintf, but never leaves half a UTF-8 character.
void text_format(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);

bool text_equal_nocase(const char *a, const char *b);
// Each returns what follows `word` in `text`, or NULL. Letter case is ignored.
const char *text_after_prefix(const char *text, const char *word);
const char *text_after(const char *text, const char *word);
// With a shell's *, ? and [a-z], in any letter case.
bool text_matches(const char *pattern, const char *text);
// Puts `by` in place of each character that is in `set`. Returns `text`.
char *text_replace(char *text, const char *set, char by);
// Cuts off what comes before the next separator. `rest` is NULL after the last part.
char *text_split(char **rest, char separator);
// The place of `word` among `names`, which end with NULL, in any letter case; or -1.
int32_t text_index(const char *word, const char *const *names);
// The name that `word` is most likely a misspelling of, or NULL. `names` ends with NULL.
const char *text_closest(const char *word, const char *const *names);
// Adds `did you mean "x"?`, or the whole list when nothing is close.
void text_add_choices(struct text *text, const char *word, const char *const *names);

struct error {
    char text[1024];
};

#define error_set(error, ...) text_format((error)->text, sizeof(error)->text, __VA_ARGS__)
// For `return fail(error, ...)`: sets the message and is false.
#define fail(error, ...) (error_set(error, __VA_ARGS__), false)
// Puts the place, and ": ", before the message that is already there.
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
