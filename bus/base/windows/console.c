// The console: UTF-8, escape sequences and Ctrl-C. The shell gets it back as it was.
#include "bus/base/windows/win32.h"

#include <fcntl.h>
#include <io.h>
#include <stdlib.h>

static SRWLOCK interrupt_lock = SRWLOCK_INIT;

static struct {
    HANDLE screen; // NULL while nothing has been changed
    DWORD mode;
    UINT code_page;
} before;

static void restore(void) {
    if (before.screen != NULL) {
        SetConsoleMode(before.screen, before.mode);
        SetConsoleOutputCP(before.code_page);
    }
}

static void flush_and_restore(void) {
    fflush(stdout);
    fflush(stderr);
    restore();
}

// It runs in a thread of its own, and the system ends the program when it returns.
static BOOL WINAPI on_interrupt(DWORD event) {
    (void)event;
    AcquireSRWLockExclusive(&interrupt_lock);
    restore();
    return FALSE;
}

void win32_hold_interrupt(bool holds) {
    (holds ? AcquireSRWLockExclusive : ReleaseSRWLockExclusive)(&interrupt_lock);
}

bool os_is_terminal(FILE *file) {
    HANDLE screen = win32_handle(file);
    DWORD mode = 0;
    if (!GetConsoleMode(screen, &mode)) {
        return false;
    }
    if (before.screen == NULL) {
        before.screen = screen;
        before.mode = mode;
        before.code_page = GetConsoleOutputCP();
        atexit(flush_and_restore);
        SetConsoleOutputCP(CP_UTF8);
    }
    return SetConsoleMode(screen,
                          mode | ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

// The C library would hand a console one byte at a time, which is slow and tears characters apart.
void os_print(FILE *file, const char *text) {
    const int count = GetConsoleMode(win32_handle(file), &(DWORD){0})
                          ? MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0)
                          : 0;
    wchar_t *wide = count > 1 ? malloc((size_t)count * sizeof *wide) : NULL;
    if (wide == NULL) {
        fputs(text, file);
        return;
    }
    fflush(file);
    MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, count);
    WriteConsoleW(win32_handle(file), wide, (DWORD)count - 1, &(DWORD){0}, NULL);
    free(wide);
}

void win32_begin_console(void) {
    FILE *const files[] = {stdin, stdout, stderr};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        if (_fileno(files[i]) >= 0) {
            _setmode(_fileno(files[i]), _O_BINARY);
        }
    }
    // Windows would buffer it in a pipe.
    setvbuf(stderr, NULL, _IONBF, 0);
    os_is_terminal(stdout);
    os_is_terminal(stderr);
    SetConsoleCtrlHandler(on_interrupt, TRUE);
}
