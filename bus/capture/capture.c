#include "bus/capture/capture.h"

#include "bus/capture/formats.h"
#include "bus/capture/stream.h"
#include "bus/text/unicode.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

void capture_note(const struct capture *capture, const char *format, ...) {
    char note[512];
    struct text text = TEXT_IN(note);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    if (capture->options.listener.note != NULL) {
        capture->options.listener.note(capture->options.listener.context, note);
    }
}

struct channel *capture_add_channel(struct capture *capture, const char *format, ...) {
    if (capture->channel_count == CHANNELS_MAX) {
        return NULL;
    }
    struct channel *channel = &capture->channels[capture->channel_count++];
    char name[2 * CHANNEL_NAME_SIZE];
    struct text text = TEXT_IN(name);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    unicode_from_legacy(channel->name, sizeof channel->name, name);
    return channel;
}

uint64_t capture_settle_rate(struct capture *capture, uint64_t file_hz) {
    capture->rate_hz = capture->options.rate_hz != 0 ? capture->options.rate_hz : file_hz;
    capture->time_assumed = capture->rate_hz == 0;
    return capture->time_assumed ? CAPTURE_ASSUMED_HZ : capture->rate_hz;
}

bool capture_fail_too_long(struct error *error) {
    return fail(error, "the time is past the limit of 100 years");
}

static void give(struct capture *capture, const struct sample *samples, size_t count,
                 uint64_t unseen) {
    if (count > 0 && !capture->stopped) {
        capture->stopped = !capture->sink.take(capture->sink.context, samples, count, unseen);
    }
}

void capture_flush(struct capture *capture) {
    const uint64_t unseen = capture->known & ~capture->sent_known & capture->wanted;
    give(capture, capture->batch, capture->batched, 0);
    give(capture, &(struct sample){capture->end_ns, capture->levels},
         capture->levels != capture->sent_levels || unseen != 0, unseen);
    capture->batched = 0;
    capture->sent_levels = capture->levels;
    capture->sent_known = capture->known;
}

void capture_hand_on(struct capture *capture, const struct sample *samples, size_t count) {
    give(capture, samples, count, 0);
    capture->levels = capture->sent_levels = samples[count - 1].levels;
    capture->end_ns = samples[count - 1].t_ns;
}

static bool on_idle(void *context) {
    struct capture *capture = context;
    if (capture->sink.take != NULL) {
        capture_flush(capture);
        capture->stopped |=
            capture->sink.idle != NULL && !capture->sink.idle(capture->sink.context);
    }
    return !capture->stopped;
}

static bool open_archive(struct capture *capture, struct error *error) {
    zip_t *archive = archive_open(capture->path, error);
    if (archive == NULL) {
        return false;
    }
    if (archive_has(archive, "metadata")) {
        return sigrok_open(capture, archive, error);
    }
    if (archive_has(archive, "header")) {
        return dsview_open(capture, archive, error);
    }
    if (archive_has(archive, "meta.json")) {
        return saleae_open_sal(capture, archive, error);
    }
    zip_discard(archive);
    return fail(error, "this ZIP file is not a sigrok, DSView or Saleae capture; if it holds one, "
                       "unpack it first");
}

static bool begins_zip(const char *start) {
    return strncmp(start, "PK\3\4", 4) == 0;
}

static bool begins_binary(const char *start) {
    return begins_zip(start) || strncmp(start, "<SALEAE>", 8) == 0;
}

static bool open_by_content(struct capture *capture, const char *path, struct error *error) {
    struct stat status;
    char start[8] = "";
    const bool exists = strcmp(path, "-") != 0 && stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode)) {
        return saleae_open_export(capture, true, error);
    }
    FILE *file = exists && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (file != NULL) {
        const bool is_binary = fread(start, 1, sizeof start, file) > 0 && begins_binary(start);
        fclose(file);
        if (is_binary) {
            return begins_zip(start) ? open_archive(capture, error)
                                     : saleae_open_export(capture, false, error);
        }
    }
    capture->stream = stream_open(path, &capture->options.listener, on_idle, capture, error);
    if (capture->stream == NULL) {
        return false;
    }
    const struct stream *stream = capture->stream;
    if (begins_binary(stream->at)) {
        return fail(error,
                    "only VCD and CSV can be read from a pipe; give the name of this file instead");
    }
    if (stream->at == stream->end) {
        return fail(error, "the file is empty");
    }
    if (strlen(stream->at) < min_u64(256, (uint64_t)(stream->end - stream->at))) {
        return fail(error,
                    "this is not a capture format that etsim knows; export it as VCD or CSV");
    }
    // sigrok-cli prints a line of its own before a live VCD.
    const char *first = stream->at + strspn(stream->at, " \t\r\n");
    return *first == '$' || strncmp(first, "META ", 5) == 0 ? vcd_open(capture, error)
                                                            : table_open(capture, error);
}

bool capture_open(struct capture *capture, const char *path, const struct capture_options *options,
                  struct error *error) {
    memset(capture, 0, sizeof *capture);
    text_format(capture->path, sizeof capture->path, "%s",
                strcmp(path, "-") == 0 ? "standard input" : path);
    capture->options = *options;
    capture->rate_hz = options->rate_hz;
    if (!open_by_content(capture, path, error) ||
        !(capture->channel_count > 0 || fail(error, "it has no digital channels"))) {
        error_prefix(error, "%s", capture->path);
        return false;
    }
    return true;
}

bool capture_read(struct capture *capture, uint64_t wanted, struct sample_sink sink,
                  struct error *error) {
    capture->sink = sink;
    capture->wanted = wanted;
    capture->levels = capture->sent_levels = UINT64_MAX;
    capture->known = capture->sent_known = capture->end_ns = capture->merged_pulses = 0;
    capture->stopped = false;
    capture->batch_size = capture_is_live(capture) ? 1 : SAMPLES_AT_ONCE;
    const bool whole = capture->format->read(capture, error);
    capture_flush(capture);
    const bool ok = whole || capture->stopped;
    capture->sink = (struct sample_sink){0};
    if (!ok) {
        error_prefix(error, "%s", capture->path);
    }
    return ok;
}

bool capture_is_live(const struct capture *capture) {
    return capture->stream != NULL && capture->stream->live;
}

bool capture_is_pressing(const struct capture *capture) {
    return capture_is_live(capture) && stream_is_pressing(capture->stream);
}

void capture_read_last(struct capture *capture) {
    if (capture->stream != NULL) {
        capture->stream->keeping = false;
    }
}

void capture_close(struct capture *capture) {
    if (capture->reader != NULL) {
        capture->format->close(capture->reader);
    }
    stream_close(capture->stream);
    capture->reader = NULL;
    capture->stream = NULL;
}
