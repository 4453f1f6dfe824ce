#include "sim/watch.h"

#include "sim/board.h"

enum {
    ADDRESSED_OTHER = -2,
    // With this many unrelated addresses tried, the firmware is scanning the bus.
    SCAN_ADDRESSES = 4,
    // Firmware may set the picture and the row count in either order.
    UNSCANNED_GRACE_MS = 50,
};

enum rule { RULE_ACK, RULE_DATA, RULE_READ_ACK };

_Static_assert((int)WATCHED_CHIPS_MAX == (int)BOARD_CHIPS_MAX, "every chip is watched");

#define report(board, chip, code, rule, ...)                                                       \
    chip_report_at(chip, &(board)->findings, (board)->now_ns, code, rule, __VA_ARGS__)

void watch_init(struct watch *watch) {
    watch->addressed = NO_CHIP;
    for (size_t i = 0; i < WATCHED_CHIPS_MAX; i++) {
        watch->unscanned_led[i] = NO_LED;
    }
}

// I2C

void watch_i2c_address(struct board *board, uint32_t address, bool acknowledged) {
    struct watch *watch = &board->watch;
    const int32_t chip = board_chip_at(board, BUS_I2C, address);
    watch->addressed = chip == NO_CHIP ? ADDRESSED_OTHER : chip;
    watch->called |= (uint128)1 << address;
    if (chip != NO_CHIP) {
        watch->reached |= BIT(chip);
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

void watch_i2c_timing(struct board *board) {
    const int32_t index =
        board->timing.breached & TIMING_I2C_RULES ? concerned_chip(board) : NO_CHIP;
    if (index != NO_CHIP && board->chips[index].powered) {
        const uint64_t excused =
            chip_model(&board->chips[index])->needs_data_hold ? 0 : BIT(TIMING_SDA_HOLD);
        timing_report(&board->timing, TIMING_I2C_RULES & ~excused, &board->findings,
                      (uint8_t)index);
    }
    board->timing.breached &= ~(uint32_t)TIMING_I2C_RULES;
}

static void report_stray_bits(struct board *board, const struct chip *chip, uint32_t bits) {
    const bool is_i2c = chip_model(chip)->bus == BUS_I2C;
    report(board, chip, FINDING_INCOMPLETE_BYTE, 0,
           "%s after %u of a byte's 8 bits, so %s. Check the bit loop, "
           "and whether an interrupt or a reset cuts the transfer short.",
           is_i2c ? "A START or STOP came" : "STB rose", bits,
           is_i2c && bits == 7 ? "its own rising SCL was taken for the eighth"
                               : "that byte was dropped");
}

void watch_i2c_boundary(struct board *board, enum i2c_edge edge) {
    if (edge == I2C_STOP) {
        watch_i2c_timing(board);
    }
    if (board->monitor.stray_address_bits > 0 && concerned_chip(board) != NO_CHIP) {
        report_stray_bits(board, &board->chips[concerned_chip(board)],
                          board->monitor.stray_address_bits);
    }
    board->watch.addressed = NO_CHIP;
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
        watch_write_end(board, chip, chip->i2c.stray_bits);
    } else if (event == I2C_TARGET_REFUSED_READ) {
        report(board, chip, FINDING_READ_UNSUPPORTED, 0,
               "A read of 0x%02X was refused: this chip is write-only. "
               "Keep a copy of its registers in firmware instead of reading them back.",
               chip->i2c.address);
    }
    if (board->in_capture) {
        compare_with_capture(board, chip, event);
    }
}

enum address_mistake watch_address_mistake(const struct chip_model *model, enum address_strap strap,
                                           uint32_t address) {
    const uint32_t own = model->addresses[strap];
    if (address >> 1 == (own & 0x3F)) {
        return MISTAKE_EIGHT_BIT;
    }
    if (address == own >> 1) {
        return MISTAKE_SEVEN_BIT;
    }
    for (size_t i = 0; i < STRAP_COUNT; i++) {
        if (address != 0 && address == model->addresses[i]) {
            return MISTAKE_STRAP;
        }
    }
    return MISTAKE_NONE;
}

static const struct chip *chip_meant(const struct board *board, uint32_t address,
                                     enum address_mistake *mistake) {
    for (uint32_t rest = board->i2c_chips & ~board->watch.reached_in_capture; rest != 0;
         rest &= rest - 1) {
        const struct chip *chip = &board->chips[__builtin_ctz(rest)];
        *mistake = watch_address_mistake(chip_model(chip), chip->config.strap, address);
        if (*mistake != MISTAKE_NONE) {
            return chip;
        }
    }
    return NULL;
}

static void report_address(struct board *board, const struct chip *chip, uint32_t address,
                           enum address_mistake mistake) {
    const uint32_t own = chip->i2c.address;
    char cause[200];
    if (mistake == MISTAKE_EIGHT_BIT) {
        text_format(cause, sizeof cause,
                    "the datasheet's 8-bit address 0x%02X was used as a 7-bit one. Pass 0x%02X",
                    own << 1, own);
    } else if (mistake == MISTAKE_SEVEN_BIT) {
        text_format(
            cause, sizeof cause,
            "the 7-bit address was used as an 8-bit one. This driver wants it shifted: pass 0x%02X",
            own << 1);
    } else {
        size_t strap = 0;
        while (chip_model(chip)->addresses[strap] != address) {
            strap++;
        }
        text_format(cause, sizeof cause,
                    "that is its address with the ADDR strap at %s, and here it is at %s. "
                    "Change the address or the strap",
                    strap_names[strap], strap_names[chip->config.strap]);
    }
    findings_raise(
        &board->findings,
        (struct finding_key){FINDING_WRONG_ADDRESS, chip->index, (uint8_t)address, false},
        board->watch.unanswered_ns[address], board->watch.unanswered_count[address],
        "Nothing answered address 0x%02X. The chip is at 0x%02X: %s.", address, own, cause);
    board->watch.unanswered_count[address] = 0;
}

// A scan of the bus tries every address equally often, and is no mistake.
static void conclude_addresses(struct board *board) {
    const uint32_t *counts = board->watch.unanswered_count;
    enum address_mistake mistake = MISTAKE_NONE;
    uint32_t unrelated = 0;
    uint64_t scans = 0;
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (counts[address] > 0 && chip_meant(board, address, &mistake) == NULL) {
            unrelated++;
            scans = max_u64(scans, counts[address]);
        }
    }
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        const struct chip *chip = counts[address] > (unrelated >= SCAN_ADDRESSES ? scans : 0)
                                      ? chip_meant(board, address, &mistake)
                                      : NULL;
        if (chip != NULL) {
            report_address(board, chip, address, mistake);
        }
    }
}

