// Open files.
#include "bus/base/time.h"
#include "bus/base/windows/win32.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { TEMPORARY_TRIES = 100 };

FILE *os_open(const char *path, enum open_mode mode) {
    const bool reads = mode == OPEN_TO_READ;
    FILE *file = win32_stream(CreateFileW(win32_path(path).text,
                                          reads ? GENERIC_READ : GENERIC_WRITE, WIN32_SHARE_ALL,
                                          NULL, reads ? OPEN_EXISTING : CREATE_ALWAYS, 0, NULL),
                              reads ? "rb" : "wb");
    if (file == NULL && errno == EACCES && os_facts(path).kind == FILE_FOLDER) {
        errno = EISDIR;
    }
    return file;
}

// It has a name, but the system deletes it with its last handle, however the program ends.
FILE *os_temporary(struct error *error) {
    static volatile LONG made;
    struct wide wide = {L""};
    char folder[PATH_SIZE] = "";
    char path[PATH_SIZE];
    HANDLE handle = INVALID_HANDLE_VALUE;
    GetTempPathW(PATH_SIZE, wide.text);
    win32_to_utf8(folder, sizeof folder, wide.text);
    for (uint32_t i = 0; i == 0 || (handle == INVALID_HANDLE_VALUE &&
                                    GetLastError() == ERROR_FILE_EXISTS && i < TEMPORARY_TRIES);
         i++) {
        text_format(path, sizeof path, "%setsim-%lu-%ld", folder, GetCurrentProcessId(),
                    InterlockedIncrement(&made));
        handle =
            CreateFileW(win32_path(path).text, GENERIC_READ | GENERIC_WRITE, 0, NULL, CREATE_NEW,
                        FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, NULL);
    }
    FILE *file = win32_stream(handle, "w+b");
    if (file == NULL) {
        error_set(error, "cannot make the temporary file %s: %s", path, strerror(errno));
    }
    return file;
}

FILE *os_share(FILE *file) {
    HANDLE copy = NULL;
    return win32_check(DuplicateHandle(GetCurrentProcess(), win32_handle(file), GetCurrentProcess(),
                                       &copy, 0, FALSE, DUPLICATE_SAME_ACCESS))
               ? win32_stream(copy, "rb")
               : NULL;
}

// A pipe can only be asked, not waited for. What is no pipe, or has ended, does not answer.
bool os_await_input(FILE *file, int32_t timeout_ms) {
    enum { SHORT_PAUSE_MS = 1, LONG_PAUSE_MS = 20 };
    const uint64_t start_ns = os_wall_clock_ns();
    for (DWORD count = 0;
         PeekNamedPipe(win32_handle(file), NULL, 0, NULL, &count, NULL) && count == 0;) {
        if (timeout_ms != OS_FOR_EVER &&
            os_wall_clock_ns() - start_ns >= (uint64_t)timeout_ms * NS_PER_MS) {
            return false;
        }
        Sleep(timeout_ms == OS_FOR_EVER ? LONG_PAUSE_MS : SHORT_PAUSE_MS);
    }
    return true;
}

static int64_t read_from(FILE *file, OVERLAPPED *place, void *to, size_t size) {
    DWORD count = 0;
    const bool ok =
        ReadFile(win32_handle(file), to, (DWORD)min_u64(size, INT32_MAX), &count, place) ||
        GetLastError() == ERROR_HANDLE_EOF || GetLastError() == ERROR_BROKEN_PIPE;
    return win32_check(ok) ? (int64_t)count : -1;
}

static OVERLAPPED place_at(uint64_t offset) {
    return (OVERLAPPED){.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
}

int64_t os_read(FILE *file, void *to, size_t size) {
    return read_from(file, NULL, to, size);
}

int64_t os_read_at(FILE *file, uint64_t offset, void *to, size_t size) {
    OVERLAPPED place = place_at(offset);
    return read_from(file, &place, to, size);
}

bool os_write_at(FILE *file, uint64_t offset, const void *bytes, size_t size) {
    OVERLAPPED place = place_at(offset);
    DWORD count = 0;
    // Writing nothing would cut the file short there.
    return size == 0 ||
           win32_check(WriteFile(win32_handle(file), bytes, (DWORD)size, &count, &place));
}

void os_write(FILE *file, const void *bytes, size_t size) {
    fwrite(bytes, 1, size, file);
}

bool os_memory_open(struct memory_file *memory) {
    *memory = (struct memory_file){.file = os_temporary(&(struct error){""})};
    return memory->file != NULL;
}

bool os_memory_close(struct memory_file *memory) {
    const bool written = fflush(memory->file) == 0 && !ferror(memory->file);
    const uint64_t size = os_facts_of(memory->file).size;
    memory->text = calloc(1, size + 1);
    const bool whole = written && memory->text != NULL &&
                       os_read_at(memory->file, 0, memory->text, size) == (int64_t)size;
    memory->size = whole ? size : 0;
    fclose(memory->file);
    return whole;
}
