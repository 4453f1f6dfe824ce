#include "bus/capture/input/stream.h"
#include "bus/base/os.h"
#include "bus/capture/input/gzip.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    READ_SIZE = GZIP_INPUT_SIZE,
    LINE_MAX_BYTES = 1 << 20,
    BUFFER_SIZE = LINE_MAX_BYTES + 2 * READ_SIZE + 16,
    KEPT_MAX = 24 << 20,
    IDLE_MS = 30,
    PATIENCE_MS = 500,
};

static uint64_t clock_ms(void) {
    return os_wall_clock_ns() / NS_PER_MS;
}

bool capture_is_pressing(const struct capture *capture) {
    const struct stream *stream = capture->stream;
    return capture->is_live &&
           (stream->offset > KEPT_MAX / 2 ||
            (stream->had_to_wait && clock_ms() - stream->first_read_ms > PATIENCE_MS));
}

void capture_read_last(struct capture *capture) {
    if (capture->stream != NULL) {
        capture->stream->keeping = false;
    }
}

static int64_t read_live(struct stream *stream, uint8_t *to, size_t room) {
    if (stream->offset < stream->kept_count) {
        const size_t count = min_u64(room, stream->kept_count - stream->offset);
        memcpy(to, stream->kept + stream->offset, count);
        return (int64_t)count;
    }

    stream->had_to_wait |= stream->offset > 0 && !os_await_input(stream->input.file, 0);
    while (!os_await_input(stream->input.file, IDLE_MS)) {
        if (!stream->idle(stream->context)) {
            stream->at = stream->end;
            return 0;
        }
    }
    const int64_t count = os_read(stream->input.file, to, room);
    if (stream->offset == 0) {
        stream->first_read_ms = clock_ms();
    }
    if (count > 0 && stream->keeping) {
        if (stream->kept_count + (size_t)count > KEPT_MAX) {
            errno = ENOBUFS;
            return -1;
        }
        memcpy(stream->kept + stream->kept_count, to, (size_t)count);
        stream->kept_count += (size_t)count;
    }
    return count;
}

static bool read_stored(struct stream *stream, uint8_t *to, size_t *count) {
    const int64_t got = stream->live ? read_live(stream, to, READ_SIZE)
                                     : input_read_at(&stream->input, stream->offset, to, READ_SIZE);
    if (got < 0) {
        stream->failed = true;
        error_set(
            &stream->error, "offset %" PRIu64 ": %s", stream->offset,
            errno == ENOBUFS
                ? "too much input came before the lines and chips could be identified; name them "
                  "(--scl, --sda, --chip)"
                : strerror(errno));
    }
    stream->ended = got <= 0;
    *count = got > 0 ? (size_t)got : 0;
    stream->offset += *count;
    if (stream->listener->progress != NULL && !stream->live) {
        stream->listener->progress(stream->listener->context, stream->offset, stream->size);
    }
    return got > 0;
}

// Through `raw`, where half a UTF-16 character can wait for the rest.
static bool fail_to_unpack(struct stream *stream, const char *why) {
    stream->failed = stream->ended = true;
    return fail(&stream->error, "offset %" PRIu64 ": %s", stream->offset, why);
}

static bool read_raw(struct stream *stream, uint8_t *to, size_t *count) {
    if (stream->gzip == NULL) {
        const bool is_first = stream->offset == 0;
        if (!read_stored(stream, to, count) || !is_first || !gzip_begins(to, *count)) {
            return *count > 0;
        }
        stream->gzip = gzip_open();
        if (stream->gzip == NULL) {
            *count = 0;
            return fail_to_unpack(stream, "out of memory");
        }
        memcpy(gzip_wants(stream->gzip), to, *count);
        gzip_give(stream->gzip, *count);
    }
    for (*count = 0; *count == 0;) {
        uint8_t *input = gzip_wants(stream->gzip);
        size_t got = 0;
        if (input != NULL && !read_stored(stream, input, &got)) {
            return !stream->failed && !gzip_is_whole(stream->gzip) &&
                   fail_to_unpack(stream, "the gzip file is cut short");
        }
        if (input != NULL) {
            gzip_give(stream->gzip, got);
        }
        if (!gzip_run(stream->gzip, to, READ_SIZE, count)) {
            return fail_to_unpack(stream, "the gzip file is damaged");
        }
    }
    return true;
}

static void start_over(struct stream *stream) {
    gzip_close(stream->gzip);
    stream->gzip = NULL;
    stream->at = stream->end = stream->buffer;
    stream->line = stream->offset = stream->raw_count = 0;
    stream->ended = stream->failed = stream->encoding_known = false;
}

bool stream_pour(struct stream *stream, FILE *to, struct error *error) {
    start_over(stream);
    for (size_t count = 0; read_raw(stream, stream->raw, &count);) {
        os_write(to, stream->raw, count);
    }
    return stream_finish(stream, error) &&
           ((fflush(to) == 0 && !ferror(to)) ||
            fail(error, "cannot unpack it in the temporary folder (TMPDIR); is the disk full?"));
}

