// Plays a capture into a board.
#ifndef ETSIM_SIM_REPLAY_REPLAY_H
#define ETSIM_SIM_REPLAY_REPLAY_H

#include "sim/replay/survey.h"
#include "sim/scenario/setup.h"

enum start_state { START_AS_IT_LOOKS, START_WARM, START_COLD };

struct replay {
    struct capture capture;
    struct line_map lines;
    struct survey survey;
};

// Called now and then, and while live input pauses. It ends the playing by returning false.
struct replay_pacer {
    bool (*tick)(void *context);
    void *context;
};

// Opens it and finds its lines. `board` may have no chips yet. Close it whether or
// not this succeeds.
bool replay_open_lines(struct replay *replay, const char *path,
                       const struct capture_options *options, const struct board_config *board,
                       struct error *error);
// The same for a capture that is already open.
bool replay_find_lines(struct replay *replay, const struct board_config *board,
                       struct error *error);
// Opens it, finds its lines and surveys it.
bool replay_open(struct replay *replay, const char *path, const struct capture_options *options,
                 const struct board_config *board, struct error *error);
void replay_close(struct replay *replay);

// Fills an empty setup with the chips that the traffic fits, and says which.
bool replay_find_chips(const struct replay *replay, struct setup *setup, struct error *error);
// Whether it can be played into this board at all.
bool replay_check(const struct replay *replay, const struct board_config *board,
                  struct error *error);
void replay_choose_start(const struct replay *replay, enum start_state start,
                         struct board_config *board);

// Hands the lines to a sink for the last time, and says what was left out.
bool replay_read(struct replay *replay, struct sample_sink sink, struct error *error);
// One sample of the lines, for bus 0 of each kind.
void replay_apply(struct board *board, uint64_t t_ns, uint32_t lines, bool was_unseen);
// From the board's present time. `pacer` may be NULL.
bool replay_play(struct replay *replay, struct board *board, const struct replay_pacer *pacer,
                 struct error *error);

#endif
