// `etsim decode`
#include "bus/base/os.h"
#include "frontend/cli/commands.h"
#include "frontend/cli/progress.h"
#include "frontend/pictures/terminal.h"
#include "sim/message_text.h"
#include "sim/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_SIZE = 12 * MESSAGE_BYTES_MAX + 256, MEANING_SIZE = 1 << 16 };

struct decoding {
    const struct options *options;
    struct progress progress;
    struct setup setup;
    struct replay replay;
    struct decoder decoder;
    // With chips known, a board follows along, for their pointers and modes.
    struct board board;
    uint32_t pointers[BOARD_CHIPS_MAX];
    char line[LINE_SIZE];
    char meaning[MEANING_SIZE];
};

static char *put_number(char *at, uint64_t number) {
    char digits[20];
    size_t count = 0;
    do {
        digits[count++] = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    while (count > 0) {
        *at++ = digits[--count];
    }
    return at;
}

#define PUT(at, literal) ((char *)memcpy(at, literal, sizeof(literal) - 1) + sizeof(literal) - 1)

// Without printf, which would take longer than the decoding.
static void print_json(struct decoding *decoding, const struct message *message) {
    char *at = put_number(PUT(decoding->line, "{\"t_ns\":"), message->t_ns);
    if (message->bus == BUS_I2C) {
        at = put_number(PUT(at, ",\"bus\":\"i2c\",\"addr\":"), message->address);
        at = message->read ? PUT(at, ",\"rw\":\"r\"") : PUT(at, ",\"rw\":\"w\"");
    } else {
        at = PUT(at, ",\"bus\":\"3wire\"");
        if (decoding->decoder.strobe_count > 1) {
            at = put_number(PUT(at, ",\"stb\":"), message->strobe + 1U);
        }
    }
    at = PUT(at, ",\"data\":[");
    for (size_t i = 0; i < message->count; i++) {
        at = put_number(i > 0 ? PUT(at, ",") : at, message->data[i]);
    }
    if (message->bus == BUS_I2C) {
        at = message->address_acked ? PUT(at, "],\"acks\":[true") : PUT(at, "],\"acks\":[false");
        for (size_t i = 0; i < message->count; i++) {
            at = message->acks[i] ? PUT(at, ",true") : PUT(at, ",false");
        }
    }
    at = message->partial ? PUT(at, "],\"partial\":true") : PUT(at, "]");
    os_write(stdout, decoding->line, (size_t)(at - decoding->line));
    if (decoding->meaning[0] != '\0') {
        fputs(",\"meaning\":", stdout);
        report_put_string(stdout, decoding->meaning);
    }
    os_write(stdout, "}\n", 2);
}

static void on_message(void *context, const struct message *message) {
    struct decoding *decoding = context;
    struct text meaning = TEXT_IN(decoding->meaning);
    const int32_t chip = message_chip(&decoding->board, message);
    if (chip != NO_CHIP) {
        message_say_meaning(&meaning, &decoding->board, message, decoding->pointers[chip]);
        decoding->pointers[chip] = decoding->board.chips[chip].pointer;
    }
    if (decoding->progress.shown && os_is_terminal(stdout)) {
        progress_clear(&decoding->progress);
    }
    if (decoding->options->json) {
        print_json(decoding, message);
        return;
    }
    struct text line = TEXT_IN(decoding->line);
    message_say_bytes(&line, message, SIZE_MAX);
    terminal_print(stdout, "%4" PRIu64 ".%09" PRIu64 " s  %-*s%s%s\n", message->t_ns / NS_PER_S,
                   message->t_ns % NS_PER_S, meaning.length > 0 ? 24 : 0, decoding->line,
                   meaning.length > 0 ? "  " : "", decoding->meaning);
}

static bool take(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    struct decoding *decoding = context;
    if (decoding->board.chip_count == 0) {
        decoder_take(&decoding->decoder, samples, count, unseen);
    }
    for (size_t i = 0; i < count && decoding->board.chip_count > 0; i++) {
        decoder_take(&decoding->decoder, &samples[i], 1, unseen);
        replay_apply(&decoding->board, samples[i].t_ns, (uint32_t)samples[i].levels, unseen != 0);
    }
    return !ferror(stdout);
}

static bool idle(void *context) {
    (void)context;
    return fflush(stdout) == 0;
}

// Words are for people, so for them the chips are looked for too.
static bool open_capture(struct decoding *decoding, struct error *error) {
    const struct options *options = decoding->options;
    struct replay *replay = &decoding->replay;
    struct capture_options capture = options->capture;
    capture.listener = progress_listener(&decoding->progress);
    if (!options_read_board(options, &decoding->setup, error) ||
        !replay_open_lines(replay, options->operands[0], &capture, &decoding->setup.board, error)) {
        return false;
    }
    if (replay->lines.strobe_fault == STROBE_INVERTED && !lines_have(&replay->lines, BUS_I2C)) {
        return fail(error, "%s: with that strobe it has no frames", replay->capture.path);
    }
    struct error unheard;
    if (!options->json && decoding->setup.board.chip_count == 0 &&
        survey_take(&replay->survey, &replay->capture, &replay->lines, &unheard)) {
        survey_sort_strobes(&replay->survey, &replay->lines);
        replay_find_chips(replay, &decoding->setup, &unheard);
    }
    if (replay->capture.time_assumed) {
        capture_note(&replay->capture,
                     "the file does not give its sample rate, so the times assume 1 us per sample "
                     "(--rate sets the real rate)");
    }
    board_init(&decoding->board, &decoding->setup.board);
    board_tell(&decoding->board, INPUT_CAPTURE_BEGIN, UINT32_MAX);
    return decoder_open(&decoding->decoder, lines_strobe_count(&replay->lines), on_message,
                        decoding) ||
           fail(error, "out of memory");
}

enum exit_status command_decode(const struct options *options, struct error *error) {
    struct decoding *decoding = calloc(1, sizeof *decoding);
    if (decoding == NULL) {
        error_set(error, "out of memory");
        return EXIT_REFUSED;
    }
    decoding->options = options;
    static char pending[1 << 15];
    if (!os_is_terminal(stdout)) {
        setvbuf(stdout, pending, _IOFBF, sizeof pending);
    }
    bool ok = open_capture(decoding, error);
    if (ok) {
        ok = replay_read(&decoding->replay, (struct sample_sink){take, idle, decoding}, error);
        decoder_finish(&decoding->decoder, decoding->replay.capture.end_ns);
    }
    progress_clear(&decoding->progress);
    decoder_close(&decoding->decoder);
    replay_close(&decoding->replay);
    free(decoding);
    return ok ? EXIT_PASSED : EXIT_REFUSED;
}
