// Every call that differs between operating systems; posix/ and windows/ have them. Paths and text
// are UTF-8, files are binary, and a failure leaves its cause in errno.
#ifndef ETSIM_BUS_BASE_OS_H
#define ETSIM_BUS_BASE_OS_H

#include "bus/base/text.h"

#include <stdio.h>

enum { PATH_SIZE = 4096, OS_FOR_EVER = -1 };

// The first thing that a program does. It makes the arguments UTF-8.
void os_begin(int *count, char ***arguments);
// What `paths`, which ends with NULL, stands for where the shell leaves wildcards to programs.
char **os_expand_wildcards(char **paths);
// From the environment, or NULL. It lasts until the next call.
const char *os_variable(const char *name);
// False if a window is sure to have no place to open.
bool os_has_desktop(void);
// For pacing and progress only: nothing that is simulated may depend on it.
uint64_t os_wall_clock_ns(void);
void os_sleep(uint64_t ns);
// From now on, `handler` interrupts the calling thread each time it has computed for so long.
void os_interrupt_computing(uint32_t period_ms, void (*handler)(void));
size_t os_core_count(void);
// From "GBK" or "WINDOWS-1252".
bool os_convert_text(const char *code_page, char *out, size_t size, const char *text);

// Files by name

enum file_kind { FILE_ABSENT, FILE_PLAIN, FILE_FOLDER, FILE_OTHER };

struct file_facts {
    enum file_kind kind;
    bool readable, writable;
    uint64_t size;
    uint64_t changed_ns;
    uint128 identity; // the same for two names of one file
};

struct file_facts os_facts(const char *path);
// What follows the last folder. It is `path` itself if that names none.
const char *os_base_name(const char *path);
bool os_is_absolute(const char *path);
// Whether two names in one folder would be one file.
bool os_is_same_name(const char *a, const char *b);
void os_make_folder(const char *path);
// The names in a folder, in no order. `take` ends the listing by returning false.
bool os_list_folder(const char *path, bool (*take)(void *context, const char *name), void *context);
// Gives `path` the bytes that `write` puts out, all at once or not at all.
bool os_replace(const char *path, bool (*write)(FILE *from, FILE *to), FILE *from);
// Finds a program or file of etsim's own: beside this program, or where they are installed.
bool os_locate(const char *name, char path[PATH_SIZE]);

// Open files, which no other program inherits

enum open_mode { OPEN_TO_READ, OPEN_TO_WRITE };

FILE *os_open(const char *path, enum open_mode mode);
// A nameless file, for writing and reading.
FILE *os_temporary(struct error *error);
// The same file again, for reading. It lasts when the first is closed.
FILE *os_share(FILE *file);
struct file_facts os_facts_of(FILE *file);
// Whether it is a terminal that obeys escape sequences.
bool os_is_terminal(FILE *file);
// fputs(), for text with whole characters and escape sequences that may be going to a terminal.
void os_print(FILE *file, const char *text);
// These four pass by the C library's buffer. The reads return a count, or -1. Those that take an
// offset may move the file's own.
bool os_await_input(FILE *file, int32_t timeout_ms);
int64_t os_read(FILE *file, void *to, size_t size);
int64_t os_read_at(FILE *file, uint64_t offset, void *to, size_t size);
bool os_write_at(FILE *file, uint64_t offset, const void *bytes, size_t size);
// fwrite() without its lock.
void os_write(FILE *file, const void *bytes, size_t size);

// What is written to `file` gathers in `text`, which the caller frees after closing.
struct memory_file {
    FILE *file;
    char *text;
    size_t size;
};

bool os_memory_open(struct memory_file *memory);
// False if any of it was lost.
bool os_memory_close(struct memory_file *memory);

// Other programs

enum handed { HANDED_FILE, HANDED_LIFELINE };

struct process {
    int64_t id;     // 0 for none
    FILE *lifeline; // has input, or ends, when the program writes to its end or exits
};

struct process_plan {
    const char *path;
    char **arguments;
    FILE *handed;
    FILE *errors; // for its standard error, and then its output is dropped; NULL to share ours
    const char *variable; // set to 1 in its environment, or NULL
};

bool os_start(struct process *process, const struct process_plan *plan);
// In the started program: what it was handed, or NULL.
FILE *os_handed(enum handed which);
// Closes the lifeline and waits for the program's end, which with `force` is now. Returns its exit
// status, or -1.
int32_t os_finish(struct process *process, bool force);
// Goes on as another program. Returns only if it cannot.
void os_become(const char *path, char **arguments);

// Libraries that are loaded only when they are needed. Each gives NULL if it is not there.

// For "libdw" and 1, that is libdw.so.1 or libdw.dll.
void *os_library(const char *name, uint32_t version);
// Stores the function's address in the pointer at `to`.
bool os_library_function(void *library, const char *name, void *to);

// TCP, on this machine alone

enum { NO_SOCKET = -1 };
// A `port` of 0 takes any that is free, and is set to that.
int64_t os_listen(uint16_t *port);
bool os_socket_await(int64_t socket, int32_t timeout_ms);
int64_t os_accept(int64_t listener);
// A count, which is 0 or less once it is closed.
int64_t os_receive(int64_t socket, void *to, size_t size);
bool os_send(int64_t socket, const void *bytes, size_t size);
void os_socket_close(int64_t socket);

#endif
