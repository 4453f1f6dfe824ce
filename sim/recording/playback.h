// Plays a tape, which may still be growing, from any time that it holds.
#ifndef ETSIM_SIM_RECORDING_PLAYBACK_H
#define ETSIM_SIM_RECORDING_PLAYBACK_H

#include "sim/recording/tape_format.h"

struct playback_key {
    uint64_t offset, t_ns;
};

struct playback {
    struct storage storage;
    struct tape_state state;
    uint64_t scanned; // the offset up to which the keys are listed
    size_t key_count, key_room;
    struct playback_key *keys;
};

// A place among the inputs. One that is all zero has none to give.
struct tape_cursor {
    const struct playback *playback;
    uint64_t generation;
    uint64_t offset; // of the next block
    struct tape_key key;
    bool has_next;
    struct board_input next;
    uint32_t at, size, number_count, text_at;
    uint64_t driven; // the levels after the last edge
    struct tape_edge known[TAPE_IN_FULL];
    uint8_t inputs[TAPE_BLOCK_SIZE];
};

// A place on the tape, and the board there.
struct playhead {
    struct tape_cursor cursor;
    struct board board;
};

void playhead_copy(struct playhead *to, const struct playhead *from);

// For one that has only its storage at first. Takes in what is new, and is true if there was any.
bool playback_follow(struct playback *playback);

void playback_close(struct playback *playback);
// The last key at or before this time, or else the first. There must be one.
size_t playback_key_by(const struct playback *playback, uint64_t t_ns);
// False if it cannot be read, as when it has just been dropped.
bool playback_load(const struct playback *playback, size_t key, struct playhead *head);
// Brings the head to `t_ns`, from where it is if that is the shortest way. Before its first use,
// its cursor must be zeroed.
bool playback_seek(const struct playback *playback, struct playhead *head, uint64_t t_ns);

// The next input, of any kind; NULL if there is none, or not yet.
const struct board_input *tape_peek(struct tape_cursor *cursor);
static inline void tape_skip(struct tape_cursor *cursor) {
    cursor->has_next = false;
}
// The time of the next input, or TIME_NEVER.
uint64_t tape_next_input_ns(struct tape_cursor *cursor);
// Applies the inputs up to `t_ns`, and brings the board to that time.
void tape_play(struct tape_cursor *cursor, struct board *board, uint64_t t_ns);

#endif
