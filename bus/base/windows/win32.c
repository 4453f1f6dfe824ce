#include "bus/base/windows/win32.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <string.h>

struct wide win32_text(const char *text) {
    struct wide wide;
    if (MultiByteToWideChar(CP_UTF8, 0, text, -1, wide.text, PATH_SIZE) == 0) {
        wide.text[0] = L'\0';
    }
    return wide;
}

struct wide win32_path(const char *path) {
    // The limit on a folder is lower, by the 12 characters of a short file name.
    enum { SAFE_LENGTH = MAX_PATH - 12 };
    struct wide wide = win32_text(path);
    wchar_t full[PATH_SIZE - 8];
    const DWORD length = GetFullPathNameW(wide.text, COUNT_OF(full), full, NULL);
    const bool is_share = length > 2 && full[0] == L'\\';
    if (length >= SAFE_LENGTH && length < COUNT_OF(full) && full[2] != L'?') {
        _snwprintf(wide.text, PATH_SIZE, L"\\\\?\\%ls%ls", is_share ? L"UNC" : L"",
                   full + is_share);
    }
    return wide;
}

bool win32_to_utf8(char *out, size_t size, const wchar_t *text) {
    return WideCharToMultiByte(CP_UTF8, 0, text, -1, out, (int)size, NULL, NULL) > 0;
}

static int errno_of(DWORD error) {
    switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_NAME:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
        return ENOENT;
    case ERROR_ACCESS_DENIED:
    case ERROR_WRITE_PROTECT:
        return EACCES;
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
        return EBUSY;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        return ENOSPC;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
        return ENOMEM;
    case ERROR_FILENAME_EXCED_RANGE:
        return ENAMETOOLONG;
    default:
        return EIO;
    }
}

bool win32_check(bool ok) {
    if (!ok) {
        errno = errno_of(GetLastError());
    }
    return ok;
}

HANDLE win32_handle(FILE *file) {
    return (HANDLE)_get_osfhandle(_fileno(file));
}

FILE *win32_stream(HANDLE handle, const char *mode) {
    if (!win32_check(handle != INVALID_HANDLE_VALUE)) {
        return NULL;
    }
    const int descriptor = _open_osfhandle((intptr_t)handle, _O_BINARY | _O_NOINHERIT);
    FILE *file = descriptor >= 0 ? _fdopen(descriptor, mode) : NULL;
    if (descriptor < 0) {
        CloseHandle(handle);
    } else if (file == NULL) {
        _close(descriptor);
    }
    return file;
}
