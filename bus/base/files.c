#include "bus/base/files.h"

#include "bus/base/unicode.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

bool files_copy(FILE *from, FILE *to) {
    char block[1 << 16];
    bool ok = fflush(from) == 0 && !ferror(from) && fseek(from, 0, SEEK_SET) == 0;
    for (size_t count = 0; ok && (count = fread(block, 1, sizeof block, from)) > 0;) {
        ok = fwrite(block, 1, count, to) == count;
    }
    return ok && !ferror(from) && fflush(to) == 0;
}

void files_resolve(char resolved[PATH_SIZE], const char *from, const char *path) {
    text_format(resolved, PATH_SIZE, "%.*s%s",
                os_is_absolute(path) ? 0 : (int)(os_base_name(from) - from), from, path);
}

static bool are_one(const char *a, const char *b, enum file_kind kind) {
    const struct file_facts first = os_facts(a);
    const struct file_facts second = os_facts(b);
    return first.kind == kind && second.kind == kind && first.identity == second.identity;
}

bool files_are_same(const char *a, const char *b) {
    char folders[2][PATH_SIZE];
    files_resolve(folders[0], a, ".");
    files_resolve(folders[1], b, ".");
    return are_one(a, b, FILE_PLAIN) ||
           (!files_exist(a) && os_is_same_name(os_base_name(a), os_base_name(b)) &&
            are_one(folders[0], folders[1], FILE_FOLDER));
}

static bool cannot_write(const char *path, struct error *error) {
    return fail(error, "cannot write %s: %s", strcmp(path, "-") == 0 ? "standard output" : path,
                strerror(errno));
}

bool output_open(struct output *output, const char *path, struct error *error) {
    *output = (struct output){.path = path};
    char folder[PATH_SIZE];
    files_resolve(folder, path, ".");
    const struct file_facts facts = os_facts(files_exist(path) ? path : folder);
    const bool is_folder = files_exist(path) && facts.kind == FILE_FOLDER;
    errno = facts.kind == FILE_ABSENT || path[0] == '\0' ? ENOENT : EACCES;
    errno = is_folder ? EISDIR : errno;
    if (strcmp(path, "-") != 0 && (path[0] == '\0' || is_folder || !facts.writable)) {
        return cannot_write(path, error);
    }
    output->file = os_temporary(error);
    return output->file != NULL;
}

void output_abandon(struct output *output) {
    if (output->file != NULL) {
        fclose(output->file);
    }
    output->file = NULL;
}

static bool copy_and_close(FILE *from, FILE *to) {
    const bool copied = to != NULL && files_copy(from, to);
    const int cause = errno;
    const bool closed = to != NULL && fclose(to) == 0;
    errno = copied ? errno : cause;
    return copied && closed;
}

bool output_commit(struct output *output, struct error *error) {
    const enum file_kind kind = os_facts(output->path).kind;
    bool ok = false;
    errno = ENOSPC;
    if (strcmp(output->path, "-") == 0 || strcmp(output->path, "/dev/stdout") == 0) {
        ok = files_copy(output->file, stdout);
    } else if (kind != FILE_ABSENT && kind != FILE_PLAIN) {
        ok = copy_and_close(output->file, os_open(output->path, OPEN_TO_WRITE));
    } else {
        ok = os_replace(output->path, copy_and_close, output->file);
    }
    ok = ok || cannot_write(output->path, error);
    output_abandon(output);
    return ok;
}

uint8_t *files_read(const char *path, size_t size_limit, size_t *count, struct error *error) {
    const struct file_facts facts = os_facts(path);
    const size_t room =
        (facts.kind == FILE_PLAIN ? min_u64(facts.size, size_limit) : size_limit) + 1;
    FILE *file = os_open(path, OPEN_TO_READ);
    uint8_t *bytes = file != NULL ? malloc(room) : NULL;
    *count = bytes != NULL ? fread(bytes, 1, room, file) : 0;
    const bool ok = bytes != NULL && !ferror(file) && *count <= size_limit;
    if (*count > size_limit) {
        error_set(error, "%s: the file is larger than the limit of %zu MB", path, size_limit >> 20);
    } else if (!ok) {
        error_set(error, "%s: %s", path, strerror(errno));
    }
    if (file != NULL) {
        fclose(file);
    }
    if (!ok) {
        free(bytes);
    }
    return ok ? bytes : NULL;
}

char *files_read_text(const char *path, size_t size_limit, size_t *length, struct error *error) {
    size_t count = 0;
    uint8_t *bytes = files_read(path, size_limit, &count, error);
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

size_t files_peek(const char *path, void *start, size_t size) {
    FILE *file = os_facts(path).kind == FILE_PLAIN ? os_open(path, OPEN_TO_READ) : NULL;
    const size_t count = file != NULL ? fread(start, 1, size, file) : 0;
    if (file != NULL) {
        fclose(file);
    }
    return count;
}

static bool read_at(void *file, uint64_t offset, void *to, size_t size) {
    return os_read_at(file, offset, to, size) == (int64_t)size;
}

static bool write_at(void *file, uint64_t offset, const void *bytes, size_t size) {
    return os_write_at(file, offset, bytes, size);
}

struct storage files_as_storage(FILE *file) {
    return (struct storage){read_at, write_at, file};
}
