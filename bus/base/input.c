#include "bus/base/input.h"

#include "bus/base/unicode.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

// Takes . and .. out of a path.
static void simplify(char simple[PATH_SIZE], const char *path) {
    char parts[PATH_SIZE];
    struct text text = text_over(simple, PATH_SIZE);
    text_format(parts, sizeof parts, "%s", path);
    for (char *rest = parts; rest != NULL;) {
        const char *part = text_split(&rest, '/');
        if (strcmp(part, "..") == 0) {
            const char *slash = strrchr(simple, '/');
            text.length = slash != NULL ? (size_t)(slash - simple) : 0;
            simple[text.length] = '\0';
        } else if (part[0] != '\0' && strcmp(part, ".") != 0) {
            text_separate(&text, "/");
            text_add(&text, "%s", part);
        }
    }
}

// The file at this path, or else one in the folder at this path, or else NULL.
static const struct held_file *find(const struct file_set *set, const char *path,
                                    enum file_kind *kind) {
    char simple[PATH_SIZE];
    simplify(simple, path);
    const size_t length = strlen(simple);
    for (const struct held_file *file = set->files; file < set->files + set->count; file++) {
        if (strncmp(file->path, simple, length) == 0 &&
            (length == 0 || file->path[length] == '\0' || file->path[length] == '/')) {
            *kind = file->path[length] == '\0' ? FILE_PLAIN : FILE_FOLDER;
            return file;
        }
    }
    errno = ENOENT;
    *kind = FILE_ABSENT;
    return NULL;
}

static struct file_facts facts_of_held(const struct held_file *file, enum file_kind kind) {
    return (struct file_facts){
        .kind = kind, .readable = true, .size = file->size, .identity = (uintptr_t)file};
}

struct file_facts input_facts(const struct file_set *set, const char *path) {
    enum file_kind kind = FILE_ABSENT;
    if (set == ON_DISK) {
        return os_facts(path);
    }
    const struct held_file *file = find(set, path, &kind);
    return file != NULL ? facts_of_held(file, kind) : (struct file_facts){.kind = FILE_ABSENT};
}

void input_resolve(char resolved[PATH_SIZE], const char *from, const char *path) {
    text_format(resolved, PATH_SIZE, "%.*s%s",
                os_is_absolute(path) ? 0 : (int)(os_base_name(from) - from), from, path);
}

bool input_are_one(const struct file_set *set, const char *a, const char *b, enum file_kind kind) {
    const struct file_facts first = input_facts(set, a);
    const struct file_facts second = input_facts(set, b);
    return first.kind == kind && second.kind == kind && first.identity == second.identity;
}

bool input_open(struct input *input, const struct file_set *set, const char *path) {
    enum file_kind kind = FILE_ABSENT;
    if (set == ON_DISK) {
        *input = (struct input){.file = os_open(path, OPEN_TO_READ)};
        return input->file != NULL;
    }
    *input = (struct input){.held = find(set, path, &kind)};
    if (kind == FILE_FOLDER) {
        input->held = NULL;
        errno = EISDIR;
    }
    return kind == FILE_PLAIN;
}

struct file_facts input_facts_of(const struct input *input) {
    return input->file != NULL ? os_facts_of(input->file) : facts_of_held(input->held, FILE_PLAIN);
}

int64_t input_read_at(const struct input *input, uint64_t offset, void *to, size_t size) {
    if (input->file != NULL) {
        return os_read_at(input->file, offset, to, size);
    }
    if (offset >= input->held->size) {
        return 0;
    }
    size = (size_t)min_u64(size, input->held->size - offset);
    memcpy(to, input->held->bytes + offset, size);
    return (int64_t)size;
}

void input_close(struct input *input) {
    if (input->file != NULL) {
        fclose(input->file);
    }
    *input = (struct input){0};
}

// `input` is NULL if it could not be opened.
static uint8_t *read_all(struct input *input, const char *name, size_t expected_size,
                         size_t size_limit, size_t *count, struct error *error) {
    const size_t room = min_u64(expected_size, size_limit) + 1;
    uint8_t *bytes = input != NULL ? malloc(room) : NULL;
    *count = 0;
    if (bytes != NULL) {
        *count = input->held != NULL ? (size_t)input_read_at(input, 0, bytes, room)
                                     : fread(bytes, 1, room, input->file);
    }
    const bool ok =
        bytes != NULL && (input->file == NULL || !ferror(input->file)) && *count <= size_limit;
    if (*count > size_limit) {
        error_set(error, "%s: the file is larger than the limit of %zu MB", name, size_limit >> 20);
    } else if (!ok) {
        error_set(error, "%s: %s", name, strerror(errno));
    }
    if (!ok) {
        free(bytes);
    }
    return ok ? bytes : NULL;
}

uint8_t *input_read(const struct file_set *set, const char *path, size_t size_limit, size_t *count,
                    struct error *error) {
    const struct file_facts facts = input_facts(set, path);
    struct input input;
    uint8_t *bytes =
        read_all(input_open(&input, set, path) ? &input : NULL, path,
                 facts.kind == FILE_PLAIN ? facts.size : size_limit, size_limit, count, error);
    input_close(&input);
    return bytes;
}

uint8_t *input_read_standard(size_t size_limit, size_t *count, struct error *error) {
    return read_all(&(struct input){.file = stdin}, "standard input", size_limit, size_limit, count,
                    error);
}

char *input_read_text(const struct file_set *set, const char *path, size_t size_limit,
                      size_t *length, struct error *error) {
    size_t count = 0;
    uint8_t *bytes = input_read(set, path, size_limit, &count, error);
    char *text = bytes != NULL ? malloc(count + count / 2 + 8) : NULL;
    if (text != NULL) {
        size_t mark = 0;
        size_t used = 0;
        const enum encoding encoding = unicode_detect(bytes, count, &mark);
        *length = count - mark;
        if (encoding == ENCODING_BYTES) {
            memcpy(text, bytes + mark, *length);
        } else {
            *length = unicode_from_utf16(encoding, bytes + mark, *length, text, &used);
        }
        text[*length] = '\0';
    } else if (bytes != NULL) {
        error_set(error, "%s: out of memory", path);
    }
    free(bytes);
    return text;
}

size_t input_peek(const struct file_set *set, const char *path, void *start, size_t size) {
    struct input input;
    if (input_facts(set, path).kind != FILE_PLAIN || !input_open(&input, set, path)) {
        return 0;
    }
    const int64_t count = input_read_at(&input, 0, start, size);
    input_close(&input);
    return count > 0 ? (size_t)count : 0;
}
