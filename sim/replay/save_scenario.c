// The steps are run on a board of their own as they are written, exactly as `etsim run` will run
// them, and the expectations are what that board shows.
#include "sim/replay/save_scenario.h"

#include "bus/base/os.h"
#include "bus/protocols/i2c/controller.h"
#include "bus/protocols/three_wire/controller.h"
#include "sim/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    I2C_HZ = 400000,
    THREE_WIRE_HZ = 1000000,
    // A picture that stands this long is one that somebody was meant to see.
    PAUSE_MS = 15,
    PICTURES_MAX = 100,
    NOTE_SIZE = 100,
};

struct saver {
    const struct setup *setup;
    FILE *file;
    struct board board;
    struct decoder decoder;
    const char *separator;
    uint32_t pictures;
    struct light shown;
    int32_t pointed_chip; // whose pointer was just written, perhaps for a read
    uint8_t pointer;
    uint8_t data[MESSAGE_BYTES_MAX];
};

static void begin_step(struct saver *saver, const char *key) {
    fprintf(saver->file, "%s\n    {\"%s\": ", saver->separator, key);
    saver->separator = ",";
}

static void end_step(struct saver *saver, int32_t chip, const char *note) {
    if (chip != NO_CHIP && saver->board.chip_count > 1) {
        fputs(", \"chip\": ", saver->file);
        report_put_string(saver->file, saver->board.chips[chip].config.id);
    }
    if (note != NULL) {
        fputs(", \"note\": ", saver->file);
        report_put_string(saver->file, note);
    }
    fputc('}', saver->file);
}

static void put_bytes(FILE *file, const uint8_t *bytes, size_t count) {
    fputc('"', file);
    for (size_t i = 0; i < count;) {
        size_t same = 1;
        while (i > 0 && i + same < count && bytes[i + same] == bytes[i]) {
            same++;
        }
        fprintf(file, i == 0 ? "%02X" : " %02X", bytes[i]);
        if (same >= 4) {
            fprintf(file, "*%zu", same);
        }
        i += same >= 4 ? same : 1;
    }
    fputc('"', file);
}

static void put_picture(struct saver *saver, uint32_t index, const double *ma) {
    const struct chip_model *model = chip_model(&saver->board.chips[index]);
    const struct layout *layout = &saver->setup->panel.layouts[index];
    char reads[DIGITS_TEXT_SIZE];
    struct text text = TEXT_IN(reads);
    begin_step(saver, "expect");
    fputs("{\"leds_ma\": [", saver->file);
    for (uint32_t led = 0; led < model->led_count; led++) {
        fprintf(saver->file, "%s%s%s", led == 0 ? "" : ",",
                led % model->leds_per_row == 0 ? "\n      " : " ",
                number_format_real(ma[led], 4).text);
    }
    fputs("]}", saver->file);
    if (layout->kind == LAYOUT_DIGITS) {
        text_add(&text, "reads ");
        layout_read_digits(layout, ma, &text);
    }
    end_step(saver, (int32_t)index, text.length > 0 ? reads : NULL);
}

static void expect_pictures(struct saver *saver, bool always) {
    board_advance(&saver->board, saver->board.now_ns);
    for (uint32_t i = 0; i < saver->board.chip_count && (always || saver->pictures < PICTURES_MAX);
         i++) {
        const struct chip *chip = &saver->board.chips[i];
        const size_t size = chip_model(chip)->led_count * sizeof(double);
        double *shown = saver->shown.ma + chip->led_offset;
        double ma[LEDS_MAX];
        bool changed = always;
        light_of_frame(chip, ma);
        for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
            changed |= ma[led] != shown[led];
        }
        if (changed) {
            memcpy(shown, ma, size);
            saver->pictures++;
            put_picture(saver, i, ma);
        }
    }
}

static void wait_until(struct saver *saver, uint64_t t_ns) {
    const uint64_t gap_ns = t_ns - min_u64(t_ns, saver->board.now_ns);
    const uint64_t wait_ns =
        gap_ns - gap_ns % (gap_ns >= 10 * NS_PER_MS ? NS_PER_MS : 100 * NS_PER_US);
    if (wait_ns >= PAUSE_MS * NS_PER_MS) {
        expect_pictures(saver, false);
    }
    if (wait_ns >= NS_PER_MS) {
        begin_step(saver, "wait");
        fprintf(saver->file, "\"%s\"", time_format(wait_ns).text);
        end_step(saver, NO_CHIP, NULL);
        board_advance(&saver->board, saver->board.now_ns + wait_ns);
    }
}

static void save_write(struct saver *saver, int32_t index, const uint8_t *bytes, size_t count) {
    struct board *board = &saver->board;
    const struct chip *chip = &board->chips[index];
    const enum bus_kind bus = chip_model(chip)->device.bus;
    struct controller controller = controller_make(
        board_port(board, 0), bus, bus == BUS_I2C ? I2C_HZ : THREE_WIRE_HZ, board->now_ns);
    char note[NOTE_SIZE];
    struct text text = TEXT_IN(note);
    chip_say_write(chip, &text, bytes, count);
    text_mark_cut(&text);
    begin_step(saver, "write");
    put_bytes(saver->file, bytes, count);
    end_step(saver, index, note);
    if (bus == BUS_I2C) {
        i2c_transfer(&controller, &(struct i2c_part){chip_address(chip), bytes, NULL, count}, 1);
    } else {
        three_wire_frame(&controller, chip->device.three_wire.strobe, bytes, count);
    }
}

