// A text file or pipe as UTF-8, in constant memory, by lines or by words.
#ifndef ETSIM_BUS_CAPTURE_INPUT_STREAM_H
#define ETSIM_BUS_CAPTURE_INPUT_STREAM_H

#include "bus/base/os.h"
#include "bus/base/unicode.h"
#include "bus/capture/capture.h"

struct stream {
    char *at;  // the next unread byte
    char *end; // a NUL stands here
    uint64_t line;
    bool ended;
    bool failed; // and `error` says why
    bool live;
    bool keeping; // live input is being kept for stream_rewind()
    struct error error;

    struct input input;
    struct gzip *gzip; // NULL unless it is packed
    char newline;
    enum encoding encoding;
    bool encoding_known;
    char *buffer;
    uint8_t *raw;
    size_t raw_count;
    uint8_t *kept;
    size_t kept_count;
    uint64_t offset;
    uint64_t size;
    uint64_t first_read_ms;
    bool had_to_wait;
    const struct capture_listener *listener;
    bool (*idle)(void *context);
    void *context;
};

// `idle` is called while live input pauses; if it returns false, the stream ends there.
struct stream *stream_open(const struct file_set *files, const char *path,
                           const struct capture_listener *listener, bool (*idle)(void *context),
                           void *context, struct error *error);
void stream_close(struct stream *stream);
bool stream_rewind(struct stream *stream, struct error *error);
// Writes all of its bytes, unpacked but not converted.
bool stream_pour(struct stream *stream, FILE *to, struct error *error);
// Moves the unread bytes to the front and reads more. False at the end, or after a failure.
bool stream_refill(struct stream *stream);

// Live input can be read again only as far as it was kept. These say that a look ahead should end,
// and that the next reading is the last.
bool capture_is_pressing(const struct capture *capture);
void capture_read_last(struct capture *capture);

// The next line, without its ending, in the stream's own buffer; NULL at the end.
char *stream_line(struct stream *stream, size_t *length);
// Skips lines that are exactly `line`, given with its ending, and returns how many.
uint64_t stream_skip_repeats(struct stream *stream, const char *line, size_t length);
// The next run of bytes between white space, which follows it in the buffer; NULL at the end.
char *stream_word_slowly(struct stream *stream, size_t *length);

static inline char *stream_word(struct stream *stream, size_t *length) {
    char *word = stream->at;
    for (; (uint8_t)(*word - 1) < ' '; word++) {
        stream->line += *word == '\n';
    }
    char *after = word;
    while ((uint8_t)*after > ' ') {
        after++;
    }
    if (*after == '\0') {
        stream->at = word;
        return stream_word_slowly(stream, length);
    }
    stream->at = after;
    *length = (size_t)(after - word);
    return word;
}

// True if the stream came to its end without a failure.
static inline bool stream_finish(const struct stream *stream, struct error *error) {
    if (stream->failed) {
        *error = stream->error;
    }
    return !stream->failed;
}

#endif