static size_t read_and_convert(struct stream *stream) {
    size_t count = 0;
    do {
        read_raw(stream, stream->raw + stream->raw_count, &count);
        stream->raw_count += count;
    } while (stream->raw_count < 8 && !stream->ended && !stream->encoding_known);
    size_t mark = 0;
    if (!stream->encoding_known) {
        stream->encoding = unicode_detect(stream->raw, stream->raw_count, &mark);
        stream->encoding_known = true;
    }
    size_t used = count = stream->raw_count - mark;
    if (stream->encoding == ENCODING_BYTES) {
        memcpy(stream->end, stream->raw + mark, count);
    } else {
        count = unicode_from_utf16(stream->encoding, stream->raw + mark, count, stream->end, &used);
    }
    stream->raw_count -= mark + used;
    memmove(stream->raw, stream->raw + mark + used, stream->raw_count);
    return count;
}

bool stream_refill(struct stream *stream) {
    const size_t unread = (size_t)(stream->end - stream->at);
    if (unread > LINE_MAX_BYTES) {
        stream->failed = stream->ended = true;
        error_set(&stream->error, "line %" PRIu64 " is longer than 1 MB", stream->line + 1);
    }
    if (stream->ended) {
        return false;
    }
    stream->at = memmove(stream->buffer, stream->at, unread);
    stream->end = stream->at + unread;
    size_t count = 0;
    if (stream->encoding_known && stream->encoding == ENCODING_BYTES) {
        read_raw(stream, (uint8_t *)stream->end, &count);
    } else {
        count = read_and_convert(stream);
    }
    stream->end += count;
    *stream->end = '\0';
    return count > 0 || !stream->ended;
}

bool stream_rewind(struct stream *stream, struct error *error) {

    start_over(stream);
    stream_refill(stream);
    const char *first_return = strchr(stream->at, '\r');
    stream->newline =
        first_return != NULL && first_return[1] != '\0' && strchr(stream->at, '\n') == NULL ? '\r'
                                                                                            : '\n';
    return stream_finish(stream, error);
}

struct stream *stream_open(const struct file_set *files, const char *path,
                           const struct capture_listener *listener, bool (*idle)(void *context),
                           void *context, struct error *error) {
    struct input input = {0};
    if (strcmp(path, "-") == 0) {
        input.file = os_share(stdin);
    } else {
        input_open(&input, files, path);
    }
    if (input.file == NULL && input.held == NULL) {
        error_set(error, "%s", strerror(errno));
        return NULL;
    }
    const struct file_facts facts = input_facts_of(&input);
    const bool live = facts.kind != FILE_PLAIN;
    const size_t raw_size = READ_SIZE + 16;
    struct stream *stream = malloc(sizeof *stream + BUFFER_SIZE + raw_size + (live ? KEPT_MAX : 0));
    if (stream == NULL) {
        input_close(&input);
        error_set(error, "out of memory");
        return NULL;
    }
    char *buffer = (char *)(stream + 1);
    *stream = (struct stream){.input = input,
                              .live = live,
                              .keeping = live,
                              .size = facts.size,
                              .buffer = buffer,
                              .raw = (uint8_t *)buffer + BUFFER_SIZE,
                              .kept = (uint8_t *)buffer + BUFFER_SIZE + raw_size,
                              .listener = listener,
                              .idle = idle,
                              .context = context};
    if (!stream_rewind(stream, error)) {
        stream_close(stream);
        return NULL;
    }
    return stream;
}

void stream_close(struct stream *stream) {
    if (stream != NULL) {
        gzip_close(stream->gzip);
        input_close(&stream->input);
        free(stream);
    }
}

char *stream_line(struct stream *stream, size_t *length) {
    char *after = NULL;
    while ((after = memchr(stream->at, stream->newline, (size_t)(stream->end - stream->at))) ==
           NULL) {
        if (!stream_refill(stream)) {
            if (stream->at == stream->end || stream->failed) {
                return NULL;
            }
            after = stream->end;
            break;
        }
    }
    char *line = stream->at;
    stream->at = after + (after < stream->end);
    stream->line++;
    *length = (size_t)(after - line);
    return line;
}

uint64_t stream_skip_repeats(struct stream *stream, const char *line, size_t length) {
    char *at = stream->at;
    if (length == 0 || (size_t)(stream->end - at) < length || memcmp(at, line, length) != 0) {
        return 0;
    }
    // From here on, a repeat is text that equals itself one line earlier.
    char *same = at + length;
    while (stream->end - same >= 64 && memcmp(same, same - length, 64) == 0) {
        same += 64;
    }
    while (same < stream->end && *same == *(same - length)) {
        same++;
    }
    const size_t count = (size_t)(same - at) / length;
    stream->at += count * length;
    stream->line += count;
    return count;
}

char *stream_word_slowly(struct stream *stream, size_t *length) {
    for (bool more = true;;) {
        for (; (uint8_t)(*stream->at - 1) < ' '; stream->at++) {
            stream->line += *stream->at == '\n';
        }
        char *after = stream->at;
        while ((uint8_t)*after > ' ') {
            after++;
        }
        if (*after == '\0' && after < stream->end) {
            stream->failed = true;
            error_set(&stream->error, "line %" PRIu64 ": a zero byte; the file is damaged",
                      stream->line + 1);
            return NULL;
        }
        if (after < stream->end || !more) {
            char *word = stream->at;
            stream->at = after;
            *length = (size_t)(after - word);
            return *length > 0 && !stream->failed ? word : NULL;
        }
        more = stream_refill(stream);
    }
}
