#include "sim/scenario/next_change.h"

#include <math.h>
#include <string.h>

// Any current that an LED can have is more than this, or none.
#define LIT ((struct range){1e-9, INFINITY})

// Clocks until one chip's checks might come out otherwise.
struct forecast {
    const struct chip *chip;
    const double *actual;
    bool *leds;        // true for those that they look at
    uint64_t any;      // until the first of them might
    uint64_t all_pass; // until each that is known to fail has had a chance to pass
};

static bool is_inside(const struct forecast *forecast, uint32_t led, struct range range) {
    return forecast->actual[led] >= range.least && forecast->actual[led] <= range.most;
}

// Until an LED crosses into a range, or out of it.
static uint64_t watch(struct forecast *forecast, uint32_t led, struct range range) {
    const uint64_t clocks =
        chip_model(forecast->chip)
            ->animation->clocks_to_current(forecast->chip, led, range.least, range.most,
                                           !is_inside(forecast, led, range));
    forecast->leds[led] = true;
    forecast->any = min_u64(forecast->any, clocks);
    return clocks;
}

static void require(struct forecast *forecast, uint32_t led, struct range range, bool inside) {
    const uint64_t clocks = watch(forecast, led, range);
    if (is_inside(forecast, led, range) != inside) {
        forecast->all_pass = max_u64(forecast->all_pass, clocks);
    }
}

static void require_lamp(struct forecast *forecast, const struct lamp *lamp, bool lit) {
    uint64_t first = CLOCKS_NEVER;
    for (size_t i = 0; i < lamp->led_count; i++) {
        if (lit) {
            first = min_u64(first, watch(forecast, lamp->leds[i], LIT));
        } else {
            require(forecast, lamp->leds[i], LIT, false);
        }
    }
    if (lit && !lamp_is_lit(lamp, forecast->actual)) {
        forecast->all_pass = max_u64(forecast->all_pass, first);
    }
}

// A pixel whose proportions are out by some factor stays wrong until one of its LEDs has changed by
// the root of that factor.
static void watch_color(struct forecast *forecast, const struct expectation *expectation,
                        const struct lamp *lamp) {
    const uint32_t actual = lamp_color(lamp, forecast->actual);
    // Both the colour and the comparison round.
    const double margin = expectation->color_tolerance + 1.01;
    double factor = 1;
    for (uint32_t part = 0; part < 3; part++) {
        const double wanted = check_color_part(expectation->color, part);
        const double shown = actual >> 8 * part & 0xFF;
        factor = fmax(factor,
                      fmax((wanted - margin) / (shown + 0.5), (shown - 0.5) / (wanted + margin)));
    }
    const double root = sqrt(factor);
    for (const uint16_t *led = lamp->leds; led < lamp->leds + lamp->led_count; led++) {
        const double ma = forecast->actual[*led];
        watch(forecast, *led, (struct range){ma / root, ma * root});
    }
}

static void watch_lamps(struct forecast *forecast, const struct expectation *expectation,
                        const struct layout *layout) {
    for (uint32_t i = 0; i < layout->lamp_count; i++) {
        const struct lamp *lamp = &layout->lamps[i];
        if ((expectation->checks & CHECK_PICTURE) && expectation->picture[i] != '?') {
            require_lamp(forecast, lamp, expectation->picture[i] == '#');
        }
        for (const uint16_t *led = lamp->leds; led < lamp->leds + lamp->led_count; led++) {
            if (expectation->checks & CHECK_TEXT) {
                watch(forecast, *led, LIT);
            }
        }
        if ((expectation->checks & CHECK_COLOR) && i == expectation->pixel) {
            watch_color(forecast, expectation, lamp);
        }
    }
}

static struct forecast forecast_of(const struct change_search *search, uint32_t index, bool *leds) {
    const struct expectation *expectation = search->step->expect;
    const struct chip *chip = &search->board->chips[index];
    const bool is_named = search->step->chip == (int32_t)index;
    const uint32_t checks = expectation->checks & (is_named ? UINT32_MAX : CHECK_SNAPSHOT);
    const double tolerance_ma = expectation->tolerance_ma + CHECK_SLACK_MA;
    struct forecast forecast = {chip, search->comparison->actual.ma + chip->led_offset, leds,
                                CLOCKS_NEVER, 0};
    memset(leds, 0, chip_model(chip)->led_count * sizeof *leds);
    for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
        const uint32_t place = led - expectation->first_led;
        if ((checks & CHECK_CURRENTS) && place < expectation->led_count) {
            const struct range range = expectation->currents[place];
            require(&forecast, led,
                    (struct range){range.least - tolerance_ma, range.most + tolerance_ma}, true);
        }
        if (checks & CHECK_SNAPSHOT) {
            const double ma = search->comparison->golden.ma[chip->led_offset + led];
            const double slack_ma = fmax(tolerance_ma, SNAPSHOT_ROUNDING_MA);
            require(&forecast, led, (struct range){ma - slack_ma, ma + slack_ma}, true);
        }
        if (checks & CHECK_LIT) {
            require(&forecast, led, LIT, expectation->lit[led]);
        }
        if ((checks & CHECK_BLINK) && place == 0) {
            watch(&forecast, led, LIT);
        }
    }
    if (is_named) {
        watch_lamps(&forecast, expectation, &search->panel->layouts[index]);
    }
    if ((checks & CHECK_IRQ) && chip_irq(chip) != expectation->irq) {
        forecast.all_pass = CLOCKS_NEVER;
    }
    return forecast;
}

// Brent's search for a cycle. Once all has come round, nothing new can follow.
static bool has_come_round(struct change_search *search, uint64_t fingerprint) {
    const bool is_same = search->looks > 0 && fingerprint == search->mark;
    search->looks++;
    if ((search->looks & (search->looks - 1)) == 0) {
        search->mark = fingerprint;
    }
    return is_same;
}

uint64_t next_change_ns(struct change_search *search, bool holds) {
    const struct board *board = search->board;
    const int32_t named = search->step->chip;
    uint64_t turn_ns = TIME_NEVER;
    uint64_t any_ns = TIME_NEVER;
    uint64_t all_pass_ns = 0;
    uint64_t fingerprint = 0;
    uint32_t animated = 0;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        const struct chip_animation *animation = chip_model(chip)->animation;
        const bool is_looked_at = named == NO_CHIP || named == chip->device.index;
        if (animation == NULL || !chip_is_running(chip) ||
            !(is_looked_at || chip->config.in_cascade)) {
            continue;
        }
        animated++;
        if (chip->stalled) {
            continue;
        }
        turn_ns = min_u64(turn_ns, chip_ns_after(chip, animation->clocks_to_turn(chip)));
        if (is_looked_at) {
            bool leds[LEDS_MAX];
            const struct forecast forecast = forecast_of(search, chip->device.index, leds);
            any_ns = min_u64(any_ns, chip_ns_after(chip, forecast.any));
            all_pass_ns = max_u64(
                all_pass_ns, forecast.all_pass > 0 ? chip_ns_after(chip, forecast.all_pass) : 0);
            fingerprint = animation->fingerprint(chip, forecast.leds);
        }
    }
    const bool may_repeat =
        animated == 1 && fingerprint != 0 && !(search->step->expect->checks & CHECK_BLINK);
    if (may_repeat && has_come_round(search, fingerprint)) {
        return TIME_NEVER;
    }
    return min_u64(turn_ns, holds ? any_ns : max_u64(any_ns, all_pass_ns));
}
