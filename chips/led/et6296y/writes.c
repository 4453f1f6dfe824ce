// The ET6296Y's registers and SRAM, as they are written.
#include "chips/led/et6296y/effect.h"
#include "chips/led/et6296y/messages.h"
#include "chips/led/et6296y/programs.h"

#include <string.h>

static bool is_dropped(struct chip *chip, struct findings *findings) {
    if (!is_shut_down(chip)) {
        return false;
    }
    chip_assume(chip, findings, READING_SHUTDOWN_WRITES, chip->device.now_ns,
                "clear bit 7 of register 00 first", "The chip was written to in shutdown");
    if (chip_reads_otherwise(chip, READING_SHUTDOWN_WRITES)) {
        et6296y_report_write_in_shutdown(chip, findings);
    }
    return chip_reads_otherwise(chip, READING_SHUTDOWN_WRITES);
}

static uint8_t check_value(struct chip *chip, uint32_t address, uint8_t byte,
                           struct findings *findings) {
    if (address == REG_MODE && (byte & MODE_SCAN_MASK) > SCAN_MODE_MAX) {
        et6296y_report_scan_mode(chip, byte, findings);
        return (uint8_t)((byte & 0xF8U) | (line_count(chip) - 2));
    }
    if (address >= REG_LENGTH && address < REG_GROUP_PWM && byte >> 3 > BREATH_FRAMES_MAX) {
        et6296y_report_length(chip, address, byte, findings);
    }
    if (address == REG_WAKE && (byte & WAKE_WDTEN) && chip->config.in_cascade) {
        et6296y_report_cascade_wake_up(chip, findings);
    }
    return byte;
}

static void follow_wake_register(struct chip *chip, struct findings *findings) {
    const struct et6296y *state = state_of(chip);
    if (irq_as_masked(chip) != state->irq) {
        chip_assume(chip, findings, READING_INT_EN, chip->device.now_ns,
                    "write register 02 before changing int_en",
                    "int_en was changed after the effect had ended");
    }
    if (state->could_wake && (chip_registers(chip)[REG_WAKE] & WAKE_WDTEN)) {
        chip_assume(chip, findings, READING_LATE_WAKE_UP, chip->device.now_ns,
                    "set register 01 before the display is turned on",
                    "Timed wake-up was turned on after the effect had ended");
        if (chip_reads_otherwise(chip, READING_LATE_WAKE_UP)) {
            et6296y_await_wake_up(chip);
        }
    }
}

static void write_register(struct chip *chip, uint8_t byte, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint32_t address = chip->pointer;
    const struct register_row *row = register_find(&chip_model(chip)->registers, address);
    if (row == NULL) {
        et6296y_report_no_register(chip, byte, findings);
        return;
    }
    const bool was_running = is_running(chip);
    const uint8_t value = check_value(chip, address, byte, findings);
    const uint32_t changed = chip_registers(chip)[address] ^ (value & row->mask);
    chip->pointer++;
    if (address != REG_MODE && changed != 0 && is_dropped(chip, findings)) {
        return;
    }
    if (row->address == REG_LEVEL) {
        chip_store_light(chip, row, address, value, address - REG_LEVEL, findings);
    } else {
        chip_store(chip, address, row->mask, value);
    }
    if (address == REG_INTERRUPT) {
        state->irq = state->has_ended = false;
    } else if (address == REG_WAKE) {
        follow_wake_register(chip, findings);
    } else if (row->address == REG_GROUP_PWM) {
        state->group_pwm[group_written(address - REG_GROUP_PWM, byte)] = byte & PWM_MAX;
    } else if (address >= REG_FIXED && address < REG_LENGTH && was_running) {
        for (uint32_t rest = changed; rest != 0; rest &= rest - 1) {
            et6296y_restart_led(chip, (address - REG_FIXED) * 8 + (uint32_t)__builtin_ctz(rest),
                                findings);
        }
    }
    if (is_running(chip)) {
        if (!was_running ||
            (address == REG_DISPLAY && chip_touch(chip, READING_DISPLAY_ON_AGAIN))) {
            et6296y_start(chip, findings);
        }
        et6296y_follow_registers(chip);
    } else if (was_running) {
        et6296y_stop(chip);
    }
}

