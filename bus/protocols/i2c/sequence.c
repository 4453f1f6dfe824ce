#include "bus/protocols/i2c/sequence.h"

struct i2c_sequence i2c_sequence_start(bool is_repeated) {
    if (is_repeated) {
        return (struct i2c_sequence){{I2C_SYMBOL_RELEASE, I2C_SYMBOL_START}, .symbol_count = 2};
    }
    return (struct i2c_sequence){{I2C_SYMBOL_START}, .symbol_count = 1};
}

struct i2c_sequence i2c_sequence_stop(void) {
    return (struct i2c_sequence){{I2C_SYMBOL_STOP}, .symbol_count = 1};
}

struct i2c_sequence i2c_sequence_byte(uint8_t byte, bool acknowledges) {
    struct i2c_sequence sequence = {.symbol_count = I2C_ACK_SYMBOL + 1};
    for (uint32_t i = 0; i < I2C_ACK_SYMBOL; i++) {
        sequence.symbols[i] = byte & (0x80 >> i) ? I2C_SYMBOL_ONE : I2C_SYMBOL_ZERO;
    }
    i2c_sequence_set_ack(&sequence, acknowledges);
    return sequence;
}

void i2c_sequence_set_ack(struct i2c_sequence *sequence, bool acknowledges) {
    sequence->symbols[I2C_ACK_SYMBOL] = acknowledges ? I2C_SYMBOL_ZERO : I2C_SYMBOL_ONE;
}

const struct i2c_move *i2c_sequence_move(const struct i2c_sequence *sequence) {
    if (sequence->symbol == sequence->symbol_count) {
        return NULL;
    }
    return &i2c_waveforms[sequence->symbols[sequence->symbol]].moves[sequence->move];
}

void i2c_sequence_advance(struct i2c_sequence *sequence, bool sda) {
    if (i2c_move_samples(i2c_sequence_move(sequence))) {
        sequence->sampled = (uint16_t)(sequence->sampled << 1 | sda);
    }
    sequence->move++;
    if (sequence->move == i2c_waveforms[sequence->symbols[sequence->symbol]].count) {
        sequence->move = 0;
        sequence->symbol++;
    }
}
