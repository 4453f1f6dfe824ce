// The environment, the clock, the processors, code pages and libraries.
#include "bus/base/os.h"
#include "bus/base/time.h"

#include <dlfcn.h>
#include <iconv.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-non-const-parameter): Windows changes it
void os_begin(int *count, char ***arguments) {
    (void)count, (void)arguments;
    // A file that reaches its size limit is then an error to report, like a full disk.
    signal(SIGXFSZ, SIG_IGN);
}

char **os_expand_wildcards(char **paths) {
    return paths;
}

const char *os_variable(const char *name) {
    return getenv(name);
}

bool os_has_desktop(void) {
    return getenv("DISPLAY") != NULL || getenv("WAYLAND_DISPLAY") != NULL;
}

uint64_t os_wall_clock_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

void os_sleep(uint64_t ns) {
    nanosleep(&(struct timespec){(time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S)}, NULL);
}

size_t os_core_count(void) {
    return (size_t)sysconf(_SC_NPROCESSORS_ONLN);
}

bool os_convert_text(const char *code_page, char *out, size_t size, const char *text) {
    iconv_t converter = iconv_open("UTF-8", code_page);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char *in = (char *)text;
    size_t left = strlen(text);
    size--;
    const bool converted = iconv(converter, &in, &left, &out, &size) != (size_t)-1;
    *out = '\0';
    iconv_close(converter);
    return converted;
}

void *os_library(const char *name, uint32_t version) {
    char file[64];
    text_format(file, sizeof file, "%s.so.%u", name, version);
    return dlopen(file, RTLD_NOW);
}

bool os_library_function(void *library, const char *name, void *to) {
    void *address = dlsym(library, name);
    memcpy(to, &address, sizeof address);
    return address != NULL;
}