static void write_word(struct chip *chip, uint16_t word, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint32_t led = chip->pointer / BREATH_FRAMES_MAX;
    const uint32_t frame = chip->pointer % BREATH_FRAMES_MAX;
    if (chip->pointer >= SRAM_WORDS) {
        et6296y_report_no_sram(chip, word, findings);
        return;
    }
    chip->pointer++;
    if (word >> 13 == 0 && (word >> 8 & 0x1F) != (word & 0x1F)) {
        et6296y_report_rank(chip, led, frame, word, findings);
    } else if (word >> 13 == 0 && (word & 0x1F) != 0) {
        chip_assume(
            chip, findings, READING_RANK_0, chip->device.now_ns, "put 1 to 7 in bits 15:13",
            "Word %04X (LED %u, frame %u) has a level and rank 0, which is not a valid rank", word,
            led, frame);
    }
    if (word & 0x1F1F) {
        chip_note_wanted(chip, led);
    }
    if (is_dropped(chip, findings)) {
        return;
    }
    state->sram[led][frame] = word;
    state->undefined[led] &= (uint16_t)~BIT(frame);
    state->sram_written_ns[led] = chip->device.now_ns;
    if (is_running(chip)) {
        et6296y_follow_registers(chip);
    }
}

void et6296y_write(struct device *device, uint32_t index, uint8_t byte, struct findings *findings) {
    struct chip *chip = chip_of(device);
    struct et6296y *state = state_of(chip);
    if (index == 0) {
        et6296y_watch_ending(chip, false, findings);
        state->in_sram = byte & SRAM_FLAG;
        chip->pointer = byte;
    } else if (!state->in_sram) {
        write_register(chip, byte, findings);
    } else if (index == 1) {
        chip->pointer = (uint16_t)sram_address((uint8_t)chip->pointer, byte);
    } else if (index % 2 == 0) {
        state->high_byte = byte;
    } else {
        write_word(chip, (uint16_t)(state->high_byte << 8 | byte), findings);
    }
}

void et6296y_end_write(struct device *device, uint32_t count, uint32_t stray_bits,
                       struct findings *findings) {
    struct chip *chip = chip_of(device);
    (void)stray_bits;
    if (state_of(chip)->in_sram && count > 2 && count % 2 != 0) {
        et6296y_report_half_word(chip, findings);
    }
    et6296y_watch_programs(chip, findings);
}

static void power_on(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    memset(state->group_pwm, PWM_MAX, sizeof state->group_pwm);
    for (uint32_t led = 0; led < LEDS; led++) {
        for (uint32_t frame = 0; frame < BREATH_FRAMES_MAX; frame++) {
            state->sram[led][frame] = chip_garbage(chip, led * BREATH_FRAMES_MAX + frame);
        }
        state->undefined[led] = chip->config.ram_zero ? 0 : UINT16_MAX;
        state->sram_written_ns[led] = TIME_NEVER;
    }
    et6296y_stop(chip);
}

// Programs loaded before the capture are lost, so only fixed levels can be shown.
static void warm_up(struct chip *chip) {
    chip_registers(chip)[REG_MODE] = 0x20 | SCAN_MODE_MAX; // awake, at the 30 mA of reset
    for (uint32_t led = 0; led < LEDS; led++) {
        chip_registers(chip)[REG_FIXED + led / 8] |= (uint8_t)BIT(led % 8);
    }
    chip_registers(chip)[REG_DISPLAY] = DISPLAY_ON;
    et6296y_start(chip, NULL);
    et6296y_follow_registers(chip);
}

static struct traffic judge_write(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count) {
    if (count == 0 || !(bytes[0] & SRAM_FLAG)) {
        return chip_model_judge_registers(model, bytes, count);
    }
    const bool sound =
        count >= 4 && count % 2 == 0 && sram_address(bytes[0], bytes[1]) < SRAM_WORDS;
    return (struct traffic){.kind = sound ? TRAFFIC_PICTURE : TRAFFIC_FOREIGN};
}

const struct chip_for_bus et6296y_for_bus = {
    .power_on = power_on,
    .warm_up = warm_up,
    .judge_write = judge_write,

    .conclude = et6296y_conclude,
};
