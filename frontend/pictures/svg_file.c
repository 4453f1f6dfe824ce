#include "frontend/pictures/svg_file.h"

#include "frontend/pictures/xml.h"

#include <math.h>

// Of the text, in pixels.
enum { ADVANCE = 8, LINE_HEIGHT = 18, BASELINE = 13 };

static void line_in_svg(const struct pen *pen, const float *points, size_t count, float thickness,
                        uint32_t color) {
    FILE *file = pen->context;
    fprintf(file, "<polyline fill=\"none\" stroke=\"#%06X\" stroke-width=\"%s\" points=\"", color,
            number_format_real(thickness, 1).text);
    for (size_t i = 0; i < 2 * count; i++) {
        fprintf(file, "%s%c", number_format_real(points[i], 1).text, i % 2 == 0 ? ',' : ' ');
    }
    fputs("\"/>\n", file);
}

static void text_in_svg(const struct pen *pen, float x, float y, uint32_t color, const char *text) {
    FILE *file = pen->context;
    fprintf(file, "<text x=\"%ld\" y=\"%ld\" fill=\"#%06X\">", lroundf(x), lroundf(y) + BASELINE,
            color);
    xml_put(file, text);
    fputs("</text>\n", file);
}

void svg_file_write(FILE *file, const struct plot *plot, int32_t width, int32_t height) {
    fprintf(
        file,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" font-family=\"monospace\" font-size=\"13\" xml:space=\"preserve\">\n"
        "<rect width=\"%d\" height=\"%d\" fill=\"#%06X\"/>\n",
        width, height, width, height, COLOR_SURFACE);
    plot_draw(plot,
              &(struct pen){.line = line_in_svg,
                            .text = text_in_svg,
                            .advance = ADVANCE,
                            .line_height = LINE_HEIGHT,
                            .context = file},
              (struct rect){0, 0, width, height});
    fputs("</svg>\n", file);
}
