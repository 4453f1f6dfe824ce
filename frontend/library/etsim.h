/* libetsim: Etek LED drivers for host tests of firmware, in C or C++.
 *
 *     etsim_board *board = etsim_open("et6142", NULL);
 *     etsim_i2c_write(board, 0x32, (const uint8_t[]){0x00, 0x01}, 2);
 *     etsim_wait(board, 10 * ETSIM_MS);
 *     assert(etsim_led_ma(board, 0, 1) == 0);
 *     assert(etsim_close(board) == 0);
 *
 * Build with `pkg-config --cflags --libs etsim`. Boards share nothing, so each thread may have its
 * own. Chips are counted from 0, in the order they were named; LEDs are numbered as in the
 * datasheets. Time is simulated: it passes on the bus and in etsim_wait(), and nowhere else. */
#ifndef ETSIM_H
#define ETSIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

#define ETSIM_US UINT64_C(1000)
#define ETSIM_MS UINT64_C(1000000)
#define ETSIM_S UINT64_C(1000000000)

typedef struct etsim_board etsim_board;
typedef struct etsim_snapshot etsim_snapshot;

typedef struct etsim_error {
    char text[1024];
} etsim_error;

const char *etsim_version(void);

/* ---- Boards ---- */

/* `words` are chips, and any options that the command line has for them, with spaces between:
 *     "et6142 et1616,segment_ma=10 --i2c-hz 400k --png last.png"     "--board front.json --view"
 * The words in the environment variable ETSIM_OPTIONS are added. On failure it returns NULL and
 * fills `error`, or prints the reason if `error` is NULL. */
etsim_board *etsim_open(const char *words, etsim_error *error);

/* Writes the files that the options ask for, waits for the window to be closed, and frees the
 * board. Returns 0; 1 if an error was found (with --strict, a warning too); or 2 if a file could
 * not be written. Unless it returns 0, it says why on standard error. */
int etsim_close(etsim_board *board);

/* Opens the live window. From then on the board keeps to real time. */
bool etsim_view(etsim_board *board, etsim_error *error);

/* ---- Time ---- */

uint64_t etsim_now_ns(const etsim_board *board);
void etsim_wait(etsim_board *board, uint64_t ns);
/* True once the time of --for has passed, or the window has been closed. */
bool etsim_is_over(const etsim_board *board);

/* ---- Whole transfers, clocked out bit by bit ---- */

typedef enum etsim_i2c_result {
    ETSIM_I2C_OK,
    ETSIM_I2C_ADDRESS_NACK,
    ETSIM_I2C_DATA_NACK,
    ETSIM_I2C_BUS_STUCK
} etsim_i2c_result;

/* Addresses have 7 bits; an eighth is lost, as in a real controller. */
etsim_i2c_result etsim_i2c_write(etsim_board *board, uint8_t address, const uint8_t *bytes,
                                 size_t count);
etsim_i2c_result etsim_i2c_read(etsim_board *board, uint8_t address, uint8_t *bytes, size_t count);
/* A write, a repeated START, and a read. */
etsim_i2c_result etsim_i2c_write_read(etsim_board *board, uint8_t address, const uint8_t *written,
                                      size_t write_count, uint8_t *read, size_t read_count);
/* One message. It reads if `read` is not NULL. Without `stop`, the next begins with a repeated
 * START. */
etsim_i2c_result etsim_i2c_message(etsim_board *board, uint8_t address, const uint8_t *written,
                                   uint8_t *read, size_t count, bool stop);
void etsim_i2c_set_hz(etsim_board *board, uint32_t hz);
/* The transfers above go to this bus from now on. It is 1 at first. False unless it is 1 to 8. */
bool etsim_i2c_use_bus(etsim_board *board, unsigned bus);

/* One STB frame. False if `chip` is not on the 3-wire bus. */
bool etsim_three_wire(etsim_board *board, size_t chip, const uint8_t *bytes, size_t count);

/* ---- Single pins, which change in no time ---- */

/* The second ET1616's strobe is ETSIM_STB + 1, and so on. A 1 on SCL or SDA only releases it. */
enum { ETSIM_SCL, ETSIM_SDA, ETSIM_CLK, ETSIM_DIN, ETSIM_STB };

