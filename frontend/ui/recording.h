// A tape as the window shows it, with its findings, failures and traffic. It follows a tape that is
// still growing, and its memory is bounded however long that gets.
#ifndef ETSIM_FRONTEND_UI_RECORDING_H
#define ETSIM_FRONTEND_UI_RECORDING_H

#include "frontend/ui/bus_log.h"
#include "sim/scenario/runner.h"

enum { RECORDING_TRAFFIC_BINS = 8192, RECORDING_SOURCES_MAX = 32 };

struct recording_failure {
    uint64_t t_ns;
    char text[FAILURE_SIZE];
};

struct recording {

    struct playback playback;
    bool begun, ended;
    uint64_t generation; // grows when the tape starts over
    struct tape_head info;
    uint64_t begin_ns, end_ns;
    bool has_dropped; // what came before `begin_ns`
    struct findings findings;
    uint64_t findings_check, notes_size;
    uint32_t place_count;
    uint64_t places[TAPE_PLACES_MAX]; // their notes' offsets in the storage
    size_t failure_count, source_count;
    struct recording_failure failures[FAILURES_SHOWN];
    char sources[RECORDING_SOURCES_MAX][1024];
    struct bus_log log;
    struct tape_control control; // as it was last written
    char reply[256];             // to the latest input; empty once it has been shown

    // From the tape's own beginning.
    uint64_t traffic_bin_ns;
    bool traffic[RECORDING_TRAFFIC_BINS];
    struct playhead marker; // its board stays at the first key
    bool is_marked;
};

// The storage must outlast it. NULL if there is no memory.
struct recording *recording_open(struct storage storage);
void recording_close(struct recording *recording);
// Reads a part of what is new, small enough for one frame. True if there was any.
bool recording_read(struct recording *recording);
// These reach the run, if it is still going. See struct tape_control.
void recording_control(struct recording *recording, uint64_t pause_ns, bool stays_open);
void recording_send_input(struct recording *recording, const char *text);
// The source in the firmware that sent it; empty if that is not known.
void recording_origin(const struct recording *recording, const struct logged_message *message,
                      char *source, size_t size);

#endif
