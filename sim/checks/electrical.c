#include "sim/checks/electrical.h"

#include <math.h>

enum { AMBIENT_LEAST_C = -40, AMBIENT_MOST_C = 85, JUNCTION_MOST_C = 150 };
enum rule { RULE_SUPPLY, RULE_AMBIENT, RULE_TOO_LOW, RULE_TOO_HIGH };

#define HEAT_STEP_NS (NS_PER_S / HEAT_STEPS)

static struct short_text volts(uint32_t mv) {
    return number_format(mv, 3);
}

static void check_inputs(const struct checker *checker, const struct chip *chip) {
    const struct chip_config *config = &chip->config;
    const struct ratings *ratings = &chip_model(chip)->ratings;
    const uint32_t high_mv = ratings->high_mv + config->supply_mv * ratings->high_pct / 100;
    if (config->logic_mv < high_mv) {
        checker_report(
            checker, chip, FINDING_INPUT_LEVEL, RULE_TOO_LOW,
            "The bus is driven to %s V, "
            "and the chip's inputs need %s V for a valid high level. Fit a level shifter, "
            "use open-drain pins pulled up to the chip's supply, or lower that supply.",
            volts(config->logic_mv).text, volts(high_mv).text);
    }
    if (config->supply_mv != 0 && config->logic_mv > config->supply_mv + ratings->input_over_mv) {
        checker_report(checker, chip, FINDING_INPUT_LEVEL, RULE_TOO_HIGH,
                       "The bus is driven to %s V; "
                       "on a supply of %s V the absolute maximum for an input is %s V. "
                       "Fit a level shifter.",
                       volts(config->logic_mv).text, volts(config->supply_mv).text,
                       volts(config->supply_mv + ratings->input_over_mv).text);
    }
}

static const struct package *package_of(const struct chip *chip) {
    return &chip_model(chip)->ratings.packages[chip->config.package];
}

void check_ratings(const struct checker *checker, const struct chip *chip) {
    const struct chip_config *config = &chip->config;
    const struct ratings *ratings = &chip_model(chip)->ratings;
    if (config->supply_mv != 0 &&
        (config->supply_mv < ratings->least_mv || config->supply_mv > ratings->most_mv)) {
        checker_report(
            checker, chip, FINDING_OPERATING_RANGE, RULE_SUPPLY,
            "The supply is %s V. The chip works from %s to %s V, and its absolute maximum is %s V.",
            volts(config->supply_mv).text, volts(ratings->least_mv).text,
            volts(ratings->most_mv).text, volts(ratings->absolute_mv).text);
    }
    if (config->ambient_c < AMBIENT_LEAST_C || config->ambient_c > AMBIENT_MOST_C) {
        checker_report(checker, chip, FINDING_OPERATING_RANGE, RULE_AMBIENT,
                       "The ambient temperature is %d C. The chip works from -40 to 85 C.",
                       config->ambient_c);
    }
    if (config->logic_mv != 0) {
        check_inputs(checker, chip);
    }
    if (chip_has_voltages(chip) && config->led_mv + ratings->headroom_mv > config->supply_mv) {
        checker_report(checker, chip, FINDING_LED_HEADROOM, 0,
                       "LEDs of %s V need a supply of %s V, because the outputs need %s V; "
                       "the supply is %s V. They will be dimmer than etsim shows, or dark.",
                       volts(config->led_mv).text,
                       volts(config->led_mv + ratings->headroom_mv).text,
                       volts(ratings->headroom_mv).text, volts(config->supply_mv).text);
    }
    if (chip_has_voltages(chip) && config->package >= 0 && package_of(chip)->most_mw == 0) {
        checker_report(checker, chip, FINDING_NOT_MODELLED, 0,
                       "The datasheet gives no power rating for this chip in %s, "
                       "so its power is reported but not checked.",
                       package_of(chip)->name);
    } else if (chip_has_voltages(chip) && config->package >= 0) {
        checker->state->heat_checked |= BIT(chip->device.index);
    }
}

static double rating_w(const struct chip *chip) {
    const struct package *package = package_of(chip);
    return fmax(0,
                fmin(package->most_mw / 1000.0,
                     (double)(JUNCTION_MOST_C - chip->config.ambient_c) / package->celsius_per_w));
}

static void report_power(const struct checker *checker, const struct chip *chip, double average_w) {
    const double steady_w = chip_steady_power_w(chip);
    const double own_w = chip_power_w(chip, 0, chip_model(chip)->for_time->own_current_pa(chip), 1);
    const double share = fmax(0, rating_w(chip) - own_w) / (fmax(steady_w, average_w) - own_w);
    const bool is_proven = average_w > rating_w(chip);
    char advice[200];
    struct text text = TEXT_IN(advice);
    if (steady_w >= average_w * 0.99 && chip_model(chip)->for_people->say_dimming != NULL) {
        text_add(&text, ": ");
        chip_model(chip)->for_people->say_dimming(chip, share, &text);
    }
    if (is_proven) {
        checker->state->heat_checked &= ~BIT(chip->device.index);
    }
    chip_remark(chip, checker->findings, !is_proven, FINDING_OVER_POWER, 0,
                "The chip dissipates %s W with this picture, and has averaged %s W over 1 s; "
                "in %s at %d C its rating is %s W. At most %u %% of this brightness is safe%s.",
                number_format_real(steady_w, 2).text, number_format_real(average_w, 2).text,
                package_of(chip)->name, chip->config.ambient_c,
                number_format_real(rating_w(chip), 2).text, (uint32_t)(100 * share), advice);
}

static double power_since(const struct chip *chip, const struct heat_mark *mark) {
    return chip_power_w(chip, chip_led_charge(chip) - mark->led_charge,
                        chip->own_charge - mark->own_charge,
                        (uint128)NS_PER_S * chip->oscillator.beats_per_ns);
}

// The chips that have a rating change only when they are written to, so after one whole second the
// rest are alike, and only the last second is measured.
uint64_t check_heat_next_ns(const struct checker *checker, const struct chip *chip,
                            uint32_t taken) {
    const uint64_t step = checker_chip(checker, chip)->heat_step;
    const uint64_t last_step = checker->board->now_ns / HEAT_STEP_NS;
    const bool skips = taken == HEAT_STEPS + 1 && last_step - step > HEAT_STEPS;
    return (skips ? last_step - HEAT_STEPS + 1 : step + 1) * HEAT_STEP_NS;
}

void check_heat(const struct checker *checker, const struct chip *chip, uint64_t t_ns,
                uint32_t taken) {
    struct chip_check *check = checker_chip(checker, chip);
    check->heat_step = t_ns / HEAT_STEP_NS;
    struct heat_mark *mark = &check->heat_marks[check->heat_step % HEAT_STEPS];
    if (taken <= HEAT_STEPS && power_since(chip, mark) > rating_w(chip)) {
        report_power(checker, chip, power_since(chip, mark));
    }
    *mark = (struct heat_mark){chip_led_charge(chip), chip->own_charge};
}

// A run that ends on a picture that is too bright gets a note, since the firmware might have dimmed
// it in time.
void check_heat_conclude(const struct checker *checker, const struct chip *chip) {
    const struct chip_check *check = checker_chip(checker, chip);
    if (checker->state->heat_checked & BIT(chip->device.index)) {
        const double average_w =
            power_since(chip, &check->heat_marks[(check->heat_step + 1) % HEAT_STEPS]);
        if (fmax(average_w, chip_steady_power_w(chip)) > rating_w(chip)) {
            report_power(checker, chip, average_w);
        }
    }
}
