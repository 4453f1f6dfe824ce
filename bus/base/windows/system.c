// The environment, the clock, the processors, code pages and libraries.
#include "bus/base/time.h"
#include "bus/base/windows/win32.h"

#include <string.h>

enum { CODE_PAGE_GBK = 936, CODE_PAGE_WESTERN = 1252 };

const char *os_variable(const char *name) {
    static char value[PATH_SIZE];
    struct wide wide;
    const DWORD length = GetEnvironmentVariableW(win32_text(name).text, wide.text, PATH_SIZE);
    return length > 0 && length < PATH_SIZE && win32_to_utf8(value, sizeof value, wide.text) ? value
                                                                                             : NULL;
}

bool os_has_desktop(void) {
    return true;
}

uint64_t os_wall_clock_ns(void) {
    LARGE_INTEGER count;
    LARGE_INTEGER hz;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&hz);
    return (uint64_t)((uint128)(uint64_t)count.QuadPart * NS_PER_S / (uint64_t)hz.QuadPart);
}

void os_sleep(uint64_t ns) {
    Sleep((DWORD)((ns + NS_PER_MS / 2) / NS_PER_MS));
}

size_t os_core_count(void) {
    return max_u64(1, GetActiveProcessorCount(ALL_PROCESSOR_GROUPS));
}

bool os_convert_text(const char *code_page, char *out, size_t size, const char *text) {
    struct wide wide;
    return MultiByteToWideChar(strcmp(code_page, "GBK") == 0 ? CODE_PAGE_GBK : CODE_PAGE_WESTERN,
                               MB_ERR_INVALID_CHARS, text, -1, wide.text, PATH_SIZE) > 0 &&
           win32_to_utf8(out, size, wide.text);
}

// Only etsim's own, and never one that lies in the working folder.
void *os_library(const char *name, uint32_t version) {
    char file[64];
    char path[PATH_SIZE];
    (void)version;
    text_format(file, sizeof file, "%s.dll", name);
    return os_locate(file, path) ? LoadLibraryW(win32_path(path).text) : NULL;
}

bool os_library_function(void *library, const char *name, void *to) {
    FARPROC address = GetProcAddress(library, name);
    memcpy(to, &address, sizeof address);
    return address != NULL;
}
