// The order in which an I2C controller moves SCL and SDA. Scenarios, the library and every
// processor's I2C peripheral play these tables, each with its own clock.
#ifndef ETSIM_BUS_PROTOCOLS_I2C_SEQUENCE_H
#define ETSIM_BUS_PROTOCOLS_I2C_SEQUENCE_H

#include "bus/protocols/i2c/edge.h"

enum i2c_pause {
    I2C_PAUSE_HOLD,  // from SCL falling to SDA changing
    I2C_PAUSE_SETUP, // the rest of the time that SCL is low
    I2C_PAUSE_HIGH,  // as long as SCL is high
    I2C_PAUSE_LOW,   // as long as SCL is low
    I2C_PAUSE_COUNT
};

// The length of each pause, in the controller's own unit of time.
struct i2c_clock {
    uint32_t pauses[I2C_PAUSE_COUNT];
};

static inline struct i2c_clock i2c_clock_make(uint32_t low, uint32_t high, uint32_t hold) {
    return (struct i2c_clock){{[I2C_PAUSE_HOLD] = hold,
                               [I2C_PAUSE_SETUP] = low > hold ? low - hold : 0,
                               [I2C_PAUSE_HIGH] = high,
                               [I2C_PAUSE_LOW] = low}};
}

// A pause, and then one line is pulled low or released. SDA is sampled as SCL is released.
struct i2c_move {
    enum i2c_pause pause;
    enum line line;
    bool level;
};

enum i2c_symbol {
    I2C_SYMBOL_ZERO,
    I2C_SYMBOL_ONE,     // also to receive a bit
    I2C_SYMBOL_RELEASE, // both lines, before a repeated START
    I2C_SYMBOL_START,
    I2C_SYMBOL_STOP,
};

static const struct i2c_waveform {
    uint32_t count;
    struct i2c_move moves[3];
} i2c_waveforms[] = {
    // clang-format off
    [I2C_SYMBOL_ZERO]    = {3, {{I2C_PAUSE_HOLD, LINE_SDA, 0}, {I2C_PAUSE_SETUP, LINE_SCL, 1}, {I2C_PAUSE_HIGH, LINE_SCL, 0}}},
    [I2C_SYMBOL_ONE]     = {3, {{I2C_PAUSE_HOLD, LINE_SDA, 1}, {I2C_PAUSE_SETUP, LINE_SCL, 1}, {I2C_PAUSE_HIGH, LINE_SCL, 0}}},
    [I2C_SYMBOL_RELEASE] = {2, {{I2C_PAUSE_HOLD, LINE_SDA, 1}, {I2C_PAUSE_SETUP, LINE_SCL, 1}}},
    [I2C_SYMBOL_START]   = {2, {{I2C_PAUSE_LOW, LINE_SDA, 0}, {I2C_PAUSE_HIGH, LINE_SCL, 0}}},
    [I2C_SYMBOL_STOP]    = {3, {{I2C_PAUSE_HOLD, LINE_SDA, 0}, {I2C_PAUSE_SETUP, LINE_SCL, 1}, {I2C_PAUSE_HIGH, LINE_SDA, 1}}},
    // clang-format on
};

static inline bool i2c_move_samples(const struct i2c_move *move) {
    return move->line == LINE_SCL && move->level;
}

// A START, a byte or a STOP that is played one move at a time, while a processor runs on.
enum { I2C_ACK_SYMBOL = 8 };

struct i2c_sequence {
    uint8_t symbols[I2C_ACK_SYMBOL + 1]; // each an `enum i2c_symbol`
    uint8_t symbol_count, symbol, move;
    uint16_t sampled; // SDA at each rising SCL, the last one lowest
};

struct i2c_sequence i2c_sequence_start(bool is_repeated);
struct i2c_sequence i2c_sequence_stop(void);
// To receive, give FF. Only a controller that receives `acknowledges`.
struct i2c_sequence i2c_sequence_byte(uint8_t byte, bool acknowledges);
// Until the ninth bit has begun, the acknowledgement can be changed.
void i2c_sequence_set_ack(struct i2c_sequence *sequence, bool acknowledges);
// The move to make next, or NULL when all are made.
const struct i2c_move *i2c_sequence_move(const struct i2c_sequence *sequence);
// After that move. `sda` matters only if the move samples.
void i2c_sequence_advance(struct i2c_sequence *sequence, bool sda);

// These two say what the wire showed during a byte.
static inline uint8_t i2c_sequence_byte_seen(const struct i2c_sequence *sequence) {
    return (uint8_t)(sequence->sampled >> 1);
}

static inline bool i2c_sequence_was_acknowledged(const struct i2c_sequence *sequence) {
    return !(sequence->sampled & 1);
}

#endif
