// A board: devices on nets. Every change to it is an input, and goes through board_apply(). The
// other functions here only fill in an input for it.
#ifndef ETSIM_SIM_BOARD_BOARD_H
#define ETSIM_SIM_BOARD_BOARD_H

#include "bus/protocols/controller.h"
#include "sim/board/state.h"

// In init.c.
void board_init(struct board *board, const struct board_config *config);
// Returns the levels of the nets afterwards.
uint64_t board_apply(struct board *board, const struct board_input *input);

uint64_t board_drive(struct board *board, uint64_t t_ns, uint64_t mask, uint64_t levels);
// For a controller on the buses of this number.
struct wire_port board_port(struct board *board, uint32_t bus_number);

// Lets time pass. The chips are left as they were until they are next written to.
static inline uint64_t board_wait(struct board *board, uint64_t t_ns) {
    return board_drive(board, t_ns, 0, 0);
}

// Lets time pass, and brings every chip up to date, so that it can be looked at.
void board_advance(struct board *board, uint64_t t_ns);

// The rest act at the board's present time.

// For the kinds of input that have only a `number`.
void board_tell(struct board *board, enum board_input_kind kind, uint64_t number);
void board_set_power(struct board *board, uint32_t chip, bool on);
void board_set(struct board *board, uint32_t device, uint32_t key, uint32_t value);
// A finding that happened at `t_ns`.
void board_report(struct board *board, struct finding_key key, uint64_t t_ns, const char *format,
                  ...) PRINTF_LIKE(4, 5);
void board_give_source(struct board *board, struct finding_key key, const char *source);

#define ALL_FINDINGS (BIT64(FINDING_CODE_COUNT) - 1)
// Firmware that is still starting up has not lit anything yet. So these findings are raised only
// at the end, or when they are asked for.
#define FINDINGS_AT_THE_END                                                                        \
    (BIT64(FINDING_NEVER_LIT) | BIT64(FINDING_UNSCANNED_LED) | BIT64(FINDING_PROGRAM_NOT_PLAYED) | \
     BIT64(FINDING_EFFECT_NEVER_ENDS) | BIT64(FINDING_OVER_POWER) | BIT64(FINDING_STALLED_SCAN))
#define FINDINGS_SO_FAR (ALL_FINDINGS & ~FINDINGS_AT_THE_END)

// Brings the chips up to date, and raises what is held back of the finding codes in `codes`.
static inline void board_conclude(struct board *board, uint64_t codes) {
    board_tell(board, INPUT_CONCLUDE, codes);
}

#endif
