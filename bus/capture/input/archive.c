#include "bus/capture/input/archive.h"

#include "bus/base/os.h"
#include "bus/capture/input/inflate.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

// A read is small enough to stay in the processor's cache between inflating and scanning.
enum { READ_SIZE = 1 << 17, BUFFER_SIZE = 1 << 18, TEXT_MAX = 16 << 20 };

zip_t *archive_open(struct input input, struct error *error) {
    const uint64_t size = input_facts_of(&input).size;
    zip_error_t cause;
    zip_error_init(&cause);
    zip_source_t *source = input.file != NULL
                               ? zip_source_filep_create(input.file, 0, -1, &cause)
                               : zip_source_buffer_create(input.held->bytes, size, 0, &cause);
    zip_t *archive = source != NULL ? zip_open_from_source(source, ZIP_RDONLY, &cause) : NULL;
    if (archive == NULL) {
        error_set(error,
                  "offset %" PRIu64 ": the ZIP file's index, at its end, is missing or damaged; "
                  "it was probably cut short (%s)",
                  size, zip_error_strerror(&cause));
        zip_source_free(source);
    }
    if (source == NULL) {
        input_close(&input);
    }
    zip_error_fini(&cause);
    return archive;
}

bool archive_has(zip_t *archive, const char *name) {
    return zip_name_locate(archive, name, 0) >= 0;
}

char *archive_text(zip_t *archive, const char *name, struct error *error) {
    struct binary binary;
    char *text = NULL;
    size_t length = 0;
    if (binary_open_member(&binary, archive, name, error)) {
        text = binary.stored.size <= TEXT_MAX ? calloc(1, binary.stored.size + 1) : NULL;
        for (; text != NULL && binary_has(&binary, 1); binary.at = binary.end) {
            memcpy(text + length, binary.at, (size_t)(binary.end - binary.at));
            length += (size_t)(binary.end - binary.at);
        }
        if (text == NULL || binary.failed) {
            binary_fail(&binary, "it is larger than 16 MB");
            *error = binary.error;
            free(text);
            text = NULL;
        }
    }
    binary_close(&binary);
    return text;
}

bool ini_value(const char *text, const char *key, char *value, size_t size) {
    for (; *text != '\0'; text += strcspn(text, "\n"), text += *text != '\0') {
        const char *rest = text_after_prefix(skip_spaces(text), key);
        if (rest == NULL || *skip_spaces(rest) != '=') {
            continue;
        }
        size_t length = 0;
        for (rest = skip_spaces(skip_spaces(rest) + 1);
             strchr("\r\n", *rest) == NULL && length + 1 < size; rest++) {
            const bool escaped =
                rest[0] == '\\' && rest[1] != '\0' && strchr("stn\\", rest[1]) != NULL;
            rest += escaped;
            value[length++] = (char)(escaped && *rest != '\\' ? ' ' : *rest);
        }
        while (length > 0 && value[length - 1] == ' ') {
            length--;
        }
        value[length] = '\0';
        return true;
    }
    return false;
}

bool binary_fail(struct binary *binary, const char *message) {
    if (!binary->failed) {
        const uint64_t unread = (uint64_t)(binary->end - binary->at);
        error_set(&binary->error, "%s, offset %" PRIu64 ": %s", binary->name,
                  binary->produced - min_u64(binary->produced, unread), message);
    }
    binary->failed = true;
    return false;
}

static bool start(struct binary *binary, zip_t *archive, const char *name, struct error *error) {
    *binary = (struct binary){.archive = archive, .next_number = -1, .buffer = malloc(BUFFER_SIZE)};
    binary->at = binary->end = binary->buffer;
    binary->inflater = archive != NULL ? inflater_open() : NULL;
    text_format(binary->name, sizeof binary->name, "%s", name);
    return (binary->buffer != NULL && (archive == NULL || binary->inflater != NULL)) ||
           fail(error, "out of memory");
}

static bool open_member(struct binary *binary) {
    binary->produced = binary->crc = 0;
    if (zip_stat(binary->archive, binary->name, 0, &binary->stored) == 0) {
        binary->inflating = binary->stored.comp_method == ZIP_CM_DEFLATE;
        binary->member =
            zip_fopen(binary->archive, binary->name, binary->inflating ? ZIP_FL_COMPRESSED : 0);
    }
    inflater_reset(binary->inflater);
    return binary->member != NULL || binary_fail(binary, zip_strerror(binary->archive));
}

