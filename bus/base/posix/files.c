#include "bus/base/os.h"
#include "bus/base/time.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct file_facts facts_from(const struct stat *status) {
    const enum file_kind unless_plain = S_ISDIR(status->st_mode) ? FILE_FOLDER : FILE_OTHER;
    return (struct file_facts){.kind = S_ISREG(status->st_mode) ? FILE_PLAIN : unless_plain,
                               .size = (uint64_t)status->st_size,
                               .changed_ns = (uint64_t)status->st_mtim.tv_sec * NS_PER_S +
                                             (uint64_t)status->st_mtim.tv_nsec,
                               .identity = (uint128)status->st_dev << 64 | status->st_ino};
}

struct file_facts os_facts(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return (struct file_facts){.kind = FILE_ABSENT};
    }
    struct file_facts facts = facts_from(&status);
    facts.readable = access(path, R_OK) == 0;
    facts.writable = access(path, W_OK) == 0;
    return facts;
}

struct file_facts os_facts_of(FILE *file) {
    struct stat status;
    return fstat(fileno(file), &status) == 0 ? facts_from(&status) : (struct file_facts){0};
}

const char *os_base_name(const char *path) {
    return strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
}

bool os_is_absolute(const char *path) {
    return path[0] == '/';
}

bool os_is_same_name(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

void os_make_folder(const char *path) {
    mkdir(path, 0777);
}

bool os_list_folder(const char *path, bool (*take)(void *context, const char *name),
                    void *context) {
    DIR *folder = opendir(path);
    bool ok = folder != NULL;
    for (const struct dirent *entry = NULL; ok && (entry = readdir(folder)) != NULL;) {
        ok = take(context, entry->d_name);
    }
    if (folder != NULL) {
        closedir(folder);
    }
    return ok;
}

// Through a neighbour that is renamed, with signals held back while the neighbour has a name.
bool os_replace(const char *path, bool (*write)(FILE *from, FILE *to), FILE *from) {
    char target[PATH_SIZE];
    char neighbour[PATH_SIZE];
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (realpath(path, target) == NULL) {
        text_format(target, sizeof target, "%s", path);
    }
    text_format(neighbour, sizeof neighbour, "%.*s.etsim-%d-%d",
                (int)(os_base_name(target) - target), target, (int)getpid(), fileno(from));
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    FILE *to = fopen(neighbour, "wxe");
    const bool made = to != NULL;
    const bool ok = write(from, to) && (!exists || chmod(neighbour, old.st_mode & 0777) == 0) &&
                    rename(neighbour, target) == 0;
    const int cause = errno;
    if (!ok && made) {
        unlink(neighbour);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = cause;
    return ok;
}

FILE *os_open(const char *path, enum open_mode mode) {
    return fopen(path, mode == OPEN_TO_READ ? "re" : "we");
}

FILE *os_temporary(struct error *error) {
    const char *folder = getenv("TMPDIR");
    char path[PATH_SIZE];
    text_format(path, sizeof path, "%s/etsim-XXXXXX",
                folder != NULL && folder[0] != '\0' ? folder : "/tmp");
    const int descriptor = mkostemp(path, O_CLOEXEC);
    FILE *file = descriptor >= 0 && unlink(path) == 0 ? fdopen(descriptor, "w+") : NULL;
    if (file == NULL) {
        error_set(error, "cannot make the temporary file %s: %s", path, strerror(errno));
    }
    return file;
}

FILE *os_share(FILE *file) {
    const int descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
    return descriptor >= 0 ? fdopen(descriptor, "r") : NULL;
}

bool os_is_terminal(FILE *file) {
    return isatty(fileno(file));
}

void os_print(FILE *file, const char *text) {
    fputs(text, file);
}

bool os_await_input(FILE *file, int32_t timeout_ms) {
    return poll(&(struct pollfd){.fd = fileno(file), .events = POLLIN}, 1, timeout_ms) > 0;
}

int64_t os_read(FILE *file, void *to, size_t size) {
    return read(fileno(file), to, size);
}

int64_t os_read_at(FILE *file, uint64_t offset, void *to, size_t size) {
    return pread(fileno(file), to, size, (off_t)offset);
}

bool os_write_at(FILE *file, uint64_t offset, const void *bytes, size_t size) {
    errno = ENOSPC;
    return pwrite(fileno(file), bytes, size, (off_t)offset) == (ssize_t)size;
}

void os_write(FILE *file, const void *bytes, size_t size) {
    fwrite_unlocked(bytes, 1, size, file);
}

bool os_memory_open(struct memory_file *memory) {
    *memory = (struct memory_file){0};
    memory->file = open_memstream(&memory->text, &memory->size);
    return memory->file != NULL;
}

bool os_memory_close(struct memory_file *memory) {
    const bool whole = !ferror(memory->file);
    return fclose(memory->file) == 0 && whole;
}
