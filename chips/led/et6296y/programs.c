#include "chips/led/et6296y/programs.h"

enum rule { RULE_UNSHIFTED, RULE_TOO_SHORT };

static bool breathes(const struct chip *chip, uint32_t led) {
    return !is_fixed(chip, led) && is_scanned(chip, led);
}

void et6296y_watch_programs(struct chip *chip, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    for (uint32_t led = 0; led < LEDS && is_running(chip); led++) {
        if (!breathes(chip, led)) {
            continue;
        }
        const uint8_t length = chip_registers(chip)[REG_LENGTH + led] >> 3;
        state->longest[led] = (uint8_t)max_u64(state->longest[led], length);
        if (length == 0 && !chip_readings(chip)[READING_LENGTH_0].touched) {
            chip_assume(chip, findings, READING_LENGTH_0, chip->device.now_ns,
                        "make unused LEDs fixed (registers 03 to 09)",
                        "LED %u breathes with a length of 0, which is reserved", led);
        }
        if (length > 0 && state->group_pwm[group_of(led)] < PWM_MAX &&
            !chip_readings(chip)[READING_GROUP_PWM].touched && lit_frames(chip, led) != 0) {
            chip_assume(chip, findings, READING_GROUP_PWM, chip->device.now_ns,
                        "leave it at 7F and dim the frames",
                        "LED %u breathes while the PWM of RGB%u is below 7F", led, group_of(led));
        }
    }
}

// Firmware may leave IRQ enabled through an endless effect. That it waits in vain shows when some
// programs have finished and others cannot.
void et6296y_watch_ending(struct chip *chip, bool at_end, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint8_t wake = chip_registers(chip)[REG_WAKE];
    if (!(wake & (WAKE_INT_EN | WAKE_WDTEN)) || !is_running(chip) || state->said_endless ||
        state->effect != EFFECT_PLAYING) {
        return;
    }
    int32_t endless = NO_LED;
    bool any = false;
    bool finished = false;
    bool endless_shows = false;
    for (uint32_t led = 0; led < LEDS; led++) {
        const struct breath_program program = program_of(chip, led);
        const bool playing = state->breaths[led].playing;
        if (!breathes(chip, led)) {
            continue;
        }
        if (playing && program.times != 0) {
            return;
        }
        any = true;
        finished |= !playing && program.length > 0 && program.times != 0;
        if (playing && endless == NO_LED) {
            endless = (int32_t)led;
        }
        endless_shows |= playing && (lit_frames(chip, led) & (BIT(program.length) - 1)) != 0;
    }
    const bool in_vain =
        finished && endless != NO_LED && (!endless_shows || (at_end && !state->ever_ended));
    if (!in_vain && (!at_end || state->ever_ended || (any && endless == NO_LED))) {
        return;
    }
    char why[200] = "no scanned LED is breathing";
    if (endless != NO_LED) {
        text_format(why, sizeof why,
                    "LED %d repeats for ever (register %02X), as every LED does after reset. "
                    "Make unused LEDs fixed (registers 03 to 09), "
                    "and give the rest a count in bits 2:0",
                    endless, (uint32_t)(REG_LENGTH + endless));
    }
    state->said_endless = in_vain;
    chip_remark(chip, findings, !in_vain, FINDING_EFFECT_NEVER_ENDS, 0,
                "%s is enabled, but cannot occur, because the effect never ends: %s.",
                wake & WAKE_INT_EN ? "IRQ" : "Timed wake-up", why);
}

static void conclude_length(struct chip *chip, uint32_t led, struct findings *findings) {
    const uint32_t address = REG_LENGTH + led;
    const uint8_t byte = chip_registers(chip)[address];
    const uint32_t longest = state_of(chip)->longest[led];
    const uint32_t count = 32U - (uint32_t)__builtin_clz(lit_frames(chip, led));
    const uint64_t t_ns = chip_written_ns(chip)[address] != TIME_NEVER
                              ? chip_written_ns(chip)[address]
                              : state_of(chip)->sram_written_ns[led];
    if (longest < count && (byte == count || (longest == 0 && byte > 0 && byte >> 3 == 0))) {
        chip_report_at(chip, findings, t_ns, FINDING_PROGRAM_NOT_PLAYED, RULE_UNSHIFTED,
                       "LED %u has %u frames, but %02X in register %02X is a length of %u. "
                       "The length goes in bits 7:3: write length << 3 | times.",
                       led, count, byte, address, byte >> 3);
    } else if (longest > 0 && longest < count) {
        findings_raise(findings,
                       (struct finding_key){FINDING_PROGRAM_NOT_PLAYED, chip->device.index,
                                            RULE_TOO_SHORT, true},
                       t_ns, 1,
                       "LED %u has %u frames, but register %02X never let it play more than %u.",
                       led, count, address, longest);
    }
}

void et6296y_conclude(struct chip *chip, uint64_t codes, struct findings *findings) {
    et6296y_watch_ending(chip, codes & BIT64(FINDING_EFFECT_NEVER_ENDS), findings);
    for (uint32_t led = 0;
         led < LEDS && (codes & BIT64(FINDING_PROGRAM_NOT_PLAYED)) && is_running(chip); led++) {
        if (breathes(chip, led) && lit_frames(chip, led) != 0) {
            conclude_length(chip, led, findings);
        }
    }
    findings_explain(
        findings,
        (struct finding_key){FINDING_PROGRAM_NOT_PLAYED, chip->device.index, RULE_UNSHIFTED, false},
        (struct echoes){chip->device.index, BIT64(FINDING_NEVER_LIT), 0, TIME_NEVER});
    // The leader's waiting stalls the follower.
    if (chip->config.sync_from != NO_CHIP) {
        findings_explain(
            findings,
            (struct finding_key){FINDING_CASCADE_WAKE_UP, (uint8_t)chip->config.sync_from, 0,
                                 false},
            (struct echoes){chip->device.index, BIT64(FINDING_STALLED_SCAN), 0, TIME_NEVER});
    }
}
