#include "sim/checks/addresses.h"

// With this many unrelated addresses tried, the firmware is scanning the bus.
enum { SCAN_ADDRESSES = 4 };
// A driver may ask this often whether a device is there.
enum { PROBE_TRIES = 5 };

enum address_mistake address_mistake(const struct chip_model *model, enum address_strap strap,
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

// One that was never reached, before one that was.
static const struct chip *chip_meant(const struct checker *checker, const struct bus *bus,
                                     uint32_t address, enum address_mistake *mistake) {
    const uint32_t chips = bus->chips & ~checker->state->reached_in_capture;
    for (uint32_t rest = (chips & ~checker->state->reached) | chips << BOARD_CHIPS_MAX; rest != 0;
         rest &= rest - 1) {
        const struct chip *chip = &checker->board->chips[__builtin_ctz(rest) % BOARD_CHIPS_MAX];
        *mistake = address_mistake(chip_model(chip), chip->config.strap, address);
        if (*mistake != MISTAKE_NONE) {
            return chip;
        }
    }
    return NULL;
}

// Firmware that lights the chip knows its address, and was calling another device; so did a driver
// that tried each strap and then settled on the right one. But nothing else has the 8-bit address
// by chance, again and again.
static bool is_a_probe(const struct checker *checker, const struct chip *chip, uint32_t address,
                       enum address_mistake mistake) {
    const struct i2c_check *check = &checker->state->i2c[chip->device.bus_number];
    if (mistake == MISTAKE_EIGHT_BIT && check->unanswered_count[address] > PROBE_TRIES) {
        return false;
    }
    return chip_led_charge(chip) > 0 || (chip_is_running(chip) && chip->wanted_led != NO_LED) ||
           (mistake == MISTAKE_STRAP && (checker->state->reached & BIT(chip->device.index)) &&
            check->unanswered_count[address] <= PROBE_TRIES &&
            checker->state->chips[chip->device.index].addressed_ns > check->unanswered_ns[address]);
}

static void report_address(const struct checker *checker, const struct chip *chip, uint32_t address,
                           enum address_mistake mistake) {
    struct i2c_check *check = &checker->state->i2c[chip->device.bus_number];
    const uint32_t own = chip_address(chip);
    const bool probe = is_a_probe(checker, chip, address, mistake);
    char cause[200];
    if (mistake == MISTAKE_EIGHT_BIT) {
        text_format(cause, sizeof cause,
                    "the datasheet's 8-bit address 0x%02X was used as a 7-bit one. Pass 0x%02X",
                    own << 1, own);
    } else if (mistake == MISTAKE_SEVEN_BIT) {
        text_format(
            cause, sizeof cause,
            "the 7-bit address was used as an 8-bit one. This driver needs it shifted: pass 0x%02X",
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
    findings_raise(checker->findings,
                   (struct finding_key){FINDING_WRONG_ADDRESS, chip->device.index, address, probe},
                   check->unanswered_ns[address], check->unanswered_count[address],
                   "Nothing answered address 0x%02X. The chip is at 0x%02X%s: %s.", address, own,
                   probe ? ", and was reached there, so this may be an address probe. If it is not"
                         : "",
                   cause);
    check->unanswered_count[address] = 0;
}

// A scan of the bus tries every address equally often, and is no mistake.
void check_addresses(const struct checker *checker, const struct bus *bus) {
    const uint32_t *counts = checker->state->i2c[bus->number].unanswered_count;
    enum address_mistake mistake = MISTAKE_NONE;
    uint32_t unrelated = 0;
    uint64_t scans = 0;
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (counts[address] > 0 && chip_meant(checker, bus, address, &mistake) == NULL) {
            unrelated++;
            scans = max_u64(scans, counts[address]);
        }
    }
    for (uint32_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        const struct chip *chip = counts[address] > (unrelated >= SCAN_ADDRESSES ? scans : 0)
                                      ? chip_meant(checker, bus, address, &mistake)
                                      : NULL;
        if (chip != NULL) {
            report_address(checker, chip, address, mistake);
        }
    }
}
