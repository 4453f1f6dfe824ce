// The registers of the ET6142 and ET6143, as they are written and read.
#include "chips/led/et614x/messages.h"
#include "chips/led/et614x/scan.h"

static void write_control(struct chip *chip, uint8_t byte, struct findings *findings) {
    const struct chip_model *model = chip_model(chip);
    uint8_t value = byte & model->registers.rows[REG_CONTROL].mask;
    if (byte >> 3 == SOFT_RESET_KEY) {
        chip_reset_registers(chip, REG_SCAN);
        if (value != 0) {
            chip_assume(chip, findings, READING_RESET_AND_WAKE, chip->device.now_ns,
                        "write D8, and then 01",
                        "%02X combines a reset with other settings in one byte", byte);
        }
        if (!chip_reads_otherwise(chip, READING_RESET_AND_WAKE)) {
            value = 0;
        }
    } else if (is_awake(chip) && !(byte & CONTROL_AWAKE) &&
               chip_touch(chip, READING_SHUTDOWN_MEMORY)) {
        chip_reset_registers(chip, REG_SCAN);
    }
    if (byte >> 3 != 0 && byte >> 3 != SOFT_RESET_KEY) {
        et614x_report_reset_key(chip, byte, findings);
    }
    chip_store(chip, REG_CONTROL, 0xFF, value);
    // Only the ET6142's datasheet gives bits 2:1 a meaning.
    const bool is_reserved = model->readings.count > READING_CLOCK_BITS;
    if (is_reserved && value >> 1 != 0) {
        chip_assume(chip, findings, READING_CLOCK_BITS, chip->device.now_ns, "leave them 0",
                    "%02X sets bits 2:1 of register 00, which are reserved on this chip", byte);
    }
    if (!is_reserved || chip_reads_otherwise(chip, READING_CLOCK_BITS)) {
        oscillator_select(&chip->oscillator, (uint64_t)model->clock_hz << (value >> 1));
    }
}

// Figure 4 lets one transfer run from the control registers on to the last LED.
static bool is_passing_the_gap(const struct chip *chip, uint32_t bytes_before) {
    return chip->pointer < REG_PWM && chip->pointer <= REG_DISPLAY + bytes_before;
}

static bool rows_are_valid(const struct chip_model *model, uint8_t byte) {
    return rows_in(byte) >= 1 && rows_in(byte) <= rows_max(model);
}

static void write_register(struct chip *chip, uint32_t bytes_before, uint8_t byte,
                           struct findings *findings) {
    const uint32_t address = chip->pointer;
    const struct chip_model *model = chip_model(chip);
    const struct register_row *row = register_find(&model->registers, address);
    if (row == NULL) {
        et614x_report_no_register(chip, false, byte == 0 && is_passing_the_gap(chip, bytes_before),
                                  findings);
        return;
    }
    if (address >= REG_PWM && byte > 0) {
        chip_note_wanted(chip, address - REG_PWM);
        chip_touch(chip, READING_LED_ORDER);
    }
    if (address == REG_CONTROL) {
        write_control(chip, byte, findings);
    } else if (!is_awake(chip)) {
        et614x_report_write_in_shutdown(chip, address, byte, findings);
    } else if (address == REG_SCAN && !rows_are_valid(model, byte)) {
        et614x_report_rows(chip, byte, findings);
        chip_store(chip, address, row->mask & (uint8_t)~SCAN_ROWS_MASK, byte);
    } else if (address >= REG_PWM) {
        chip_store_light(chip, row, address, byte, address - REG_PWM, findings);
    } else {
        // The top half of the blanking register is the chip's ID, which firmware may write back.
        chip_note_unused_bits(chip, row, address, address == REG_BLANKING ? 0 : byte, findings);
        chip_store(chip, address, row->mask, byte);
    }
}

void et614x_write(struct device *device, uint32_t index, uint8_t byte, struct findings *findings) {
    struct chip *chip = chip_of(device);
    if (index == 0) {
        chip->pointer = byte;
        return;
    }
    const bool was_running = is_running(chip);
    write_register(chip, index - 1, byte, findings);
    chip->pointer = (uint8_t)(chip->pointer + 1);
    if (is_running(chip) && !was_running) {
        et614x_start_scan(chip);
    }
}

uint8_t et614x_read(struct device *device, struct findings *findings) {
    struct chip *chip = chip_of(device);
    uint8_t byte = 0;
    if (register_find(&chip_model(chip)->registers, chip->pointer) != NULL) {
        byte = chip_registers(chip)[chip->pointer];
    } else {
        et614x_report_no_register(chip, true, is_passing_the_gap(chip, chip->device.i2c.index),
                                  findings);
    }
    chip->pointer = (uint8_t)(chip->pointer + 1);
    return byte;
}

static void power_on(struct chip *chip) {
    et614x_start_scan(chip);
}

static void warm_up(struct chip *chip) {
    chip_registers(chip)[REG_CONTROL] |= CONTROL_AWAKE;
    chip_registers(chip)[REG_SCAN] = (uint8_t)(rows_max(chip_model(chip)) << 2);
    chip_registers(chip)[REG_DISPLAY] |= DISPLAY_ON;
    et614x_start_scan(chip);
}

static struct traffic judge_write(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count) {
    struct traffic traffic = chip_model_judge_registers(model, bytes, count);
    if (count > 0 && bytes[0] <= REG_SCAN && count > 1U + REG_SCAN - bytes[0]) {
        traffic.strays += !rows_are_valid(model, bytes[1 + REG_SCAN - bytes[0]]);
    }
    return traffic;
}

const struct chip_for_bus et614x_for_bus = {
    .power_on = power_on,
    .warm_up = warm_up,
    .judge_write = judge_write,

};
