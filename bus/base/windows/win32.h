// What the files of this folder share.
#ifndef ETSIM_BUS_BASE_WINDOWS_WIN32_H
#define ETSIM_BUS_BASE_WINDOWS_WIN32_H

#include "bus/base/os.h"

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

// So that a file can be saved or built again while etsim has it open.
enum { WIN32_SHARE_ALL = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE };

struct wide {
    wchar_t text[PATH_SIZE];
};

struct wide win32_text(const char *text);
// As win32_text(), in the form that lifts the limit of 260 characters if it has to be.
struct wide win32_path(const char *path);
bool win32_to_utf8(char *out, size_t size, const wchar_t *text);
// Passes `ok` on, and if that is false sets errno from the system's last error.
bool win32_check(bool ok);
HANDLE win32_handle(FILE *file);
// Takes the handle over. `mode` is as for fopen().
FILE *win32_stream(HANDLE handle, const char *mode);
// Between the two calls, Ctrl-C waits.
void win32_hold_interrupt(bool holds);
void win32_begin_console(void);
// `plan->arguments` may be NULL, for this program's own.
bool win32_start(struct process *process, const struct process_plan *plan, HANDLE job);

#endif
