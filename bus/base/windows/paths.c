// Files by name.
#include "bus/base/files.h"
#include "bus/base/windows/win32.h"

#include <errno.h>
#include <string.h>

enum { REPLACE_TRIES = 10, REPLACE_PAUSE_MS = 50 };

static struct file_facts facts_from(HANDLE handle) {
    BY_HANDLE_FILE_INFORMATION about;
    if (GetFileType(handle) != FILE_TYPE_DISK || !GetFileInformationByHandle(handle, &about)) {
        return (struct file_facts){.kind = FILE_OTHER, .readable = true, .writable = true};
    }
    const bool is_folder = about.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY;
    const FILETIME changed = about.ftLastWriteTime; // in units of 100 ns
    return (struct file_facts){
        .kind = is_folder ? FILE_FOLDER : FILE_PLAIN,
        .readable = true,
        .writable = is_folder || !(about.dwFileAttributes & FILE_ATTRIBUTE_READONLY),
        .size = (uint64_t)about.nFileSizeHigh << 32 | about.nFileSizeLow,
        .changed_ns = ((uint64_t)changed.dwHighDateTime << 32 | changed.dwLowDateTime) * 100,
        .identity = (uint128)about.dwVolumeSerialNumber << 64 |
                    (uint64_t)about.nFileIndexHigh << 32 | about.nFileIndexLow};
}

struct file_facts os_facts(const char *path) {
    // To open a pipe is to use it up.
    if (text_after_prefix(path, "\\\\.\\pipe\\") != NULL) {
        return facts_from(INVALID_HANDLE_VALUE);
    }
    HANDLE handle = CreateFileW(win32_path(path).text, 0, WIN32_SHARE_ALL, NULL, OPEN_EXISTING,
                                FILE_FLAG_BACKUP_SEMANTICS, NULL);
    if (!win32_check(handle != INVALID_HANDLE_VALUE)) {
        return (struct file_facts){.kind = FILE_ABSENT};
    }
    const struct file_facts facts = facts_from(handle);
    CloseHandle(handle);
    return facts;
}

struct file_facts os_facts_of(FILE *file) {
    return facts_from(win32_handle(file));
}

static bool has_drive(const char *path) {
    return (path[0] | 0x20) >= 'a' && (path[0] | 0x20) <= 'z' && path[1] == ':';
}

const char *os_base_name(const char *path) {
    const char *name = has_drive(path) ? path + 2 : path;
    for (const char *at = name; *at != '\0'; at++) {
        if (*at == '/' || *at == '\\') {
            name = at + 1;
        }
    }
    return name;
}

bool os_is_absolute(const char *path) {
    return path[0] == '/' || path[0] == '\\' || has_drive(path);
}

bool os_is_same_name(const char *a, const char *b) {
    return CompareStringOrdinal(win32_text(a).text, -1, win32_text(b).text, -1, TRUE) == CSTR_EQUAL;
}

void os_make_folder(const char *path) {
    CreateDirectoryW(win32_path(path).text, NULL);
}

bool os_list_folder(const char *path, bool (*take)(void *context, const char *name),
                    void *context) {
    char text[PATH_SIZE];
    WIN32_FIND_DATAW entry;
    text_format(text, sizeof text, "%s\\*", path);
    HANDLE search = FindFirstFileW(win32_path(text).text, &entry);
    bool ok = win32_check(search != INVALID_HANDLE_VALUE);
    for (bool more = ok; more; more = ok && FindNextFileW(search, &entry)) {
        ok = win32_to_utf8(text, sizeof text, entry.cFileName) && take(context, text);
    }
    if (search != INVALID_HANDLE_VALUE) {
        FindClose(search);
    }
    return ok;
}

// A virus scanner or a picture viewer may have either file open for a moment.
static bool move_over(const struct wide *from, const struct wide *to) {
    bool moved = false;
    for (uint32_t i = 0; i < REPLACE_TRIES && !moved; i++) {
        Sleep(i > 0 ? REPLACE_PAUSE_MS : 0);
        moved = win32_check(MoveFileExW(from->text, to->text, MOVEFILE_REPLACE_EXISTING));
    }
    return moved;
}

// Through a neighbour that is renamed, with Ctrl-C held back while the neighbour has a name.
bool os_replace(const char *path, bool (*write)(FILE *from, FILE *to), FILE *from) {
    char beside[PATH_SIZE];
    text_format(beside, sizeof beside, "%.*s.etsim-%lu-%d", (int)(os_base_name(path) - path), path,
                GetCurrentProcessId(), _fileno(from));
    const struct wide neighbour = win32_path(beside);
    const struct wide target = win32_path(path);
    win32_hold_interrupt(true);
    FILE *to = win32_stream(
        CreateFileW(neighbour.text, GENERIC_WRITE, 0, NULL, CREATE_NEW, 0, NULL), "wb");
    const bool made = to != NULL;
    const bool ok = write(from, to) && move_over(&neighbour, &target);
    if (!ok && made) {
        DeleteFileW(neighbour.text);
    }
    win32_hold_interrupt(false);
    return ok;
}

static bool file_exists(const char *path) {
    return os_facts(path).kind != FILE_ABSENT;
}

static bool try_beside(const wchar_t *file, const char *name, char path[PATH_SIZE]) {
    char neighbour[PATH_SIZE];
    char program[PATH_SIZE];
    if (!win32_to_utf8(neighbour, sizeof neighbour, file)) {
        return false;
    }
    text_format(program, sizeof program, "%s.exe", name);
    input_resolve(path, neighbour, program);
    if (!file_exists(path)) {
        input_resolve(path, neighbour, name);
    }
    return file_exists(path);
}

// A copy of the DLL beside a user's program finds them by the etsim.exe on its PATH.
bool os_locate(const char *name, char path[PATH_SIZE]) {
    static const wchar_t anchor = 0;
    struct wide file;
    HMODULE module = NULL;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS |
                           GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                       &anchor, &module);
    return (GetModuleFileNameW(module, file.text, PATH_SIZE) > 0 &&
            try_beside(file.text, name, path)) ||
           (_wgetenv(L"PATH") != NULL &&
            SearchPathW(_wgetenv(L"PATH"), L"etsim.exe", NULL, PATH_SIZE, file.text, NULL) > 0 &&
            try_beside(file.text, name, path));
}
