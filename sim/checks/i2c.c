#include "sim/checks/i2c.h"

#include "sim/checks/i2c_timing.h"

enum rule { RULE_ACK, RULE_DATA, RULE_READ_ACK };

static struct i2c_check *check_of(const struct checker *checker, const struct bus *bus) {
    return &checker->state->i2c[bus->number];
}

void check_i2c_address(const struct checker *checker, const struct bus *bus, bool acknowledged) {
    const struct board *board = checker->board;
    struct i2c_check *check = check_of(checker, bus);
    const uint32_t address = bus->monitor.shift >> 1;
    const int32_t chip = board_chip_at(board, BUS_I2C, bus->number, address);
    check->addressed = chip == NO_CHIP ? ADDRESSED_OTHER : chip;
    check->called |= (uint128)1 << address;
    if (chip != NO_CHIP) {
        checker->state->reached |= BIT(chip);
        checker->state->chips[chip].addressed_ns = board->now_ns;
        if (board->in_capture && acknowledged) {
            checker->state->reached_in_capture |= BIT(chip);
        }
    } else if (!acknowledged && check->unanswered_count[address]++ == 0) {
        check->unanswered_ns[address] = board->now_ns;
    }
}

void check_i2c_read_bit(const struct checker *checker, const struct bus *bus) {
    struct i2c_check *check = check_of(checker, bus);
    const bool is_pulled_low = !(bus_lines(bus, checker->board->driven) & SDA_BIT);
    check->driven_read_bits = (uint8_t)(check->driven_read_bits << 1 | is_pulled_low);
}

// NULL unless one is in the middle of being read.
static const struct chip *sending_chip(const struct checker *checker, const struct bus *bus) {
    const int32_t index = check_of(checker, bus)->addressed;
    const struct chip *chip = index >= 0 ? &checker->board->chips[index] : NULL;
    return chip != NULL && chip->device.i2c.state == I2C_TARGET_READING ? chip : NULL;
}

static void report_unended_read(const struct checker *checker, const struct chip *chip,
                                const char *outcome) {
    const bool has_read = chip->device.i2c.index > 0;
    findings_raise(
        checker->findings,
        (struct finding_key){FINDING_READ_NOT_ENDED, chip->device.index, 0, !has_read},
        checker->board->now_ns, 1,
        "%s, so the chip began to send another. %s. Answer the last byte of a read with a NACK.",
        has_read ? "The last byte of a read was acknowledged"
                 : "A read ended before its first byte",
        outcome);
}

void check_i2c_held(const struct checker *checker, const struct bus *bus) {
    struct i2c_check *check = check_of(checker, bus);
    const struct chip *sender = sending_chip(checker, bus);
    if (sender != NULL && sender->device.i2c.bits <= 8 && !check->read_is_held) {
        check->read_is_held = true;
        report_unended_read(
            checker, sender,
            "It held SDA low, so the STOP or START was lost, and also the traffic after it");
    }
}

void check_i2c_boundary(const struct checker *checker, const struct bus *bus) {
    struct i2c_check *check = check_of(checker, bus);
    const struct chip *sender = sending_chip(checker, bus);
    const struct chip *concerned = check_i2c_concerned_chip(checker, bus);
    if (bus->monitor.stray_address_bits > 0 && concerned != NULL) {
        checker_report_stray_bits(checker, concerned, bus->monitor.stray_address_bits, false);
    }
    if (sender != NULL && sender->device.i2c.index > 0 && sender->device.i2c.bits <= 1 &&
        !check->read_is_held) {
        report_unended_read(checker, sender,
                            "The STOP or START worked only because that byte began with a 1");
    }
    check->addressed = NO_CHIP;
    check->read_is_held = false;
    check->driven_read_bits = 0;
}

static void check_sent_byte(const struct checker *checker, struct i2c_check *check,
                            const struct chip *chip) {
    if (check->driven_read_bits != 0 && !check->read_is_held && !checker->board->in_capture) {
        checker_report(checker, chip, FINDING_WRONG_DIRECTION, 0,
                       "After the read address, %02X, "
                       "the firmware sent %02X while the chip was also driving SDA; "
                       "nothing was written. To write, send %02X. To read, release SDA.",
                       chip_address(chip) << 1 | 1, ~check->driven_read_bits & 0xFF,
                       chip_address(chip) << 1);
        check->read_is_held = true;
    }
}

// What was written before a warm start is not known.
static bool is_value_known(const struct chip *chip, uint32_t address) {
    return !chip->config.warm || address >= chip->register_span ||
           chip_written_ns(chip)[address] != TIME_NEVER;
}

static void compare_with_capture(const struct checker *checker, const struct i2c_check *check,
                                 const struct chip *chip, enum i2c_target_event event, bool sda) {
    const struct i2c_target *target = &chip->device.i2c;
    if (event == I2C_TARGET_ACKNOWLEDGED && sda) {
        checker_report(
            checker, chip, FINDING_CAPTURE_MISMATCH, RULE_ACK,
            "In the capture nothing acknowledged %s 0x%02X, but the model does, and continues. "
            "If a chip was attached, check its supply, its ADDR strap and the pull-ups.",
            target->state == I2C_TARGET_ADDRESS ? "address" : "a byte for", chip_address(chip));
    } else if (event == I2C_TARGET_REFUSED_READ && !sda) {
        checker_report(
            checker, chip, FINDING_CAPTURE_MISMATCH, RULE_READ_ACK,
            "In the capture a read of 0x%02X was acknowledged, but this chip is write-only. "
            "Check the chip type.",
            chip_address(chip));
    } else if (event == I2C_TARGET_SENT && target->shift != target->sending &&
               is_value_known(chip, check->read_address)) {
        checker_report(checker, chip, FINDING_CAPTURE_MISMATCH, RULE_DATA,
                       "In the capture register %02X read %02X, but the model has %02X. "
                       "The chip may have lost power or missed a write, "
                       "or the capture began after start-up (--warm).",
                       check->read_address, target->shift, target->sending);
    }
}

void check_i2c_target(const struct checker *checker, const struct bus *bus, const struct chip *chip,
                      enum i2c_target_event event, bool sda) {
    struct i2c_check *check = check_of(checker, bus);
    if (event == I2C_TARGET_WRITE_ENDED && chip->device.i2c.stray_bits > 0) {
        checker_report_stray_bits(checker, chip, chip->device.i2c.stray_bits, false);
    } else if (event == I2C_TARGET_WANTS_BYTE) {
        check->read_address = chip->pointer;
    } else if (event == I2C_TARGET_SENT) {
        check_sent_byte(checker, check, chip);
    } else if (event == I2C_TARGET_REFUSED_READ) {
        checker_report(checker, chip, FINDING_READ_UNSUPPORTED, 0,
                       "A read of 0x%02X was refused: this chip is write-only. "
                       "Keep a copy of its registers in firmware instead of reading them back. "
                       "If a write was meant, bit 0 of the address byte must be 0.",
                       chip_address(chip));
    }
    if (checker->board->in_capture) {
        compare_with_capture(checker, check, chip, event, sda);
    }
}
