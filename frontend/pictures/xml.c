#include "frontend/pictures/xml.h"

#include "bus/base/unicode.h"

#include <string.h>

void xml_put(FILE *file, const char *text) {
    while (*text != '\0') {
        const uint32_t character = unicode_next(&text);
        char bytes[4];
        if (character < 0x80 && strchr("<>&\"'\n\t", (int)character) != NULL) {
            fprintf(file, "&#%u;", character);
        } else {
            fwrite(
                bytes, 1,
                unicode_put(unicode_is_control(character) ? UNICODE_REPLACEMENT : character, bytes),
                file);
        }
    }
}
