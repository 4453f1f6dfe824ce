// Binary input in constant memory: a plain file, a ZIP member, or a numbered series of members.
#ifndef ETSIM_BUS_CAPTURE_INPUT_ARCHIVE_H
#define ETSIM_BUS_CAPTURE_INPUT_ARCHIVE_H

#include "bus/base/os.h"
#include "bus/capture/capture.h"

#include <string.h>
#include <zip.h>

// Takes the file over.
zip_t *archive_open(struct input input, struct error *error);
bool archive_has(zip_t *archive, const char *name);
// A whole member of at most 16 MB, as a string to free.
char *archive_text(zip_t *archive, const char *name, struct error *error);
// Finds `key` in INI text, where it may be escaped as in a GLib key file.
bool ini_value(const char *text, const char *key, char *value, size_t size);

struct inflater;

struct binary {
    const uint8_t *at;
    const uint8_t *end;
    bool failed;
    struct error error;
    uint64_t done, total; // stored bytes, for showing progress

    zip_t *archive;
    zip_file_t *member;
    struct input input;
    char name[CHANNEL_PATH_SIZE];
    char prefix[CHANNEL_PATH_SIZE];
    int64_t next_number; // in a series; -1 otherwise
    uint64_t produced;   // of this member
    zip_stat_t stored;
    uint32_t crc;
    bool inflating;
    struct inflater *inflater;
    uint8_t *buffer;
};

// Close them whether or not these succeed.
bool binary_open_file(struct binary *binary, const struct file_set *files, const char *path,
                      struct error *error);
bool binary_open_member(struct binary *binary, zip_t *archive, const char *name,
                        struct error *error);
// The members `prefix` + number, from `first` until one is missing.
bool binary_open_series(struct binary *binary, zip_t *archive, const char *prefix, uint32_t first,
                        struct error *error);
void binary_close(struct binary *binary);

bool binary_refill(struct binary *binary, size_t count);
// Sets `failed`, with the place before the message. Always false.
bool binary_fail(struct binary *binary, const char *message);

// Makes at least `count` (up to 200 000) bytes stand at `at`. False at the end, or after a failure.
static inline bool binary_has(struct binary *binary, size_t count) {
    return (size_t)(binary->end - binary->at) >= count || binary_refill(binary, count);
}

// A little-endian number that must be there. After a failure it is 0.
static inline uint64_t binary_number(struct binary *binary, size_t size) {
    uint64_t value = 0;
    if (!binary_has(binary, size)) {
        return binary_fail(binary, "the data ends too soon");
    }
    for (size_t i = 0; i < size; i++) {
        value |= (uint64_t)*binary->at++ << 8 * i;
    }
    return value;
}

static inline double binary_double(struct binary *binary) {
    const union {
        uint64_t bits;
        double value;
    } number = {.bits = binary_number(binary, 8)};
    return number.value;
}

static inline float binary_float(struct binary *binary) {
    const union {
        uint32_t bits;
        float value;
    } number = {.bits = (uint32_t)binary_number(binary, 4)};
    return number.value;
}

#endif
