#include "bus/protocols/i2c/controller.h"

#include "bus/protocols/i2c/sequence.h"

// A target in the middle of a read holds SDA, and lets go within this many clocks.
enum { RECOVERY_CLOCKS = 9 };

static inline uint32_t pause_ns(struct controller *controller, enum i2c_pause pause) {
    if (pause == I2C_PAUSE_HIGH) {
        return controller_next_high_ns(controller);
    }
    return i2c_clock_make(controller->low_ns, 0, controller->hold_ns).pauses[pause];
}

// Returns the level of SDA: where the symbol samples it, or after a STOP. It is inlined so that
// each use is compiled for its own symbol.
static ALWAYS_INLINE bool play(struct controller *controller, enum i2c_symbol symbol) {
    const struct i2c_waveform *waveform = &i2c_waveforms[symbol];
    bool sda = true;
#pragma GCC unroll 3
    for (uint32_t i = 0; i < waveform->count; i++) {
        const struct i2c_move *move = &waveform->moves[i];
        controller->t_ns += pause_ns(controller, move->pause);
        if (move->pause == I2C_PAUSE_HOLD && move->level == controller->sda) {
            continue;
        }
        if (move->line == LINE_SDA) {
            controller->sda = move->level;
        }
        const uint32_t lines =
            controller_drive(controller, 0, BIT(move->line), move->level ? BIT(move->line) : 0);
        if (i2c_move_samples(move) || symbol == I2C_SYMBOL_STOP) {
            sda = lines & SDA_BIT;
        }
    }
    return sda;
}

bool i2c_start(struct controller *controller) {
    const uint32_t lines = controller_drive(controller, 0, 0, 0);
    if ((lines & I2C_BITS) != I2C_BITS) {
        const uint32_t wait_ns = lines & SCL_BIT ? controller_next_high_ns(controller) : 0;
        controller_drive(controller, wait_ns, SCL_BIT, 0);
        // An earlier controller may have left SDA low.
        controller->sda = false;
        if (!play(controller, I2C_SYMBOL_RELEASE)) {
            return false;
        }
    }
    play(controller, I2C_SYMBOL_START);
    return true;
}

bool i2c_bit(struct controller *controller, bool level) {
    return level ? play(controller, I2C_SYMBOL_ONE) : play(controller, I2C_SYMBOL_ZERO);
}

__attribute__((flatten)) uint8_t i2c_bits(struct controller *controller, uint8_t byte) {
    uint32_t seen = 0;
    for (uint32_t mask = 0x80; mask != 0; mask >>= 1) {
        seen = seen << 1 | i2c_bit(controller, byte & mask);
    }
    return (uint8_t)seen;
}

void i2c_stop(struct controller *controller) {
    bool is_free = false;
    for (uint32_t clocks = 0; clocks <= RECOVERY_CLOCKS && !is_free; clocks++) {
        controller_drive(controller, 0, SCL_BIT, 0);
        is_free = play(controller, I2C_SYMBOL_STOP);
        controller_drive(controller, controller->low_ns, 0, 0);
    }
}

static bool i2c_write_byte(struct controller *controller, uint8_t byte) {
    i2c_bits(controller, byte);
    return !i2c_bit(controller, true);
}

enum i2c_result i2c_send_part(struct controller *controller, const struct i2c_part *part) {
    if (!i2c_start(controller)) {
        controller_drive(controller, controller->low_ns, 0, 0);
        return I2C_BUS_STUCK;
    }
    if (!i2c_write_byte(controller, (uint8_t)(part->address << 1 | (part->read != NULL)))) {
        return I2C_ADDRESS_REFUSED;
    }
    for (size_t i = 0; i < part->count; i++) {
        if (part->read != NULL) {
            part->read[i] = i2c_bits(controller, 0xFF);
            i2c_bit(controller, i + 1 == part->count);
        } else if (!i2c_write_byte(controller, part->write[i])) {
            return I2C_DATA_REFUSED;
        }
    }
    return I2C_DONE;
}

enum i2c_result i2c_transfer(struct controller *controller, const struct i2c_part *parts,
                             size_t count) {
    enum i2c_result result = I2C_DONE;
    for (size_t i = 0; i < count && result == I2C_DONE; i++) {
        result = i2c_send_part(controller, &parts[i]);
    }
    i2c_stop(controller);
    return result;
}
