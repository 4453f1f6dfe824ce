#include "frontend/pictures/font_file.h"

#include "bus/base/input.h"

enum { FILE_SIZE_MAX = 256 << 20 };

// FreeType itself could not open a path with Chinese in it on Windows.
static struct font *load(const char *path) {
    size_t size = 0;
    uint8_t *file =
        path != NULL ? input_read(ON_DISK, path, FILE_SIZE_MAX, &size, &(struct error){""}) : NULL;
    return file != NULL ? font_open(file, size) : NULL;
}

struct font *font_find(struct error *error) {
    char own[PATH_SIZE];
    static const char *const paths[] = {
        "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf",
        "/usr/share/fonts/dejavu-sans-mono-fonts/DejaVuSansMono.ttf",
        "/usr/share/fonts/TTF/DejaVuSansMono.ttf",
        "/usr/share/fonts/truetype/DejaVuSansMono.ttf",
        "/usr/share/fonts/truetype/liberation/LiberationMono-Regular.ttf",
    };
    struct font *font = load(os_variable("ETSIM_FONT"));
    if (font == NULL && os_locate("DejaVuSansMono.ttf", own)) {
        font = load(own);
    }
    for (size_t i = 0; i < COUNT_OF(paths) && font == NULL; i++) {
        font = load(paths[i]);
    }
    if (font == NULL) {
        error_set(error, "no font was found; install fonts-dejavu-core, "
                         "or set ETSIM_FONT to a fixed-width .ttf file");
    }
    return font;
}
