// Reading the files that a run is made from. They are on disk, or they are a set in memory, and
// then the operating system is not called.
#ifndef ETSIM_BUS_BASE_INPUT_H
#define ETSIM_BUS_BASE_INPUT_H

#include "bus/base/os.h"

struct held_file {
    const char *path; // with / between folders, and without . or ..
    const uint8_t *bytes;
    size_t size;
};

struct file_set {
    const struct held_file *files;
    size_t count;
};

// In place of a file set.
#define ON_DISK NULL

struct file_facts input_facts(const struct file_set *set, const char *path);

static inline bool input_exists(const struct file_set *set, const char *path) {
    return input_facts(set, path).kind != FILE_ABSENT;
}

// `path` as seen from the folder of the file `from`.
void input_resolve(char resolved[PATH_SIZE], const char *from, const char *path);
// Whether both name one file or folder of this kind.
bool input_are_one(const struct file_set *set, const char *a, const char *b, enum file_kind kind);

// A whole file, to be freed.
uint8_t *input_read(const struct file_set *set, const char *path, size_t size_limit, size_t *count,
                    struct error *error);
uint8_t *input_read_standard(size_t size_limit, size_t *count, struct error *error);
// The same for text, as UTF-8.
char *input_read_text(const struct file_set *set, const char *path, size_t size_limit,
                      size_t *length, struct error *error);
// The first bytes of an ordinary file; none of a pipe, which could not be read again.
size_t input_peek(const struct file_set *set, const char *path, void *start, size_t size);

// An open file. One of the two is NULL.
struct input {
    FILE *file;
    const struct held_file *held;
};

// A failure leaves its cause in errno.
bool input_open(struct input *input, const struct file_set *set, const char *path);
struct file_facts input_facts_of(const struct input *input);
// Returns a count, or -1.
int64_t input_read_at(const struct input *input, uint64_t offset, void *to, size_t size);
void input_close(struct input *input);

#endif
