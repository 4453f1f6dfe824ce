#include "sim/scenario/snapshot.h"

#include "bus/base/files.h"

#include <stdlib.h>
#include <string.h>

#define HEADER "etsim snapshot "

enum { SNAPSHOT_SIZE_MAX = 1 << 20 };

static bool is_included(int32_t chip, uint32_t index) {
    return chip == NO_CHIP || chip == (int32_t)index;
}

bool snapshot_write(const char *path, const struct board *board, int32_t chip,
                    const struct light *light, struct error *error) {
    struct output output;
    char folder[PATH_SIZE];
    input_resolve(folder, path, "");
    os_make_folder(folder);
    if (!output_open(&output, path, error)) {
        return false;
    }
    fputs(HEADER "1\n", output.file);
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const struct chip_model *model = chip_model(&board->chips[i]);
        for (uint32_t led = 0; led < model->led_count && is_included(chip, i); led++) {
            fprintf(output.file, "%s LED %u: %s mA\n", board->chips[i].config.id,
                    led + model->first_led,
                    number_format_real(light->ma[board->chips[i].led_offset + led], 6).text);
        }
    }
    return output_commit(&output, error);
}

static char *next_line(char **rest, uint32_t *number) {
    char *line = text_split(rest, '\n');
    if (line != NULL) {
        line[strcspn(line, "\r")] = '\0';
    }
    ++*number;
    return line != NULL ? line : "";
}

static bool read_lines(char *rest, const struct board *board, int32_t chip, struct light *light,
                       uint32_t *number, struct error *error) {
    const char *version = text_after_prefix(next_line(&rest, number), HEADER);
    if (version == NULL || strcmp(version, "1") != 0) {
        return fail(error, "%s",
                    version == NULL ? "this is not an etsim snapshot"
                                    : "this snapshot is from a newer etsim");
    }
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const struct chip_model *model = chip_model(&board->chips[i]);
        for (uint32_t led = 0; led < model->led_count && is_included(chip, i); led++) {
            char start[CHIP_ID_SIZE + 16];
            int128 na = 0;
            text_format(start, sizeof start, "%s LED %u: ", board->chips[i].config.id,
                        led + model->first_led);
            const char *value = text_after_prefix(next_line(&rest, number), start);
            const char *unit = value != NULL ? number_scan(value, 6, &na) : NULL;
            if (unit == NULL || strcmp(unit, " mA") != 0 || na < 0 || na > INT64_MAX / 1000) {
                return fail(error, "this line should read \"%s... mA\"", start);
            }
            light->ma[board->chips[i].led_offset + led] = (double)na / 1e6;
        }
    }
    return rest == NULL || rest[strspn(rest, " \r\n")] == '\0' ||
           fail(error, "the snapshot has more LEDs than the board");
}

bool snapshot_read(const struct file_set *files, const char *path, const struct board *board,
                   int32_t chip, struct light *light, struct error *error) {
    size_t length = 0;
    uint32_t number = 0;
    char *text = input_read_text(files, path, SNAPSHOT_SIZE_MAX, &length, error);
    const bool ok = text != NULL && read_lines(text, board, chip, light, &number, error);
    if (text != NULL && !ok) {
        error_prefix(error, "%s:%u", path, number);
    }
    free(text);
    return ok;
}
