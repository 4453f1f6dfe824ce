#include "sim/checks/light.h"

enum {
    // Firmware may set the picture and the row count in either order, and the chips of
    // a cascade too.
    GRACE_MS = 50,
    // Pictures that are drawn into the dark are looked at this often, and are noted after
    // so many looks.
    DARK_LOOK_MS = 100,
    DARK_LOOKS = 10,
    // Firmware that loses power sooner than this after drawing may not have finished starting.
    START_UP_MS = 1000,
};

enum rule { RULE_CHIP, RULE_LED, RULE_DRAWING };

static void report_dark_led(const struct checker *checker, const struct chip *chip,
                            struct finding_key key, uint32_t led, uint64_t t_ns, const char *why) {
    struct led_story story;
    chip_explain(chip, led, &story);
    key.chip = chip->device.index;
    findings_raise(checker->findings, key, t_ns, 1, "LED %u (%s) was given a brightness, but %s%s.",
                   led + chip_model(chip)->first_led, story.pins, why,
                   key.code == FINDING_NEVER_LIT ? story.why_dark : "");
}

static void report_unscanned(const struct checker *checker, const struct chip *chip) {
    struct chip_check *check = checker_chip(checker, chip);
    if (check->unscanned_led != NO_LED && !check->said_unscanned) {
        check->said_unscanned = true;
        report_dark_led(
            checker, chip, (struct finding_key){.code = FINDING_UNSCANNED_LED},
            (uint32_t)check->unscanned_led, check->unscanned_ns,
            "its line is not scanned, so it stays dark. Raise the number of scanned lines, "
            "or check the LED numbering");
    }
}

static void follow_unscanned(const struct checker *checker, const struct chip *chip) {
    struct chip_check *check = checker_chip(checker, chip);
    int32_t (*const unscanned_led)(const struct chip *) =
        chip_model(chip)->for_people->unscanned_led;
    const int32_t led =
        unscanned_led != NULL && chip_is_running(chip) ? unscanned_led(chip) : NO_LED;
    if (led == NO_LED) {
        if (checker->board->now_ns - check->unscanned_ns >= GRACE_MS * NS_PER_MS) {
            report_unscanned(checker, chip);
        }
        check->said_unscanned = false;
        check->unscanned_led = NO_LED;
    } else if (check->unscanned_led == NO_LED) {
        check->unscanned_led = led;
        check->unscanned_ns = checker->board->now_ns;
    }
}

// The first that is wanted and blocked; with `never_lit`, only one that has carried no current.
static int32_t blocked_led(const struct chip *chip, bool never_lit) {
    struct led_story story;
    for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
        if (!never_lit || chip_charge(chip)[led] == 0) {
            chip_explain(chip, led, &story);
            if (story.wanted && story.darkness == DARK_BLOCKED) {
                return (int32_t)led;
            }
        }
    }
    return NO_LED;
}

// Whether anything lit is judged anew from each power-on, shutdown and wake-up.
static void start_new_period(const struct checker *checker, const struct chip *chip) {
    struct chip_check *check = checker_chip(checker, chip);
    check->awake = chip_is_awake(chip);

    check->fresh_ns = checker->board->now_ns;
    check->fresh_charge = chip_led_charge(chip);
    check->said_never_lit = false;
    check->dark_looks = 0;
}

static void follow_drawing(const struct checker *checker, const struct chip *chip) {
    struct chip_check *check = checker_chip(checker, chip);
    struct led_story story;
    chip_explain(chip, (uint32_t)chip->latest_wanted_led, &story);
    const uint128 charge = chip_led_charge(chip);
    const bool in_the_dark = story.darkness == DARK_BLOCKED && charge == check->look_charge &&
                             charge != check->fresh_charge;
    check->dark_looks = in_the_dark ? check->dark_looks + 1 : 0;
    check->look_ns = checker->board->now_ns;
    check->look_charge = charge;
    if (check->dark_looks == DARK_LOOKS) {
        report_dark_led(
            checker, chip,
            (struct finding_key){.code = FINDING_NEVER_LIT, .rule = RULE_DRAWING, .lowered = true},
            (uint32_t)chip->latest_wanted_led, checker->board->now_ns,
            "for a second or more, pictures have been written and none was visible. "
            "A write to another field of a register may be the cause: ");
    }
}

static bool is_look_due(const struct checker *checker, const struct chip *chip) {
    return chip->latest_wanted_led != NO_LED &&
           checker->board->now_ns - checker_chip(checker, chip)->look_ns >=
               DARK_LOOK_MS * NS_PER_MS;
}

bool check_light_needs_charge(const struct checker *checker, const struct chip *chip) {
    return is_look_due(checker, chip) || chip_is_awake(chip) != checker_chip(checker, chip)->awake;
}

