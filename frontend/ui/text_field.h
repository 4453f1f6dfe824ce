// One line of text that the user types.
#ifndef ETSIM_FRONTEND_UI_TEXT_FIELD_H
#define ETSIM_FRONTEND_UI_TEXT_FIELD_H

#include "bus/base/os.h"

struct text_field {
    char text[PATH_SIZE];
    bool is_selected; // typing replaces it
};

// Takes a character, or '\b' to delete one.
void text_field_type(struct text_field *field, char character);

#endif
