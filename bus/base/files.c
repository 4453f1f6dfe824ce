#include "bus/base/files.h"

#include <errno.h>
#include <string.h>

bool files_copy(FILE *from, FILE *to) {
    char block[1 << 16];
    bool ok = fflush(from) == 0 && !ferror(from) && fseek(from, 0, SEEK_SET) == 0;
    for (size_t count = 0; ok && (count = fread(block, 1, sizeof block, from)) > 0;) {
        ok = fwrite(block, 1, count, to) == count;
    }
    return ok && !ferror(from) && fflush(to) == 0;
}

bool files_are_same(const char *a, const char *b) {
    char folders[2][PATH_SIZE];
    input_resolve(folders[0], a, ".");
    input_resolve(folders[1], b, ".");
    return input_are_one(ON_DISK, a, b, FILE_PLAIN) ||
           (!input_exists(ON_DISK, a) && os_is_same_name(os_base_name(a), os_base_name(b)) &&
            input_are_one(ON_DISK, folders[0], folders[1], FILE_FOLDER));
}

static bool cannot_write(const char *path, struct error *error) {
    return fail(error, "cannot write %s: %s", strcmp(path, "-") == 0 ? "standard output" : path,
                strerror(errno));
}

bool output_open(struct output *output, const char *path, struct error *error) {
    *output = (struct output){.path = path};
    char folder[PATH_SIZE];
    input_resolve(folder, path, ".");
    const struct file_facts facts = os_facts(input_exists(ON_DISK, path) ? path : folder);
    const bool is_folder = input_exists(ON_DISK, path) && facts.kind == FILE_FOLDER;
    errno = facts.kind == FILE_ABSENT || path[0] == '\0' ? ENOENT : EACCES;
    if (is_folder) {
        errno = EISDIR;
    }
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
    if (!copied) {
        errno = cause;
    }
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

static bool read_at(void *file, uint64_t offset, void *to, size_t size) {
    return os_read_at(file, offset, to, size) == (int64_t)size;
}

static bool write_at(void *file, uint64_t offset, const void *bytes, size_t size) {
    return os_write_at(file, offset, bytes, size);
}

struct storage files_as_storage(FILE *file) {
    return (struct storage){read_at, write_at, file};
}
