#include "bus/capture/open.h"

#include "bus/base/files.h"
#include "bus/capture/formats/formats.h"
#include "bus/capture/input/stream.h"

#include <string.h>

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
    char start[8] = "";
    const bool has_name = strcmp(path, "-") != 0;
    if (has_name && os_facts(path).kind == FILE_FOLDER) {
        return saleae_open_export(capture, true, error);
    }
    if (has_name && files_peek(path, start, sizeof start) > 0 && begins_binary(start)) {
        return begins_zip(start) ? open_archive(capture, error)
                                 : saleae_open_export(capture, false, error);
    }
    capture->stream = stream_open(path, &capture->options.listener, on_idle, capture, error);
    if (capture->stream == NULL) {
        return false;
    }
    const struct stream *stream = capture->stream;
    capture->is_live = stream->live;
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
                                                            : csv_open(capture, error);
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

void capture_close(struct capture *capture) {
    if (capture->reader != NULL) {
        capture->format->close(capture->reader);
    }
    stream_close(capture->stream);
    capture->reader = NULL;
    capture->stream = NULL;
}
