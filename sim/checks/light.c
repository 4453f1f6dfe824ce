// LEDs that firmware means to light, and that stay dark.
#include "sim/checks/parts.h"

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

static struct chip_watch *watch_of(struct board *board, const struct chip *chip) {
    return &board->watch.chips[chip->index];
}

static bool is_awake(const struct chip *chip) {
    return chip_model(chip)->for_time->is_awake == NULL ||
           chip_model(chip)->for_time->is_awake(chip);
}

static void report_dark_led(struct board *board, const struct chip *chip, struct finding_key key,
                            uint32_t led, uint64_t t_ns, const char *why) {
    struct led_story story;
    chip_explain(chip, led, &story);
    key.chip = chip->index;
    findings_raise(&board->findings, key, t_ns, 1, "LED %u (%s) was given a brightness, but %s%s.",
                   led + chip_model(chip)->first_led, story.pins, why,
                   key.code == FINDING_NEVER_LIT ? story.why_dark : "");
}

static void report_unscanned(struct board *board, const struct chip *chip) {
    struct chip_watch *watch = watch_of(board, chip);
    if (watch->unscanned_led != NO_LED && !watch->said_unscanned) {
        watch->said_unscanned = true;
        report_dark_led(
            board, chip, (struct finding_key){.code = FINDING_UNSCANNED_LED},
            (uint32_t)watch->unscanned_led, watch->unscanned_ns,
            "its line is not scanned, so it stays dark. Raise the number of scanned lines, "
            "or check the LED numbering");
    }
}

static void follow_unscanned(struct board *board, const struct chip *chip) {
    struct chip_watch *watch = watch_of(board, chip);
    int32_t (*const unscanned_led)(const struct chip *) =
        chip_model(chip)->for_people->unscanned_led;
    const int32_t led =
        unscanned_led != NULL && chip_is_running(chip) ? unscanned_led(chip) : NO_LED;
    if (led == NO_LED) {
        if (board->now_ns - watch->unscanned_ns >= GRACE_MS * NS_PER_MS) {
            report_unscanned(board, chip);
        }
        watch->said_unscanned = false;
        watch->unscanned_led = NO_LED;
    } else if (watch->unscanned_led == NO_LED) {
        watch->unscanned_led = led;
        watch->unscanned_ns = board->now_ns;
    }
}

// The first that is wanted and blocked; with `never_lit`, only one that has carried no current.
static int32_t blocked_led(const struct chip *chip, bool never_lit) {
    struct led_story story;
    for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
        if (!never_lit || chip->charge[led] == 0) {
            chip_explain(chip, led, &story);
            if (story.wanted && story.darkness == DARK_BLOCKED) {
                return (int32_t)led;
            }
        }
    }
    return NO_LED;
}

// Whether anything lit is judged afresh from each power-on, shutdown and wake-up.
static void begin_afresh(struct board *board, const struct chip *chip) {
    struct chip_watch *watch = watch_of(board, chip);
    watch->awake = is_awake(chip);
    watch->running = chip_is_running(chip);
    watch->fresh_ns = board->now_ns;
    watch->fresh_charge = chip_led_charge(chip);
    watch->said_never_lit = false;
    watch->dark_looks = 0;
}

static void follow_drawing(struct board *board, const struct chip *chip) {
    struct chip_watch *watch = watch_of(board, chip);
    struct led_story story;
    chip_explain(chip, (uint32_t)chip->latest_wanted_led, &story);
    const uint128 charge = chip_led_charge(chip);
    const bool in_the_dark = story.darkness == DARK_BLOCKED && charge == watch->look_charge &&
                             charge != watch->fresh_charge;
    watch->dark_looks = in_the_dark ? watch->dark_looks + 1 : 0;
    watch->look_ns = board->now_ns;
    watch->look_charge = charge;
    if (watch->dark_looks == DARK_LOOKS) {
        report_dark_led(
            board, chip,
            (struct finding_key){.code = FINDING_NEVER_LIT, .rule = RULE_DRAWING, .lowered = true},
            (uint32_t)chip->latest_wanted_led, board->now_ns,
            "for a second or more pictures have come and none has shown. "
            "A write to another field of a register may have done that: ");
    }
}

void watch_light(struct board *board, struct chip *chip) {
    struct chip_watch *watch = watch_of(board, chip);
    follow_unscanned(board, chip);
    if (chip_is_running(chip) != watch->running) {
        watch->running = !watch->running;
        if (watch->running && watch->stopped_ns != 0) {
            chip_note_dip(chip, watch->stopped_ns, "goes while the display is turned off and on",
                          &board->findings);
        }
        watch->stopped_ns = board->now_ns;
    }
    if (is_awake(chip) != watch->awake) {
        begin_afresh(board, chip);
        if (!watch->awake) {
            chip->wanted_led = NO_LED;
        }
    }
    if (chip->latest_wanted_led != NO_LED &&
        board->now_ns - watch->look_ns >= DARK_LOOK_MS * NS_PER_MS) {
        follow_drawing(board, chip);
    }
    chip->latest_wanted_led = NO_LED;
}

