// Turning whatever a text file is saved in into UTF-8, and making strangers' text safe to show.
#ifndef ETSIM_BUS_BASE_UNICODE_H
#define ETSIM_BUS_BASE_UNICODE_H

#include "bus/base/text.h"

enum encoding { ENCODING_BYTES, ENCODING_UTF16_LE, ENCODING_UTF16_BE };

enum { UNICODE_REPLACEMENT = 0xFFFD };

// Judges by the byte-order mark, whose length goes to `mark`, or by where the zero bytes are.
enum encoding unicode_detect(const uint8_t *bytes, size_t count, size_t *mark);
// Converts whole characters, into at most 1.5 times as many bytes. Returns how many it wrote;
// `used` is how many it read.
size_t unicode_from_utf16(enum encoding encoding, const uint8_t *bytes, size_t count, char *out,
                          size_t *used);
// Steps over one character. A byte that is not UTF-8 reads as UNICODE_REPLACEMENT.
uint32_t unicode_next(const char **text);
size_t unicode_put(uint32_t character, char out[4]);
bool unicode_is_valid(const char *text);
size_t unicode_length(const char *text);
// Copies text that may be in a legacy code page (Windows-1252 or GB2312) as UTF-8.
void unicode_from_legacy(char *out, size_t size, const char *text);
// True for characters that would steer a terminal, or that XML forbids.
bool unicode_is_control(uint32_t character);

#endif