void etsim_set_line(etsim_board *board, int line, bool level);
bool etsim_get_line(etsim_board *board, int line);

/* The same by the processor's pins, as --wire or etsim_wire() connects them:
 * "stb=PA4,clk=PA5,din=PA7,irq=PB0", or "stb=10" for plain numbers. A pin that is wired to nothing
 * reads high, unless its mode says otherwise. */
#define ETSIM_PORT_PIN(port_letter, bit) (256 + ((port_letter) - 'A') * 16 + (bit))

bool etsim_wire(etsim_board *board, const char *wires, etsim_error *error);
void etsim_set_pin(etsim_board *board, int pin, bool level);
bool etsim_get_pin(etsim_board *board, int pin);

/* etsim_set_pin() writes the output latch, which starts high. An input drives nothing. A pin that
 * was never given a mode drives, since its set-up may be in code that a test does not compile. */
typedef enum etsim_pin_mode {
    ETSIM_PIN_UNSET,
    ETSIM_PIN_INPUT,
    ETSIM_PIN_INPUT_PULL_UP,
    ETSIM_PIN_INPUT_PULL_DOWN,
    ETSIM_PIN_OUTPUT,
    ETSIM_PIN_OPEN_DRAIN
} etsim_pin_mode;

void etsim_set_pin_mode(etsim_board *board, int pin, etsim_pin_mode mode);
bool etsim_pin_has_mode(etsim_board *board, int pin);
/* From now on, a wired pin that drives without a mode earns the note `unconfigured-pin`. */
void etsim_mind_pin_modes(etsim_board *board);

void etsim_set_power(etsim_board *board, size_t chip, bool on);

/* ---- Looking ---- */

/* The average current over one scan frame, with the registers and breathing levels as they are now.
 * NAN if there is no such LED. */
double etsim_led_ma(etsim_board *board, size_t chip, unsigned led);
/* The same, measured while `ns` pass. */
double etsim_measure_ma(etsim_board *board, size_t chip, unsigned led, uint64_t ns);
/* What a chip's 7-segment digits read, such as "12.5". It lasts until the next call. */
const char *etsim_text(etsim_board *board, size_t chip);
/* True while the chip holds IRQ low. */
bool etsim_irq(etsim_board *board, size_t chip);

typedef enum etsim_severity { ETSIM_NOTE, ETSIM_WARNING, ETSIM_ERROR } etsim_severity;

/* Its strings last until the board is next used. */
typedef struct etsim_finding {
    const char *code;
    const char *chip;
    const char *message;
    etsim_severity severity;
    uint64_t t_ns;
    uint64_t count;
} etsim_finding;

/* These give what would be reported if the run ended now. */
size_t etsim_finding_count(etsim_board *board, etsim_severity at_least);
/* In order of time, notes included. False past the last. */
bool etsim_finding_at(etsim_board *board, size_t index, etsim_finding *finding);
bool etsim_has_finding(etsim_board *board, const char *code);
void etsim_print_findings(etsim_board *board, FILE *file);

/* ---- Snapshots: the whole state, time and findings included ---- */

/* NULL when out of memory. */
etsim_snapshot *etsim_save(etsim_board *board);
/* False if it is of a board with other chips. Traces and the window start over from there. */
bool etsim_restore(etsim_board *board, const etsim_snapshot *snapshot);
void etsim_free_snapshot(etsim_snapshot *snapshot);

/* ---- For the adapters, whose functions name no board ---- */

/* The board that this thread opened last, or chose with etsim_use(). */
etsim_board *etsim_current(void);
void etsim_use(etsim_board *board);

/* The main() of firmware that never returns. Opens the board of `words` and the command line, calls
 * `setup` once and `loop` (which may be NULL) again and again, and exits with etsim_close()'s
 * result when the run is over. Without --for or --view that is after 10 s. If the
 * firmware spins without a call, time passes all the same; that uses the signal SIGVTALRM. */
int etsim_main(int argc, char **argv, const char *words, void (*setup)(void), void (*loop)(void));

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