bool binary_open_file(struct binary *binary, const struct file_set *files, const char *path,
                      struct error *error) {
    if (!start(binary, NULL, os_base_name(path), error)) {
        return false;
    }
    if (!input_open(&binary->input, files, path)) {
        return fail(error, "%s: %s", binary->name, strerror(errno));
    }
    binary->total = input_facts_of(&binary->input).size;
    return true;
}

bool binary_open_member(struct binary *binary, zip_t *archive, const char *name,
                        struct error *error) {
    if (!start(binary, archive, name, error)) {
        return false;
    }
    if (!open_member(binary)) {
        *error = binary->error;
    }
    binary->total = binary->stored.size;
    return !binary->failed;
}

bool binary_open_series(struct binary *binary, zip_t *archive, const char *prefix, uint32_t first,
                        struct error *error) {
    char name[CHANNEL_PATH_SIZE];
    text_format(name, sizeof name, "%s%u", prefix, first);
    if (!binary_open_member(binary, archive, name, error)) {
        return false;
    }
    text_format(binary->prefix, sizeof binary->prefix, "%s", prefix);
    binary->next_number = first + 1;
    zip_stat_t stored;
    for (uint32_t number = first + 1;; number++) {
        text_format(name, sizeof name, "%s%u", prefix, number);
        if (zip_stat(archive, name, 0, &stored) != 0) {
            return true;
        }
        binary->total += stored.size;
    }
}

void binary_close(struct binary *binary) {
    if (binary->member != NULL) {
        zip_fclose(binary->member);
    }
    input_close(&binary->input);
    inflater_close(binary->inflater);
    free(binary->buffer);
    *binary = (struct binary){0};
}

static enum inflate_result read_member(struct binary *binary, uint8_t *to, size_t room,
                                       size_t *count) {
    uint8_t *input = binary->inflating ? inflater_wants(binary->inflater) : to;
    const int64_t got = input != NULL ? zip_fread(binary->member, input,
                                                  binary->inflating ? INFLATER_INPUT_SIZE : room)
                                      : 1;
    if (got < 0) {
        return INFLATE_DAMAGED;
    }
    if (!binary->inflating) {
        *count = (size_t)got;
        return got > 0 ? INFLATE_MORE : INFLATE_DONE;
    }
    if (input != NULL) {
        inflater_give(binary->inflater, (size_t)got);
    }
    const enum inflate_result result = inflater_run(binary->inflater, to, room, count);
    return result == INFLATE_MORE && got == 0 && *count == 0 ? INFLATE_DAMAGED : result;
}

static bool next_member(struct binary *binary) {
    char name[CHANNEL_PATH_SIZE];
    text_format(name, sizeof name, "%s%" PRId64, binary->prefix, binary->next_number);
    if (binary->next_number < 0) {
        return false;
    }
    if (!archive_has(binary->archive, name)) {
        text_format(name, sizeof name, "%s%" PRId64, binary->prefix, binary->next_number + 1);
        return archive_has(binary->archive, name) &&
               binary_fail(binary, "the next part is missing, though later ones are there");
    }
    binary->next_number++;
    memcpy(binary->name, name, sizeof name);
    return open_member(binary);
}

// False at the end.
static bool read_more(struct binary *binary) {
    uint8_t *to = binary->buffer + (binary->end - binary->buffer);
    const size_t room = min_u64(READ_SIZE, (uint64_t)(binary->buffer + BUFFER_SIZE - to));
    size_t count = 0;
    if (binary->archive == NULL) {
        const int64_t got = input_read_at(&binary->input, binary->produced, to, room);
        if (got <= 0) {
            return got < 0 && binary_fail(binary, strerror(errno));
        }
        count = (size_t)got;
    } else {
        if (binary->member == NULL && !next_member(binary)) {
            return false;
        }
        const enum inflate_result result = read_member(binary, to, room, &count);
        const uint64_t size = binary->produced + count;
        binary->crc = inflater_crc(binary->crc, to, count);
        if (result == INFLATE_DAMAGED || size > binary->stored.size ||
            (result == INFLATE_DONE &&
             (size != binary->stored.size || binary->crc != binary->stored.crc))) {
            return binary_fail(binary, "the data is damaged");
        }
        if (result == INFLATE_DONE) {
            zip_fclose(binary->member);
            binary->member = NULL;
        }
    }
    binary->end += count;
    binary->produced += count;
    binary->done += count;
    return true;
}

bool binary_refill(struct binary *binary, size_t count) {
    const size_t unread = (size_t)(binary->end - binary->at);
    binary->at = memmove(binary->buffer, binary->at, unread);
    binary->end = binary->at + unread;
    while ((size_t)(binary->end - binary->at) < count) {
        if (binary->failed || !read_more(binary)) {
            return false;
        }
    }
    return true;
}