// 3-wire

static void report_idle_clocks(struct board *board) {
    const struct chip *chip = &board->chips[__builtin_ctz(board->three_wire_chips)];
    const bool low = (board->lines & STROBE_BITS) != STROBE_BITS;
    chip_report_at(
        chip, &board->findings, board->watch.idle_clocks_ns, FINDING_CLOCK_WITHOUT_STROBE, 0,
        "CLK ran while STB stayed %s. "
        "Pull STB low before each command and raise it afterwards; "
        "check that it is wired, and set as an output.",
        low ? "low, so only the first byte can be a command" : "high, so the chip took nothing");
    board->watch.idle_clocks = 0;
}

// On a real board other devices may share CLK, so there only an STB that never moves is suspect.
void watch_three_wire(struct board *board, uint32_t before, uint32_t after) {
    struct watch *watch = &board->watch;
    if ((before ^ after) & STROBE_BITS) {
        watch->strobe_moved = true;
        watch->idle_clocks = 0;
    } else if ((after & ~before & CLK_BIT) && board->three_wire_chips != 0 &&
               (board->in_capture ? !watch->strobe_moved : (after & STROBE_BITS) == STROBE_BITS)) {
        if (watch->idle_clocks++ == 0) {
            watch->idle_clocks_ns = board->now_ns;
        }
        if (watch->idle_clocks == 8 && !board->in_capture) {
            report_idle_clocks(board);
        }
    }
}

