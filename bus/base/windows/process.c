// Other programs. They learn the handles that they inherit from a variable.
#include "bus/base/windows/win32.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define HANDED_VARIABLE "ETSIM_HANDED"

enum { COMMAND_LINE_MAX = 1 << 15, PIPE_SIZE = 1 << 16 };
enum { AS_OUTPUT = HANDED_LIFELINE + 1, AS_ERRORS, INHERITED_COUNT };

// As CommandLineToArgvW() reads it: backslashes count double before a quote, and only there.
static void add_quoted(struct text *line, const char *word) {
    text_add(line, "\"");
    for (const char *at = word; *at != '\0'; at++) {
        const char next = at[strspn(at, "\\")];
        text_add(line, "%s%c", next == '"' || next == '\0' ? "\\" : "", *at);
    }
    text_add(line, "\" ");
}

static bool make_command_line(wchar_t line[COMMAND_LINE_MAX], char *const *arguments) {
    static char bytes[3 * COMMAND_LINE_MAX];
    struct text text = TEXT_IN(bytes);
    if (arguments == NULL) {
        return wcscpy_s(line, COMMAND_LINE_MAX, GetCommandLineW()) == 0;
    }
    for (; *arguments != NULL; arguments++) {
        add_quoted(&text, *arguments);
    }
    return MultiByteToWideChar(CP_UTF8, 0, bytes, -1, line, COMMAND_LINE_MAX) > 0;
}

static HANDLE inheritable_copy(HANDLE handle) {
    HANDLE copy = NULL;
    DuplicateHandle(GetCurrentProcess(), handle, GetCurrentProcess(), &copy, 0, TRUE,
                    DUPLICATE_SAME_ACCESS);
    return copy;
}

// Only a pipe with a name carries bytes both ways. It takes one client, which is `far_end`.
static FILE *make_lifeline(HANDLE *far_end) {
    static uint32_t made;
    char text[64];
    text_format(text, sizeof text, "\\\\.\\pipe\\etsim-%lu-%u", GetCurrentProcessId(), made++);
    const struct wide name = win32_text(text);
    FILE *near_end =
        win32_stream(CreateNamedPipeW(name.text, PIPE_ACCESS_DUPLEX | FILE_FLAG_FIRST_PIPE_INSTANCE,
                                      PIPE_REJECT_REMOTE_CLIENTS, 1, PIPE_SIZE, PIPE_SIZE, 0, NULL),
                     "rb");
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    *far_end = near_end != NULL ? CreateFileW(name.text, GENERIC_READ | GENERIC_WRITE, 0,
                                              &inherited, OPEN_EXISTING, 0, NULL)
                                : INVALID_HANDLE_VALUE;
    return near_end;
}

static bool create(PROCESS_INFORMATION *made, const struct process_plan *plan,
                   HANDLE const inherited[INHERITED_COUNT]) {
    static wchar_t line[COMMAND_LINE_MAX];
    char handed[64];
    STARTUPINFOW start = {.cb = sizeof start,
                          .dwFlags = STARTF_USESTDHANDLES,
                          .hStdOutput = inherited[AS_OUTPUT],
                          .hStdError = inherited[AS_ERRORS]};
    text_format(handed, sizeof handed, "%zu %zu", (size_t)inherited[HANDED_FILE],
                (size_t)inherited[HANDED_LIFELINE]);
    SetEnvironmentVariableW(L"" HANDED_VARIABLE, win32_text(handed).text);
    if (plan->variable != NULL) {
        SetEnvironmentVariableW(win32_text(plan->variable).text, L"1");
    }
    const bool ok = win32_check(make_command_line(line, plan->arguments) &&
                                CreateProcessW(win32_path(plan->path).text, line, NULL, NULL, TRUE,
                                               plan->errors != NULL ? CREATE_NO_WINDOW : 0, NULL,
                                               NULL, &start, made));
    SetEnvironmentVariableW(L"" HANDED_VARIABLE, NULL);
    return ok;
}

bool win32_start(struct process *process, const struct process_plan *plan, HANDLE job) {
    SECURITY_ATTRIBUTES inheritable = {sizeof inheritable, NULL, TRUE};
    HANDLE inherited[INHERITED_COUNT] = {
        [HANDED_FILE] = plan->handed != NULL ? inheritable_copy(win32_handle(plan->handed)) : NULL,
        [AS_OUTPUT] = plan->errors != NULL ? CreateFileW(L"NUL", GENERIC_WRITE, WIN32_SHARE_ALL,
                                                         &inheritable, OPEN_EXISTING, 0, NULL)
                                           : inheritable_copy(GetStdHandle(STD_OUTPUT_HANDLE)),
        [AS_ERRORS] = inheritable_copy(plan->errors != NULL ? win32_handle(plan->errors)
                                                            : GetStdHandle(STD_ERROR_HANDLE))};
    PROCESS_INFORMATION made;
    FILE *lifeline = make_lifeline(&inherited[HANDED_LIFELINE]);
    const bool ok = lifeline != NULL &&
                    win32_check(inherited[HANDED_LIFELINE] != INVALID_HANDLE_VALUE) &&
                    create(&made, plan, inherited);
    for (size_t i = 0; i < INHERITED_COUNT; i++) {
        CloseHandle(inherited[i]);
    }
    *process = (struct process){ok ? (intptr_t)made.hProcess : 0, ok ? lifeline : NULL};
    if (ok) {
        CloseHandle(made.hThread);
    } else if (lifeline != NULL) {
        fclose(lifeline);
    }
    if (ok && job != NULL) {
        AssignProcessToJobObject(job, made.hProcess);
    }
    return ok;
}

bool os_start(struct process *process, const struct process_plan *plan) {
    return win32_start(process, plan, NULL);
}

FILE *os_handed(enum handed which) {
    const char *numbers = os_variable(HANDED_VARIABLE);
    char *second = NULL;
    if (numbers == NULL) {
        return NULL;
    }
    const uint64_t first = strtoull(numbers, &second, 10);
    HANDLE handle = (HANDLE)(which == HANDED_FILE ? first : strtoull(second, NULL, 10));
    return SetHandleInformation(handle, HANDLE_FLAG_INHERIT, 0) ? win32_stream(handle, "wb") : NULL;
}

int32_t os_finish(struct process *process, bool force) {
    HANDLE handle = (HANDLE)process->id;
    DWORD status = UINT32_MAX;
    if (process->id == 0) {
        return -1;
    }
    fclose(process->lifeline);
    if (force) {
        TerminateProcess(handle, status);
    }
    WaitForSingleObject(handle, INFINITE);
    GetExitCodeProcess(handle, &status);
    CloseHandle(handle);
    *process = (struct process){0};
    return status <= UINT8_MAX ? (int32_t)status : -1;
}

void os_become(const char *path, char **arguments) {
    (void)path, (void)arguments;
    errno = ENOSYS;
}
