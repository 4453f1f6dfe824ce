// A tape as the window shows it, with its findings, failures and traffic. It follows a tape that is
// still growing, and its memory is bounded however long that gets.
#ifndef ETSIM_FRONTEND_WINDOW_REEL_H
#define ETSIM_FRONTEND_WINDOW_REEL_H

#include "frontend/window/bus_log.h"
#include "sim/scenario/run.h"

#include <stdio.h>

enum { REEL_TRAFFIC_BINS = 8192, REEL_SOURCES_MAX = 32 };

struct reel_failure {
    uint64_t t_ns;
    char text[FAILURE_SIZE];
};

struct reel {
    FILE *file;
    struct playback playback;
    bool begun, ended;
    uint64_t generation; // grows when the tape starts over
    struct tape_head info;
    uint64_t begin_ns, end_ns;
    bool has_dropped; // what came before `begin_ns`
    struct findings findings;
    uint64_t findings_check, notes_size;
    uint32_t place_count;
    uint64_t places[TAPE_PLACES_MAX]; // their notes' offsets in the file
    size_t failure_count, source_count;
    struct reel_failure failures[FAILURES_SHOWN];
    char sources[REEL_SOURCES_MAX][1024];
    struct bus_log log;

    // From the tape's own beginning.
    uint64_t traffic_bin_ns;
    bool traffic[REEL_TRAFFIC_BINS];
    struct playhead marker; // its board stays at the first key
    bool is_marked;
};

// Takes the file over. NULL on failure.
struct reel *reel_open(FILE *tape, struct error *error);
void reel_close(struct reel *reel);
// Reads on for about `budget_ns` of real time. True if there was anything new.
bool reel_read(struct reel *reel, uint64_t budget_ns);
// The source in the firmware that sent it; empty if that is not known.
void reel_origin(const struct reel *reel, const struct logged_message *message, char *source,
                 size_t size);

#endif
