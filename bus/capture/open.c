#include "bus/capture/open.h"

#include "bus/base/files.h"
#include "bus/capture/formats/formats.h"
#include "bus/capture/input/stream.h"

#include <errno.h>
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

static bool open_archive(struct capture *capture, struct input input, struct error *error) {
    zip_t *archive = archive_open(input, error);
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

static bool open_packed_archive(struct capture *capture, struct error *error) {
    FILE *file = os_temporary(error);
    const bool ok = file != NULL && stream_pour(capture->stream, file, error);
    stream_close(capture->stream);
    capture->stream = NULL;
    if (!ok && file != NULL) {
        fclose(file);
    }
    return ok && fseek(file, 0, SEEK_SET) == 0 &&
           open_archive(capture, (struct input){.file = file}, error);
}

// These are not documented, or are not worth a reader. Two can be told by their first bytes.
static void name_unread_format(const struct file_set *files, const char *path,
                               struct error *error) {
    static const struct {
        const char *suffix, *name, *way_out;
    } formats[] = {
        {"logicdata", "a Saleae Logic 1.x session",
         "in Logic 1.x, choose Options, Export Data, and CSV or VCD"},
        {"fst", "an FST dump", "export it as VCD, with GTKWave's fst2vcd"},
        {"kvdat", "a Kingst VIS session", "in Kingst VIS, export the data as CSV"},
        {"tdc", "a Total Phase Data Center session", "in Data Center, export it as CSV"},
        {"lac", "a LogicAnalyzer (Raspberry Pi Pico) capture",
         "in LogicAnalyzer, export it as CSV, and give its sample rate with --rate"},
    };
    uint8_t start[24] = {0};
    input_peek(files, path, start, sizeof start);
    const bool by_content[COUNT_OF(formats)] = {start[0] == 0x7F &&
                                                    memcmp(start + 3, "Data save", 9) == 0,
                                                memcmp(start, "\0\0\0\0\0\0\0\x01\x49", 9) == 0};
    for (size_t i = 0; i < COUNT_OF(formats) && input_exists(files, path); i++) {
        char plain[16];
        char packed[16];
        text_format(plain, sizeof plain, "*.%s", formats[i].suffix);
        text_format(packed, sizeof packed, "*.%s.gz", formats[i].suffix);
        if (by_content[i] || text_matches(plain, path) || text_matches(packed, path)) {
            error_set(error, "this is %s (.%s), which etsim does not read; %s", formats[i].name,
                      formats[i].suffix, formats[i].way_out);
        }
    }
}

static bool open_by_content(struct capture *capture, const char *path, struct error *error) {
    const struct file_set *files = capture->options.files;
    char start[8] = "";
    const bool has_name = strcmp(path, "-") != 0;
    if (has_name && input_facts(files, path).kind == FILE_FOLDER) {
        return saleae_open_export(capture, true, error);
    }
    if (has_name && input_peek(files, path, start, sizeof start) > 0 && begins_binary(start)) {
        if (!begins_zip(start)) {
            return saleae_open_export(capture, false, error);
        }
        struct input input;
        return input_open(&input, files, path) ? open_archive(capture, input, error)
                                               : fail(error, "%s", strerror(errno));
    }
    capture->stream = stream_open(files, path, &capture->options.listener, on_idle, capture, error);
    if (capture->stream == NULL) {
        return false;
    }
    const struct stream *stream = capture->stream;
    capture->is_live = stream->live;
    if (stream->gzip != NULL && !stream->live && begins_binary(stream->at)) {
        return begins_zip(stream->at)
                   ? open_packed_archive(capture, error)
                   : fail(error, "a Saleae binary export is a folder of files; unpack them first");
    }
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
        name_unread_format(options->files, path, error);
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
