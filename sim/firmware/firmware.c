#include "sim/firmware/firmware.h"

bool firmware_set(const struct firmware *firmware, const struct settings *settings,
                  struct error *error) {
    bool ok = true;
    for (size_t i = 0; settings != NULL && i < settings->count && ok; i++) {
        ok = firmware->set(firmware->context, &settings->items[i], error);
    }
    return ok;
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

bool firmware_complete_spec(struct firmware_spec *spec, struct firmware_listener listener,
                            struct short_text *mcu, struct error *error) {
    if (spec->mcu != NULL || spec->host->find_part == NULL) {
        return true;
    }
    const bool found = spec->host->find_part(spec, listener, mcu, error);
    spec->mcu = mcu->text;
    return found;
}