static void save_read(struct saver *saver, int32_t index, size_t count) {
    const struct chip *chip = &saver->board.chips[index];
    const uint8_t from = saver->pointed_chip == index ? saver->pointer : (uint8_t)chip->pointer;
    const bool readable = chip_model(chip)->device.read != NULL;
    struct controller controller =
        controller_make(board_port(&saver->board, 0), BUS_I2C, I2C_HZ, saver->board.now_ns);
    count = readable ? max_u64(1, count) : 1;
    i2c_transfer(&controller,
                 (const struct i2c_part[]){{chip_address(chip), &from, NULL, 1},
                                           {chip_address(chip), NULL, saver->data, count}},
                 2);
    begin_step(saver, "read");
    fprintf(saver->file, "\"%02X\", %s", from, readable ? "\"data\": " : "\"ack\": false");
    if (readable) {
        put_bytes(saver->file, saver->data, count);
    }
    end_step(saver, index, NULL);
}

static void flush_pointer(struct saver *saver) {
    if (saver->pointed_chip != NO_CHIP) {
        save_write(saver, saver->pointed_chip, &saver->pointer, 1);
    }
    saver->pointed_chip = NO_CHIP;
}

static void on_message(void *context, const struct message *message) {
    struct saver *saver = context;
    const int32_t chip =
        board_chip_at(&saver->board, message->bus, 0,
                      message->bus == BUS_I2C ? message->address : message->strobe);
    if (chip == NO_CHIP || (message->partial && message->stray_bits > 0)) {
        return;
    }
    if (!message->read || saver->pointed_chip != chip) {
        flush_pointer(saver);
        wait_until(saver, message->t_ns);
    }
    if (message->read) {
        save_read(saver, chip, message->count);
        saver->pointed_chip = NO_CHIP;
    } else if (message->bus == BUS_I2C && message->count == 1) {
        saver->pointed_chip = chip;
        saver->pointer = message->data[0];
    } else {
        save_write(saver, chip, message->data, message->count);
    }
}

static bool take(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    struct saver *saver = context;
    decoder_take(&saver->decoder, samples, count, unseen);
    return true;
}

static void put_head(const struct saver *saver, const char *capture_path) {
    const char *name = os_base_name(capture_path);
    fputs("{\n  \"version\": 1,\n  \"name\": ", saver->file);
    report_put_string(saver->file, name[0] != '\0' ? name : capture_path);
    fputs(",\n"
          "  \"note\": \"Saved from a capture. "
          "The expectations are what etsim showed for it.\",\n"
          "  \"chips\": [",
          saver->file);
    for (uint32_t i = 0; i < saver->board.chip_count; i++) {
        cJSON *chip = setup_chip_json(&saver->setup->board, i);
        char *text = cJSON_PrintUnformatted(chip);
        fprintf(saver->file, "%s%s", i > 0 ? ", " : "", text != NULL ? text : "");
        cJSON_free(text);
        cJSON_Delete(chip);
    }
    fprintf(saver->file, "],\n  \"i2c_hz\": %d,\n  \"three_wire_hz\": %d,\n  \"steps\": [", I2C_HZ,
            THREE_WIRE_HZ);
}

// What the firmware did wrong is expected too, so that the scenario passes and says so.
static void expect_findings(struct saver *saver) {
    board_conclude(&saver->board, ALL_FINDINGS);
    uint64_t codes = 0;
    for (const struct finding *finding = NULL;
         (finding = findings_first(&saver->board.findings, SEVERITY_WARNING, codes)) != NULL;) {
        codes |= BIT64(finding->key.code);
    }
    for (uint64_t rest = codes; rest != 0; rest &= rest - 1) {
        begin_step(saver, "expect");
        fprintf(saver->file, "{\"finding\": \"%s\"}", finding_names[__builtin_ctzll(rest)]);
        end_step(saver, NO_CHIP, "a fault in the captured firmware");
    }
    if (codes == 0) {
        begin_step(saver, "expect");
        fputs("{\"no_findings\": true}}", saver->file);
    }
}

bool save_scenario(struct replay *replay, const struct setup *setup, FILE *file,
                   struct error *error) {
    struct saver *saver = calloc(1, sizeof *saver);
    if (saver == NULL ||
        !decoder_open(&saver->decoder, lines_strobe_count(&replay->lines), on_message, saver)) {
        free(saver);
        return fail(error, "out of memory");
    }
    saver->setup = setup;
    saver->file = file;
    saver->separator = "";
    saver->pointed_chip = NO_CHIP;
    board_init(&saver->board, &setup->board);
    put_head(saver, replay->capture.path);
    uint64_t spikes = 0;
    const bool ok = lines_read(&replay->capture, &replay->lines,
                               (struct sample_sink){take, NULL, saver}, &spikes, error);
    decoder_finish(&saver->decoder, replay->capture.end_ns);
    flush_pointer(saver);
    saver->pictures = PICTURES_MAX;
    wait_until(saver, replay->capture.end_ns);
    expect_pictures(saver, true);
    expect_findings(saver);
    fputs("\n  ]\n}\n", file);
    decoder_close(&saver->decoder);
    free(saver);
    return ok && (ftell(file) <= JSON_SIZE_MAX / 2 ||
                  fail(error,
                       "%s is too long to save as steps; "
                       "play it from a scenario with a \"replay\" step instead",
                       replay->capture.path));
}
