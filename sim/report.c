#include "sim/report.h"

#include "bus/base/unicode.h"

#include <inttypes.h>
#include <string.h>

void report_put_string(FILE *file, const char *text) {
    fputc('"', file);
    while (*text != '\0') {
        const uint32_t character = unicode_next(&text);
        char bytes[4];
        if (character == '"' || character == '\\') {
            fprintf(file, "\\%c", (char)character);
        } else if (character < ' ' || (character <= 0xFFFF && unicode_is_control(character)) ||
                   character == 0x2028 || character == 0x2029) {
            fprintf(file, "\\u%04x", character);
        } else {
            fwrite(bytes, 1, unicode_put(character, bytes), file);
        }
    }
    fputc('"', file);
}

static void put_head(FILE *file, const char *name, bool passed, uint64_t t_ns) {
    fputs("{\"version\":1,\"name\":", file);
    report_put_string(file, name);
    fprintf(file, ",\"passed\":%s,\"time_ns\":%" PRIu64, passed ? "true" : "false", t_ns);
}

static void put_chip(FILE *file, const struct chip *chip) {
    const struct supply supply = light_supply(chip);
    double ma[LEDS_MAX];
    light_of_frame(chip, ma);
    fputs("{\"id\":", file);
    report_put_string(file, chip->config.id);
    fprintf(file, ",\"type\":\"%s\",\"leds_ma\":[", chip_model(chip)->device.type);
    for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
        fprintf(file, "%s%s", led > 0 ? "," : "", number_format_real(ma[led], 4).text);
    }
    fprintf(file, "],\"refresh_hz\":%s,\"supply_average_ma\":%s,\"supply_peak_ma\":%s",
            number_format_real(supply.refresh_hz, 2).text,
            number_format_real(supply.average_ma, 4).text,
            number_format_real(supply.peak_ma, 4).text);
    if (chip_has_voltages(chip)) {
        fprintf(file, ",\"power_w\":%s,\"power_average_w\":%s",
                number_format_real(chip_steady_power_w(chip), 4).text,
                number_format_real(chip_power_w(chip, chip_led_charge(chip), chip->own_charge,
                                                chip->oscillator.now_beats),
                                   4)
                    .text);
    }
    fputc('}', file);
}

const char *report_subject(const struct board *board, const struct finding *finding) {
    return finding->key.chip == OF_FIRMWARE ? "firmware"
                                            : board->chips[finding->key.chip].config.id;
}

static void put_source(FILE *file, const char *source) {
    const char *separator = ",\"source\":[";
    for (struct source_frame frame; source_next_frame(&source, &frame); separator = ",") {
        fprintf(file, "%s{\"function\":", separator);
        report_put_string(file, frame.function);
        if (frame.file[0] != '\0') {
            fputs(",\"file\":", file);
            report_put_string(file, frame.file);
            fprintf(file, ",\"line\":%u", frame.line);
        }
        fputs(*source == '\0' ? "}]" : "}", file);
    }
}

void report_write(FILE *file, const struct board *board, const char *name, bool passed,
                  const char *failure) {
    put_head(file, name, passed, board->now_ns);
    if (failure != NULL) {
        fputs(",\"failure\":", file);
        report_put_string(file, failure);
    }
    fputs(",\"chips\":[", file);
    for (uint32_t i = 0; i < board->chip_count; i++) {
        fputs(i > 0 ? "," : "", file);
        put_chip(file, &board->chips[i]);
    }
    fputs("],\"findings\":[", file);
    for (uint32_t i = 0; i < board->findings.count; i++) {
        const struct finding *finding = &board->findings.items[i];
        fprintf(file, "%s{\"code\":\"%s\",\"severity\":\"%s\",\"chip\":", i > 0 ? "," : "",
                finding_names[finding->key.code], severity_name(finding_severity(finding)));
        report_put_string(file, report_subject(board, finding));
        fprintf(file, ",\"t_ns\":%" PRIu64 ",\"count\":%" PRIu64 ",\"message\":", finding->t_ns,
                finding->count);
        report_put_string(file, finding->message);
        put_source(file, &board->findings.sources[finding->source]);
        fputc('}', file);
    }
    fputs("]}\n", file);
}

void report_write_error(FILE *file, const char *name, const char *message) {
    put_head(file, name, false, 0);
    fputs(",\"chips\":[],\"findings\":[],\"error\":", file);
    report_put_string(file, message);
    fputs("}\n", file);
}

void report_say_finding(struct text *text, const struct board *board,
                        const struct finding *finding) {
    text_add(text, "%s %s, %s, at %s", severity_name(finding_severity(finding)),
             finding_names[finding->key.code], report_subject(board, finding),
             time_format(finding->t_ns).text);
    if (finding->count > 1) {
        text_add(text, ", %" PRIu64 " times", finding->count);
    }
}

void report_say_source(struct text *text, const char *indent, const char *source) {
    const char *word = "in";
    for (struct source_frame frame; source_next_frame(&source, &frame); word = "from") {
        text_add(text, "%s%s %s", indent, word, frame.function);
        if (frame.file[0] != '\0') {
            // The firmware may have been built on another system.
            const char *name = frame.file + strlen(frame.file);
            while (name > frame.file && strchr("/\\", name[-1]) == NULL) {
                name--;
            }
            text_add(text, " (%s:%u)", name, frame.line);
        }
        text_add(text, "\n");
    }
}
