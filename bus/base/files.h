// Files: output that is written whole or not at all, and never over an input.
#ifndef ETSIM_BUS_BASE_FILES_H
#define ETSIM_BUS_BASE_FILES_H

#include "bus/base/input.h"
#include "bus/base/storage.h"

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

// The file stays the caller's.
struct storage files_as_storage(FILE *file);
// Copies from the beginning of `from`.
bool files_copy(FILE *from, FILE *to);
// Whether both name one ordinary file, even one that does not exist yet.
bool files_are_same(const char *a, const char *b);
#endif
