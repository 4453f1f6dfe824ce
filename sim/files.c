#include "sim/files.h"

#include "bus/text/unicode.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

FILE *files_temporary(struct error *error) {
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    text_format(path, sizeof path, "%s/etsim-XXXXXX",
                folder != NULL && folder[0] != '\0' ? folder : "/tmp");
    const int descriptor = mkostemp(path, O_CLOEXEC);
    FILE *file = descriptor >= 0 && unlink(path) == 0 ? fdopen(descriptor, "w+") : NULL;
    if (file == NULL) {
        error_set(error, "cannot make the temporary file %s: %s", path, strerror(errno));
    }
    return file;
}

bool files_copy(FILE *from, FILE *to) {
    char block[1 << 16];
    bool ok = fflush(from) == 0 && !ferror(from) && fseek(from, 0, SEEK_SET) == 0;
    for (size_t count = 0; ok && (count = fread(block, 1, sizeof block, from)) > 0;) {
        ok = fwrite(block, 1, count, to) == count;
    }
    return ok && !ferror(from) && fflush(to) == 0;
}

void files_resolve(char resolved[PATH_MAX], const char *from, const char *path) {
    const char *slash = strrchr(from, '/');
    text_format(resolved, PATH_MAX, "%.*s%s",
                slash != NULL && path[0] != '/' ? (int)(slash - from + 1) : 0, from, path);
}

static const char *base_name(const char *path) {
    return strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
}

static bool stat_same(const char *a, const char *b, mode_t kind) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino && (first.st_mode & S_IFMT) == kind;
}

bool files_are_same(const char *a, const char *b) {
    char folders[2][PATH_MAX];
    files_resolve(folders[0], a, ".");
    files_resolve(folders[1], b, ".");
    return stat_same(a, b, S_IFREG) ||
           (access(a, F_OK) != 0 && strcmp(base_name(a), base_name(b)) == 0 &&
            stat_same(folders[0], folders[1], S_IFDIR));
}

static bool cannot_write(const char *path, struct error *error) {
    return fail(error, "cannot write %s: %s", strcmp(path, "-") == 0 ? "standard output" : path,
                strerror(errno));
}

bool output_open(struct output *output, const char *path, struct error *error) {
    *output = (struct output){.path = path};
    char folder[PATH_MAX];
    struct stat status;
    files_resolve(folder, path, ".");
    const bool exists = stat(path, &status) == 0;
    errno = exists ? EISDIR : ENOENT;
    if (strcmp(path, "-") != 0 && (path[0] == '\0' || (exists && S_ISDIR(status.st_mode)) ||
                                   access(exists ? path : folder, W_OK) != 0)) {
        return cannot_write(path, error);
    }
    output->file = files_temporary(error);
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

// Through a neighbour that is renamed, with signals held back while the neighbour has a name.
static bool replace(FILE *from, const char *path, const struct stat *old) {
    char target[PATH_MAX];
    char neighbour[PATH_MAX];
    char name[32];
    if (realpath(path, target) == NULL) {
        text_format(target, sizeof target, "%s", path);
    }
    text_format(name, sizeof name, ".etsim-%d-%d", (int)getpid(), fileno(from));
    files_resolve(neighbour, target, name);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    FILE *to = fopen(neighbour, "wxe");
    const bool ok = copy_and_close(from, to) &&
                    (old == NULL || chmod(neighbour, old->st_mode & 0777) == 0) &&
                    rename(neighbour, target) == 0;
    const int cause = errno;
    if (!ok && to != NULL) {
        unlink(neighbour);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = cause;
    return ok;
}

bool output_commit(struct output *output, struct error *error) {
    struct stat status;
    const bool exists = stat(output->path, &status) == 0;
    bool ok = false;
    errno = ENOSPC;
    if (strcmp(output->path, "-") == 0 || strcmp(output->path, "/dev/stdout") == 0) {
        ok = files_copy(output->file, stdout);
    } else if (exists && !S_ISREG(status.st_mode)) {
        ok = copy_and_close(output->file, fopen(output->path, "we"));
    } else {
        ok = replace(output->file, output->path, exists ? &status : NULL);
    }
    ok = ok || cannot_write(output->path, error);
    output_abandon(output);
    return ok;
}

char *files_read_text(const char *path, size_t size_limit, size_t *length, struct error *error) {
    struct stat status;
    const bool is_plain = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    const size_t room = (is_plain ? min_u64((uint64_t)status.st_size, size_limit) : size_limit) + 1;
    FILE *file = fopen(path, "re");
    uint8_t *bytes = file != NULL ? malloc(room) : NULL;
    const size_t count = bytes != NULL ? fread(bytes, 1, room, file) : 0;
    char *text = bytes != NULL && !ferror(file) && count <= size_limit
                     ? malloc(count + count / 2 + 8)
                     : NULL;
    if (count > size_limit) {
        error_set(error, "%s: the file is larger than the limit of %zu MB", path, size_limit >> 20);
    } else if (text == NULL) {
        error_set(error, "%s: %s", path, strerror(errno));
    } else {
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
    }
    if (file != NULL) {
        fclose(file);
    }
    free(bytes);
    return text;
}
