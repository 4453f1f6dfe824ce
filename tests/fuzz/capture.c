// Every capture reader, through to a board. The input is a file; or, if it begins with "@", the
// members of a ZIP file, each as "@@name\n" and its bytes, so that mutations get
// past the checksums.
#include "bus/capture/open.h"
#include "sim/replay/replay.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zip.h>

static void write_zip(const char *path, const uint8_t *at, const uint8_t *end) {
    zip_t *archive = zip_open(path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    for (const uint8_t *body = NULL;
         end - at > 2 && (body = memchr(at + 2, '\n', (size_t)(end - at - 2))) != NULL;) {
        char name[64];
        text_format(name, sizeof name, "%.*s", (int)(body++ - at - 2), (const char *)at + 2);
        at = memmem(body, (size_t)(end - body), "@@", 2);
        if (at == NULL) {
            at = end;
        }
        zip_source_t *source = zip_source_buffer(archive, body, (size_t)(at - body), 0);
        const int64_t index = zip_file_add(archive, name, source, 0);
        if (index < 0) {
            zip_source_free(source);
        } else {
            zip_set_file_compression(archive, (uint64_t)index,
                                     (at - body) % 4 == 0 ? ZIP_CM_DEFLATE : ZIP_CM_STORE, 1);
        }
    }
    if (zip_close(archive) != 0) {
        zip_discard(archive);
    }
}

static bool check_times(void *context, const struct sample *samples, size_t count,
                        uint64_t unseen) {
    (void)unseen;
    uint64_t *last_ns = context;
    for (size_t i = 0; i < count; i++) {
        if (samples[i].t_ns < *last_ns || samples[i].t_ns > TIME_LIMIT_NS + NS_PER_S) {
            abort();
        }
        *last_ns = samples[i].t_ns;
    }
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct replay replay;
    static struct setup setup;
    static struct board board;
    const struct capture_options options = {.min_pulse_ns = MIN_PULSE_DEFAULT};
    struct error error;
    char path[32];
    text_format(path, sizeof path, "input-%d", (int)getpid());
    if (count > 0 && bytes[0] == '@') {
        write_zip(path, bytes, bytes + count);
    } else {
        FILE *file = fopen(path, "w");
        fwrite(bytes, 1, count, file);
        fclose(file);
    }
    setup.board.chip_count = 0;
    if (replay_open(&replay, path, &options, &setup.board, &error) &&
        replay_find_chips(&replay, &setup, &error)) {
        replay_choose_start(&replay, START_AS_IT_LOOKS, &setup.board);
        board_init(&board, &setup.board);
        // Years of breathing are slow, not wrong.
        if (replay.capture.end_ns < 100 * NS_PER_S) {
            replay_play(&replay, &board, NULL, &error);
        }
    } else if (replay.capture.reader != NULL && replay.capture.channel_count > 0 &&
               strstr(error.text, "was found") != NULL) {
        capture_read(&replay.capture, BIT64(replay.capture.channel_count - 1),
                     (struct sample_sink){check_times, NULL, &(uint64_t){0}}, &error);
    }
    replay_close(&replay);
    unlink(path);
    return 0;
}