// Light

static void report_dark_led(struct board *board, const struct chip *chip, enum finding_code code,
                            uint32_t led, uint64_t t_ns, const char *why) {
    struct led_story story;
    chip_explain(chip, led, &story);
    chip_report_at(chip, &board->findings, t_ns, code, 0,
                   "LED %u (%s) was given a brightness, but %s.", led + chip_model(chip)->first_led,
                   story.pins, why);
}

static void report_unscanned(struct board *board, const struct chip *chip) {
    struct watch *watch = &board->watch;
    if (watch->unscanned_led[chip->index] != NO_LED &&
        !(watch->said_unscanned & BIT(chip->index))) {
        watch->said_unscanned |= BIT(chip->index);
        report_dark_led(
            board, chip, FINDING_UNSCANNED_LED, (uint32_t)watch->unscanned_led[chip->index],
            watch->unscanned_ns[chip->index],
            "its line is not scanned, so it stays dark. Raise the number of scanned lines, "
            "or check the LED numbering");
    }
}

void watch_write_end(struct board *board, struct chip *chip, uint32_t stray_bits) {
    struct watch *watch = &board->watch;
    const struct chip_model *model = chip_model(chip);
    if (stray_bits > 0) {
        report_stray_bits(board, chip, stray_bits);
    }
    const int32_t led = model->for_people->unscanned_led != NULL && chip_is_running(chip)
                            ? model->for_people->unscanned_led(chip)
                            : NO_LED;
    if (led == NO_LED) {
        if (board->now_ns - watch->unscanned_ns[chip->index] >= UNSCANNED_GRACE_MS * NS_PER_MS) {
            report_unscanned(board, chip);
        }
        watch->said_unscanned &= ~BIT(chip->index);
        watch->unscanned_led[chip->index] = NO_LED;
    } else if (watch->unscanned_led[chip->index] == NO_LED) {
        watch->unscanned_led[chip->index] = led;
        watch->unscanned_ns[chip->index] = board->now_ns;
    }
}

static void conclude_never_lit(struct board *board, const struct chip *chip) {
    if (chip->wanted_led == NO_LED || (board->watch.said_never_lit & BIT(chip->index))) {
        return;
    }
    struct led_story story;
    for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
        chip_explain(chip, led, &story);
        if (chip->charge[led] != 0 || story.darkness == DARK_NOT) {
            return;
        }
    }
    chip_explain(chip, (uint32_t)chip->wanted_led, &story);
    if (story.darkness == DARK_BLOCKED) {
        char why[200];
        text_format(why, sizeof why, "nothing ever lit: %s", story.why_dark);
        board->watch.said_never_lit |= BIT(chip->index);
        report_dark_led(board, chip, FINDING_NEVER_LIT, (uint32_t)chip->wanted_led, chip->wanted_ns,
                        why);
    }
}

void watch_conclude(struct board *board, uint64_t codes) {
    board_advance(board, board->now_ns);
    watch_i2c_timing(board);
    if (codes & BIT64(FINDING_WRONG_ADDRESS)) {
        conclude_addresses(board);
    }
    if (board->watch.idle_clocks >= 8) {
        report_idle_clocks(board);
    }
    for (struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (chip_model(chip)->for_bus->conclude != NULL) {
            chip_model(chip)->for_bus->conclude(chip, codes, &board->findings);
        }
        if (codes & BIT64(FINDING_UNSCANNED_LED)) {
            report_unscanned(board, chip);
        }
        if (codes & BIT64(FINDING_NEVER_LIT)) {
            conclude_never_lit(board, chip);
        }
    }
}
