// Files: output that is written whole or not at all, and never over an input.
#ifndef ETSIM_SIM_FILES_H
#define ETSIM_SIM_FILES_H

#include "bus/text/text.h"

#include <limits.h>
#include <stdio.h>

// Gathers in a nameless temporary file, so that nothing is left behind however the program ends.
struct output {
    FILE *file;
    const char *path; // "-" is standard output
};

// Fails early if the file could not be written.
bool output_open(struct output *output, const char *path, struct error *error);
// Puts it in place, and closes it either way.
bool output_commit(struct output *output, struct error *error);
void output_abandon(struct output *output);

// A nameless file in TMPDIR.
FILE *files_temporary(struct error *error);
// Copies from the beginning of `from`.
bool files_copy(FILE *from, FILE *to);
// Whether both name one ordinary file, even one that does not exist yet.
bool files_are_same(const char *a, const char *b);
// `path` as seen from the folder of the file `from`.
void files_resolve(char resolved[PATH_MAX], const char *from, const char *path);
// A whole text file as UTF-8, to be freed.
char *files_read_text(const char *path, size_t size_limit, size_t *length, struct error *error);

#endif
