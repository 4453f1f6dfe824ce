#include "frontend/ui/text_field.h"

#include <string.h>

void text_field_type(struct text_field *field, char character) {
    size_t length = field->is_selected ? 0 : strlen(field->text);
    if (character == '\b' && length > 0) {
        length--;
    } else if (character > ' ' && length + 1 < sizeof field->text) {
        field->text[length++] = character;
    }
    field->text[length] = '\0';
    field->is_selected = false;
}
