#include "sim/firmware/console.h"

enum { DELETE = 0x7F, FIRST_CONTINUATION = 0x80, FIRST_LEAD = 0xC2, LAST_LEAD = 0xF4 };

static uint32_t length_of(uint8_t lead) {
    return (uint32_t)__builtin_clz(~((uint32_t)lead << 24));
}

static bool is_safe(const uint8_t *bytes, uint32_t count) {
    static const uint32_t lowest[] = {[2] = 0xA0, 0x800, 0x10000}; // below A0 are the C1 controls
    uint32_t code = bytes[0] & (DELETE >> count);
    for (uint32_t i = 1; i < count; i++) {
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool sets_direction =
        (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= lowest[count] && code <= 0x10FFFF && !sets_direction && !is_surrogate;
}

void console_flush(struct console *console) {
    for (uint32_t i = 0; i < console->count; i++) {
        fprintf(console->file, "\\x%02X", console->pending[i]);
    }
    console->count = 0;
}

void console_print(struct console *console, uint8_t byte) {
    if (console->file == NULL) {
        return;
    }
    const bool continues = console->count > 0 && byte >> 6 == FIRST_CONTINUATION >> 6;
    if (!continues) {
        console_flush(console);
    }
    if (continues || (byte >= FIRST_LEAD && byte <= LAST_LEAD)) {
        console->pending[console->count++] = byte;
    } else if ((byte >= ' ' && byte < DELETE) || byte == '\n' || byte == '\t') {
        fputc(byte, console->file);
    } else if (byte != '\r') {
        fprintf(console->file, "\\x%02X", byte);
    }
    if (continues && console->count == length_of(console->pending[0])) {
        if (is_safe(console->pending, console->count)) {
            fwrite(console->pending, 1, console->count, console->file);
            console->count = 0;
        }
        console_flush(console);
    }
    if (byte == '\n') {
        fflush(console->file);
    }
}
