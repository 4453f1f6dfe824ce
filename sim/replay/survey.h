// A look through a capture before it is played: which chips it is for, whether they were already
// running, and how exact its times are.
#ifndef ETSIM_SIM_REPLAY_SURVEY_H
#define ETSIM_SIM_REPLAY_SURVEY_H

#include "bus/capture/lines/lines.h"
#include "bus/protocols/decoder.h"
#include "sim/board/board.h"

enum { SURVEY_RATES = 12 };

// The traffic for one address or strobe, as one model would take it.
struct likeness {
    uint64_t sound, foreign; // messages
    uint32_t kinds;          // a bit for each traffic_kind
    uint64_t bytes, strays;  // bytes
    uint64_t picture_bytes;
    uint8_t first_register, repeats;
    bool set_up, woken, looks_running;
};

struct party {
    uint64_t messages, acknowledged;
    struct likeness fits[CHIP_MODELS_MAX];
};

struct survey {
    const struct capture *capture;
    struct decoder decoder;
    struct party addresses[I2C_ADDRESS_COUNT];
    struct party strobes[STROBES_MAX];
    uint32_t broken_first_frames; // a bit for each strobe whose partial frame is not whole bytes
    uint64_t messages;
    uint64_t last_ns, grain_ns, short_gaps, shortest_gap_ns;
    uint64_t rate_misfit_ns[SURVEY_RATES];
};

// Damage in the file is left for the playing to report.
bool survey_take(struct survey *survey, struct capture *capture, const struct line_map *map,
                 struct error *error);
uint64_t survey_resolution_ns(const struct survey *survey);
// The chips that the traffic fits, as "et6142,addr_pin=vdd". Returns how many.
size_t survey_chips(const struct survey *survey, const struct line_map *map,
                    struct short_text chips[BOARD_CHIPS_MAX]);
// Puts the strobes whose traffic fits a chip first.
void survey_sort_strobes(struct survey *survey, struct line_map *map);
bool survey_looks_running(const struct survey *survey, const struct board_config *board,
                          uint32_t chip);

// A message_judge. Its context is a board_config, which may have no chips yet.
enum verdict survey_judge(const void *board, const struct message *message);

#endif
