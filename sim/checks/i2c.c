// Faults in the traffic on the I2C bus.
#include "sim/checks/parts.h"

enum { ADDRESSED_OTHER = -2 };
enum rule { RULE_ACK, RULE_DATA, RULE_READ_ACK };

void watch_i2c_address(struct board *board, uint32_t address, bool acknowledged) {
    struct watch *watch = &board->watch;
    const int32_t chip = board_chip_at(board, BUS_I2C, address);
    watch->addressed = chip == NO_CHIP ? ADDRESSED_OTHER : chip;
    watch->called |= (uint128)1 << address;
    if (chip != NO_CHIP) {
        watch->reached |= BIT(chip);
        watch->chips[chip].addressed_ns = board->now_ns;
        watch->reached_in_capture |= board->in_capture && acknowledged ? BIT(chip) : 0;
    } else if (!acknowledged && watch->unanswered_count[address]++ == 0) {
        watch->unanswered_ns[address] = board->now_ns;
    }
}

// The chip that has to answer for the present message. A capture's bus may have other devices.
static int32_t concerned_chip(const struct board *board) {
    if (board->watch.addressed == NO_CHIP && !board->in_capture && board->i2c_chips != 0) {
        return __builtin_ctz(board->i2c_chips);
    }
    return board->watch.addressed >= 0 ? board->watch.addressed : NO_CHIP;
}

void watch_i2c_timing(struct board *board, bool harmless) {
    const int32_t index =
        board->timing.breached & TIMING_I2C_RULES ? concerned_chip(board) : NO_CHIP;
    if (index != NO_CHIP && board->chips[index].powered) {
        const uint64_t excused =
            chip_model(&board->chips[index])->needs_data_hold ? 0 : BIT(TIMING_SDA_HOLD);
        timing_report(&board->timing, TIMING_I2C_RULES & ~excused, &board->findings, (uint8_t)index,
                      harmless);
    }
    board->timing.breached &= ~(uint32_t)TIMING_I2C_RULES;
}

// NULL unless one is in the middle of being read.
static const struct chip *sending_chip(const struct board *board) {
    const int32_t chip = board->watch.addressed;
    return chip >= 0 && board->chips[chip].i2c.state == I2C_TARGET_READING ? &board->chips[chip]
                                                                           : NULL;
}

static void report_unended_read(struct board *board, const struct chip *chip, const char *outcome) {
    const bool has_read = chip->i2c.index > 0;
    findings_raise(
        &board->findings, (struct finding_key){FINDING_READ_NOT_ENDED, chip->index, 0, !has_read},
        board->now_ns, 1,
        "%s, so the chip began to send another. %s. Answer the last byte of a read with a NACK.",
        has_read ? "The last byte of a read was acknowledged"
                 : "A read ended before its first byte",
        outcome);
}

void watch_i2c_held(struct board *board) {
    if (sending_chip(board) != NULL && sending_chip(board)->i2c.bits <= 8 &&
        !board->watch.read_is_held) {
        board->watch.read_is_held = true;
        report_unended_read(
            board, sending_chip(board),
            "It held SDA low, and the STOP or START was lost, with whatever followed");
    }
}

void watch_i2c_boundary(struct board *board, enum i2c_edge edge) {
    const struct chip *sender = sending_chip(board);
    if (edge == I2C_STOP) {
        watch_i2c_timing(board, false);
    }
    if (board->monitor.stray_address_bits > 0 && concerned_chip(board) != NO_CHIP) {
        watch_stray_bits(board, &board->chips[concerned_chip(board)],
                         board->monitor.stray_address_bits, false);
    }
    if (sender != NULL && sender->i2c.index > 0 && sender->i2c.bits <= 1 &&
        !board->watch.read_is_held) {
        report_unended_read(board, sender,
                            "The STOP or START got through only because that began with a 1");
    }
    board->watch.addressed = NO_CHIP;
    board->watch.read_is_held = false;
    board->watch.driven_read_bits = 0;
}

static void follow_sent_byte(struct board *board, const struct chip *chip) {
    if (board->watch.driven_read_bits != 0 && !board->watch.read_is_held && !board->in_capture) {
        report(board, chip, FINDING_WRONG_DIRECTION, 0,
               "After the read address, %02X, the firmware went on to send %02X, "
               "against the chip's own bits; nothing was written. To write, send %02X. "
               "To read, release SDA.",
               chip->i2c.address << 1 | 1, ~board->watch.driven_read_bits & 0xFF,
               chip->i2c.address << 1);
        board->watch.read_is_held = true;
    }
}

static void compare_with_capture(struct board *board, const struct chip *chip,
                                 enum i2c_target_event event) {
    const bool sda = board->lines & SDA_BIT;
    const uint16_t address = board->watch.read_address;
    if (event == I2C_TARGET_ACKNOWLEDGED && sda) {
        report(board, chip, FINDING_CAPTURE_MISMATCH, RULE_ACK,
               "In the capture nothing acknowledged %s 0x%02X, but the model does, and plays on. "
               "If a chip was attached, "
               "check its supply, its ADDR strap and the pull-ups.",
               chip->i2c.state == I2C_TARGET_ADDRESS ? "address" : "a byte for", chip->i2c.address);
    } else if (event == I2C_TARGET_REFUSED_READ && !sda) {
        report(board, chip, FINDING_CAPTURE_MISMATCH, RULE_READ_ACK,
               "In the capture a read of 0x%02X was acknowledged, but this chip is write-only. "
               "Check the chip type.",
               chip->i2c.address);
    } else if (event == I2C_TARGET_SENT && chip->i2c.shift != chip->i2c.sending) {
        // What was written before a warm start is not known.
        if (!chip->config.warm || address >= REGISTER_SPACE ||
            chip->written_ns[address] != TIME_NEVER) {
            report(board, chip, FINDING_CAPTURE_MISMATCH, RULE_DATA,
                   "In the capture register %02X read %02X, but the model has %02X. "
                   "The chip may have lost power or missed a write, "
                   "or the capture began after start-up (--warm).",
                   address, chip->i2c.shift, chip->i2c.sending);
        }
    }
}

void watch_i2c_target(struct board *board, struct chip *chip, enum i2c_target_event event) {
    if (event == I2C_TARGET_WRITE_ENDED) {
        watch_write_end(board, chip, chip->i2c.index + (chip->i2c.stray_bits == 7),
                        chip->i2c.stray_bits);
    } else if (event == I2C_TARGET_SENT) {
        follow_sent_byte(board, chip);
    } else if (event == I2C_TARGET_REFUSED_READ) {
        report(board, chip, FINDING_READ_UNSUPPORTED, 0,
               "A read of 0x%02X was refused: this chip is write-only. "
               "Keep a copy of its registers in firmware instead of reading them back. "
               "If a write was meant, bit 0 of the address byte must be 0.",
               chip->i2c.address);
    }
    if (board->in_capture) {
        compare_with_capture(board, chip, event);
    }
}
