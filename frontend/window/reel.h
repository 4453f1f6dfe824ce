// A tape with an index: snapshots to go back to, and its messages, findings and failures. It
// follows a tape that is still growing, and its memory is bounded however long that gets.
#ifndef ETSIM_FRONTEND_WINDOW_REEL_H
#define ETSIM_FRONTEND_WINDOW_REEL_H

#include "bus/decoder.h"
#include "sim/scenario/run.h"
#include "sim/tape.h"

enum {
    REEL_SNAPSHOTS_MAX = 200,
    REEL_TRAFFIC_BINS = 8192,
    REEL_MESSAGE_BYTES = 128,
    REEL_SOURCES_MAX = 32
};

struct reel_message {
    struct message message; // its pointers are set as it is read
    uint32_t pointer;       // of its chip, before it
    uint32_t origin;        // a place, or 0
    uint8_t data[REEL_MESSAGE_BYTES];
};

struct reel_failure {
    uint64_t t_ns;
    char text[FAILURE_SIZE];
};

// A place on the tape, and the board there.
struct head {
    struct tape_cursor cursor;
    struct board board;
};

struct reel {
    bool begun, ended;
    uint32_t generation; // grows when the tape starts over
    struct tape_head info;
    uint64_t begin_ns, end_ns;
    struct findings findings;
    bool is_told_findings;
    uint32_t origin, place_count;
    struct {
        uint64_t offset;
        uint32_t size;
    } places[TAPE_PLACES_MAX]; // on the tape
    size_t failure_count, source_count;
    struct reel_failure failures[FAILURES_SHOWN];
    char sources[REEL_SOURCES_MAX][1024];
    uint64_t message_count;
    uint64_t traffic_bin_ns;
    bool traffic[REEL_TRAFFIC_BINS];

    FILE *messages;
    struct decoder decoder;
    uint32_t pointers[BOARD_CHIPS_MAX];
    uint64_t effort, effort_between_snapshots;
    size_t snapshot_count;
    struct snapshot {
        uint64_t offset;
        struct board *board;
    } snapshots[REEL_SNAPSHOTS_MAX];
    struct head reader;
};

// Takes the file over. NULL on failure.
struct reel *reel_open(FILE *tape, struct error *error);
void reel_close(struct reel *reel);
// Reads on for about `budget_ns` of real time. True if there was anything new.
bool reel_read(struct reel *reel, uint64_t budget_ns);
// `fresh` says that `head` holds nothing of this reel yet.
void reel_seek(const struct reel *reel, struct head *head, uint64_t t_ns, bool fresh);
bool reel_message(const struct reel *reel, uint64_t index, struct reel_message *message);
// How many messages have ended by this time.
uint64_t reel_messages_by(const struct reel *reel, uint64_t t_ns);
// The source in the firmware that sent it; empty if that is not known.
void reel_origin(const struct reel *reel, const struct reel_message *message, char *source,
                 size_t size);

#endif
