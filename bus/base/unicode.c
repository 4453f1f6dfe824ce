#include "bus/base/unicode.h"
#include "bus/base/os.h"

#include <string.h>

enum encoding unicode_detect(const uint8_t *bytes, size_t count, size_t *mark) {
    *mark = count >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    if (count >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0)) {
        *mark = 2;
        return bytes[0] == 0xFF ? ENCODING_UTF16_LE : ENCODING_UTF16_BE;
    }
    if (count >= 4 && (bytes[0] == 0) != (bytes[1] == 0) && (bytes[0] == 0) == (bytes[2] == 0) &&
        (bytes[1] == 0) == (bytes[3] == 0)) {
        return bytes[1] == 0 ? ENCODING_UTF16_LE : ENCODING_UTF16_BE;
    }
    return ENCODING_BYTES;
}

size_t unicode_put(uint32_t character, char out[4]) {
    static const uint8_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    const size_t extra =
        (size_t)(character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    for (size_t i = extra; i > 0; i--) {
        out[i] = (char)(0x80 | (character & 0x3F));
        character >>= 6;
    }
    out[0] = (char)(leads[extra] | character);
    return extra + 1;
}

static uint32_t unit_at(enum encoding encoding, const uint8_t *bytes) {
    const size_t low = encoding == ENCODING_UTF16_BE;
    return bytes[low] | (uint32_t)bytes[1 - low] << 8;
}

size_t unicode_from_utf16(enum encoding encoding, const uint8_t *bytes, size_t count, char *out,
                          size_t *used) {
    size_t written = 0;
    size_t at = 0;
    for (; at + 2 <= count; at += 2) {
        uint32_t character = unit_at(encoding, bytes + at);
        if (character >> 10 == 0x36) {
            if (at + 4 > count) {
                break;
            }
            const uint32_t low = unit_at(encoding, bytes + at + 2);
            if (low >> 10 == 0x37) {
                character = 0x10000 + ((character & 0x3FF) << 10 | (low & 0x3FF));
                at += 2;
            }
        }
        written +=
            unicode_put(character >> 11 == 0x1B ? UNICODE_REPLACEMENT : character, out + written);
    }
    *used = at;
    return written;
}

uint32_t unicode_next(const char **text) {
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)(*text)++;
    if (bytes[0] < 0x80) {
        return bytes[0];
    }
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) {
        return UNICODE_REPLACEMENT;
    }
    const size_t extra = 1 + (size_t)(bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t character = bytes[0] & 0x3FU >> extra;
    for (size_t i = 1; i <= extra; i++) {
        if (bytes[i] >> 6 != 2) {
            return UNICODE_REPLACEMENT;
        }
        character = character << 6 | (bytes[i] & 0x3FU);
    }
    if (character < smallest[extra] || character > 0x10FFFF || character >> 11 == 0x1B) {
        return UNICODE_REPLACEMENT;
    }
    *text += extra;
    return character;
}

bool unicode_is_valid(const char *text) {
    while (*text != '\0') {
        const char *before = text;
        if (unicode_next(&text) == UNICODE_REPLACEMENT && text == before + 1) {
            return false;
        }
    }
    return true;
}

size_t unicode_length(const char *text) {
    size_t length = 0;
    for (; *text != '\0'; length++) {
        unicode_next(&text);
    }
    return length;
}

// GB2312 has its high bytes in pairs; Western text has them singly, among ASCII letters.
static bool looks_chinese(const char *text) {
    for (const uint8_t *at = (const uint8_t *)text; *at != 0; at++) {
        if (*at >= 0x80 && (*at < 0xA1 || *++at < 0xA1)) {
            return false;
        }
    }
    return true;
}

void unicode_from_legacy(char *out, size_t size, const char *text) {
    if (unicode_is_valid(text)) {
        text_format(out, size, "%s", text);
    } else if (!os_convert_text(looks_chinese(text) ? "GBK" : "WINDOWS-1252", out, size, text)) {
        size_t length = 0;
        for (; *text != '\0' && length + 5 < size; text++) {
            length += unicode_put((uint8_t)*text, out + length);
        }
        out[length] = '\0';
    }
}

bool unicode_is_control(uint32_t character) {
    return character < 0x20 || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x202A && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069) || character == 0xFFFE ||
           character == 0xFFFF;
}