static bool shows_anything(const struct chip *chip) {
    struct led_story story = {.darkness = DARK_BY_DATA};
    for (uint32_t led = 0; led < chip_model(chip)->led_count && story.darkness != DARK_NOT; led++) {
        chip_explain(chip, led, &story);
    }
    return story.darkness == DARK_NOT;
}

static void conclude_never_lit(struct board *board, const struct chip *chip) {
    struct chip_watch *watch = watch_of(board, chip);
    if (watch->said_never_lit || !chip->powered || chip->stalled ||
        (chip->wanted_led == NO_LED && !watch->awake)) {
        return;
    }
    if (chip_led_charge(chip) != watch->fresh_charge || shows_anything(chip)) {
        const int32_t led = chip_is_running(chip) && watch->unscanned_led == NO_LED
                                ? blocked_led(chip, true)
                                : NO_LED;
        if (led != NO_LED) {
            report_dark_led(
                board, chip,
                (struct finding_key){.code = FINDING_NEVER_LIT, .rule = RULE_LED, .lowered = true},
                (uint32_t)led, board->now_ns, "it never lit: ");
        }
        return;
    }
    struct led_story story = {.darkness = DARK_NOT};
    if (chip->wanted_led != NO_LED) {
        chip_explain(chip, (uint32_t)chip->wanted_led, &story);
    }
    const int32_t led =
        story.darkness == DARK_BLOCKED ? chip->wanted_led : blocked_led(chip, false);
    const bool lit_before = watch->fresh_charge != 0;
    const char *since = chip->power_on_ns == watch->fresh_ns
                            ? "nothing has lit since the power came back: "
                            : "nothing has lit since the chip last woke or was shut down: ";
    if (led != NO_LED) {
        // A chip that was put to sleep may be loaded for when it wakes.
        const bool asleep = lit_before && !watch->awake && chip->power_on_ns != watch->fresh_ns;
        watch->said_never_lit = true;
        report_dark_led(
            board, chip,
            (struct finding_key){.code = FINDING_NEVER_LIT, .rule = RULE_CHIP, .lowered = asleep},
            (uint32_t)led, chip->wanted_led != NO_LED ? chip->wanted_ns : watch->fresh_ns,
            lit_before ? since : "nothing ever lit: ");
    }
}

// A stall on a dark line may be meant as a pause, unless the run ends in it.
static void report_stall(struct board *board, const struct chip *chip, bool at_end) {
    struct led_output outputs[CHIP_OUTPUTS_MAX];
    const bool is_lit = chip_model(chip)->for_time->outputs(chip, outputs) > 0;
    if (is_lit ? !at_end : blocked_led(chip, false) != NO_LED) {
        findings_raise(
            &board->findings,
            (struct finding_key){FINDING_STALLED_SCAN, chip->index, 0, !is_lit && !at_end},
            watch_of(board, chip)->stall_ns, 1,
            "Its display is on while %s gives no SYNCLK, so the scan stands still: %s. "
            "Turn the follower off before the leader is shut down, "
            "and wake the leader first.",
            board->chips[chip->config.sync_from].config.id,
            is_lit ? "one line is lit without pause at its full current, and the rest are dark"
                   : "the picture is gone");
    }
}

void watch_conclude_light(struct board *board, const struct chip *chip, uint64_t codes) {
    if (codes & BIT64(FINDING_UNSCANNED_LED)) {
        report_unscanned(board, chip);
    }
    if ((codes & BIT64(FINDING_STALLED_SCAN)) && chip->stalled &&
        watch_of(board, chip)->said_stall) {
        report_stall(board, chip, true);
    }
    if (codes & BIT64(FINDING_NEVER_LIT)) {
        conclude_never_lit(board, chip);
    }
}

void watch_power_loss(struct board *board, const struct chip *chip) {
    if (chip->wanted_led != NO_LED && board->now_ns - chip->wanted_ns >= START_UP_MS * NS_PER_MS &&
        chip_led_charge(chip) == watch_of(board, chip)->fresh_charge) {
        conclude_never_lit(board, chip);
    }
}

void watch_power(struct board *board, const struct chip *chip) {
    follow_unscanned(board, chip);
    begin_afresh(board, chip);
    watch_of(board, chip)->stopped_ns = 0;
}

void watch_stall(struct board *board, const struct chip *chip) {
    struct chip_watch *watch = watch_of(board, chip);
    if (!chip->stalled || !chip_is_running(chip)) {
        watch->stall_ns = chip->now_ns;
        watch->said_stall = false;
    } else if (!watch->said_stall && chip->now_ns - watch->stall_ns >= GRACE_MS * NS_PER_MS) {
        watch->said_stall = true;
        report_stall(board, chip, false);
    }
}
