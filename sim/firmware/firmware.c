#include "sim/firmware/firmware.h"

bool firmware_set(const struct firmware *firmware, const struct settings *settings,
                  struct error *error) {
    bool ok = true;
    for (size_t i = 0; settings != NULL && i < settings->count && ok; i++) {
        ok = firmware->set(firmware->context, &settings->items[i], error);
    }
    return ok;
}

void firmware_print(FILE *file, uint8_t byte) {
    if (file == NULL || byte == '\r') {
        return;
    }
    if (byte >= ' ' ? byte != 0x7F : byte == '\n' || byte == '\t') {
        fputc(byte, file);
    } else {
        fprintf(file, "\\x%02X", byte);
    }
    if (byte == '\n') {
        fflush(file);
    }
}

void firmware_note(const struct firmware_site *site, const char *format, ...) {
    char note[512];
    struct text text = TEXT_IN(note);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    if (site->listener.note != NULL) {
        site->listener.note(site->listener.context, note);
    }
}