void check_light(const struct checker *checker, const struct chip *chip) {
    struct chip_check *check = checker_chip(checker, chip);
    follow_unscanned(checker, chip);
    if (chip_is_awake(chip) != check->awake) {
        start_new_period(checker, chip);
    }
    if (is_look_due(checker, chip)) {
        follow_drawing(checker, chip);
    }
}

static bool shows_anything(const struct chip *chip) {
    struct led_story story = {.darkness = DARK_BY_DATA};
    for (uint32_t led = 0; led < chip_model(chip)->led_count && story.darkness != DARK_NOT; led++) {
        chip_explain(chip, led, &story);
    }
    return story.darkness == DARK_NOT;
}

static void conclude_never_lit(const struct checker *checker, const struct chip *chip) {
    struct chip_check *check = checker_chip(checker, chip);
    if (check->said_never_lit || !chip->device.powered || chip->stalled ||
        (chip->wanted_led == NO_LED && !check->awake)) {
        return;
    }
    if (chip_led_charge(chip) != check->fresh_charge || shows_anything(chip)) {
        const int32_t led = chip_is_running(chip) && check->unscanned_led == NO_LED
                                ? blocked_led(chip, true)
                                : NO_LED;
        if (led != NO_LED) {
            report_dark_led(
                checker, chip,
                (struct finding_key){.code = FINDING_NEVER_LIT, .rule = RULE_LED, .lowered = true},
                (uint32_t)led, checker->board->now_ns, "it never lit: ");
        }
        return;
    }
    struct led_story story = {.darkness = DARK_NOT};
    if (chip->wanted_led != NO_LED) {
        chip_explain(chip, (uint32_t)chip->wanted_led, &story);
    }
    const int32_t led =
        story.darkness == DARK_BLOCKED ? chip->wanted_led : blocked_led(chip, false);
    const bool lit_before = check->fresh_charge != 0;
    const char *since = chip->power_on_ns == check->fresh_ns
                            ? "nothing has lit since the power came back: "
                            : "nothing has lit since the chip last woke or was shut down: ";
    if (led != NO_LED) {
        // A chip that was put to sleep may be loaded for when it wakes.
        const bool asleep = lit_before && !check->awake && chip->power_on_ns != check->fresh_ns;
        check->said_never_lit = true;
        report_dark_led(
            checker, chip,
            (struct finding_key){.code = FINDING_NEVER_LIT, .rule = RULE_CHIP, .lowered = asleep},
            (uint32_t)led, chip->wanted_led != NO_LED ? chip->wanted_ns : check->fresh_ns,
            lit_before ? since : "nothing ever lit: ");
    }
}

// A stall on a dark line may be meant as a pause, unless the run ends in it.
static void report_stall(const struct checker *checker, const struct chip *chip, bool at_end) {
    struct led_output outputs[LEDS_MAX];
    const bool is_lit = chip_model(chip)->for_time->outputs(chip, outputs) > 0;
    if (is_lit ? !at_end : blocked_led(chip, false) != NO_LED) {
        findings_raise(
            checker->findings,
            (struct finding_key){FINDING_STALLED_SCAN, chip->device.index, 0, !is_lit && !at_end},
            checker_chip(checker, chip)->stall_ns, 1,
            "Its display is on while %s gives no SYNCLK, so the scan has stopped: %s. "
            "Turn the follower off before the leader is shut down, "
            "and wake the leader first.",
            checker->board->chips[chip->config.sync_from].config.id,
            is_lit ? "one line is lit without pause at its full current, and the rest are dark"
                   : "all LEDs are dark");
    }
}

void check_light_conclude(const struct checker *checker, const struct chip *chip, uint64_t codes) {
    if (codes & BIT64(FINDING_UNSCANNED_LED)) {
        report_unscanned(checker, chip);
    }
    if ((codes & BIT64(FINDING_STALLED_SCAN)) && chip->stalled &&
        checker_chip(checker, chip)->said_stall) {
        report_stall(checker, chip, true);
    }
    if (codes & BIT64(FINDING_NEVER_LIT)) {
        conclude_never_lit(checker, chip);
    }
}

void check_before_power(const struct checker *checker, const struct chip *chip) {
    if (chip->wanted_led != NO_LED &&
        checker->board->now_ns - chip->wanted_ns >= START_UP_MS * NS_PER_MS &&
        chip_led_charge(chip) == checker_chip(checker, chip)->fresh_charge) {
        conclude_never_lit(checker, chip);
    }
}

void check_after_power(const struct checker *checker, const struct chip *chip) {
    follow_unscanned(checker, chip);
    start_new_period(checker, chip);
}

void check_stall(const struct checker *checker, const struct chip *chip) {
    struct chip_check *check = checker_chip(checker, chip);
    if (!chip->stalled || !chip_is_running(chip)) {
        check->stall_ns = chip->device.now_ns;
        check->said_stall = false;
    } else if (!check->said_stall &&
               chip->device.now_ns - check->stall_ns >= GRACE_MS * NS_PER_MS) {
        check->said_stall = true;
        report_stall(checker, chip, false);
    }
}
