#include "bus/lines.h"

struct short_text line_name(enum line line) {
    static const char *const names[] = {"SCL", "SDA", "CLK", "DIN", "STB"};
    struct short_text name;
    if (line <= LINE_STB) {
        text_format(name.text, sizeof name.text, "%s", names[line]);
    } else {
        text_format(name.text, sizeof name.text, "STB%d", (int)line - LINE_STB + 1);
    }
    return name;
}
