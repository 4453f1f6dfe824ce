// A program's arguments, which Windows gives as one line of UTF-16 with its wildcards in it.
#include "bus/base/windows/win32.h"

#include <mmsystem.h>
#include <shellapi.h>
#include <shlwapi.h>
#include <stdlib.h>
#include <string.h>

// It lasts as long as the program, and ends with NULL.
struct list {
    char **items;
    size_t count;
};

static void add(struct list *list, const char *text) {
    char **items = realloc(list->items, (list->count + 2) * sizeof *items);
    if (items == NULL || (items[list->count++] = _strdup(text)) == NULL) {
        fputs("etsim: out of memory\n", stderr);
        exit(2);
    }
    items[list->count] = NULL;
    list->items = items;
}

void os_begin(int *count, char ***arguments) {
    static char word[3 << 15]; // a command line has up to 32767 characters
    struct list list = {0};
    wchar_t **words = CommandLineToArgvW(GetCommandLineW(), count);
    for (int i = 0; i < *count; i++) {
        add(&list, win32_to_utf8(word, sizeof word, words[i]) ? word : "");
    }
    LocalFree(words);
    *arguments = list.items;
    // No box that waits for a click, which would hang a build server.
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
    // Else the shortest wait is 16 ms.
    timeBeginPeriod(1);
    win32_begin_console();
}

// One part of a path that has a wildcard, with what stands before and after it.
struct expansion {
    struct list *list;
    const char *path, *part, *rest;
};

static void expand(struct list *list, const char *path, size_t done);

// The system's own matching also tries the short names, and takes a.json5 for *.jso.
static bool take_name(void *context, const char *name) {
    const struct expansion *at = context;
    char text[PATH_SIZE];
    text_format(text, sizeof text, "%.*s", (int)(at->rest - at->part), at->part);
    if (name[0] != '.' && PathMatchSpecW(win32_text(name).text, win32_text(text).text)) {
        text_format(text, sizeof text, "%.*s%s%s", (int)(at->part - at->path), at->path, name,
                    at->rest);
        expand(at->list, text, (size_t)(at->part - at->path) + strlen(name));
    }
    return true;
}

static void expand(struct list *list, const char *path, size_t done) {
    const char *wildcard = strpbrk(path + done, "*?");
    char folder[PATH_SIZE];
    if (wildcard == NULL) {
        if (os_facts(path).kind != FILE_ABSENT) {
            add(list, path);
        }
        return;
    }
    text_format(folder, sizeof folder, "%.*s", (int)(wildcard - path), path);
    const size_t length = (size_t)(os_base_name(folder) - folder);
    text_format(folder + length, sizeof folder - length, ".");
    os_list_folder(
        folder, take_name,
        &(struct expansion){list, path, path + length, wildcard + strcspn(wildcard, "/\\")});
}

static int by_name(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

// What matches nothing is kept, so that it is reported.
char **os_expand_wildcards(char **paths) {
    struct list list = {0};
    for (char **path = paths; *path != NULL; path++) {
        const size_t first = list.count;
        expand(&list, *path, strncmp(*path, "\\\\?\\", 4) == 0 ? 4 : 0);
        if (list.count == first) {
            add(&list, *path);
        }
        qsort(list.items + first, list.count - first, sizeof *list.items, by_name);
    }
    return list.items != NULL ? list.items : paths;
}
