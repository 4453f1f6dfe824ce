// The registers of the ET6142 and ET6143, as they are written and read.
#include "chips/et614x/scan.h"
#include "chips/et614x/words.h"

static void write_control(struct chip *chip, uint8_t byte, struct findings *findings) {
    const struct chip_model *model = chip_model(chip);
    if (byte >> 3 == SOFT_RESET_KEY) {
        uint8_t defaults[REGISTER_SPACE];
        registers_reset(&model->registers, defaults);
        for (uint32_t address = 0; address < REGISTER_SPACE; address++) {
            chip_store(chip, address, 0xFF, defaults[address]);
        }
    } else {
        if (byte >> 3 != 0) {
            et614x_report_reset_key(chip, byte, findings);
        }
        chip_store(chip, REG_CONTROL, model->registers.rows[REG_CONTROL].mask, byte);
    }
    // Only the ET6142's datasheet gives bits 2:1 a meaning.
    if (rows_max(model) == ET6142_ROWS) {
        oscillator_select(&chip->oscillator,
                          (uint64_t)model->clock_hz << (chip->registers[REG_CONTROL] >> 1));
    }
}

static bool rows_are_valid(const struct chip_model *model, uint8_t byte) {
    return rows_in(byte) >= 1 && rows_in(byte) <= rows_max(model);
}

static void write_register(struct chip *chip, uint8_t address, uint8_t byte,
                           struct findings *findings) {
    const struct chip_model *model = chip_model(chip);
    const struct register_row *row = register_find(&model->registers, address);
    if (row == NULL) {
        et614x_report_no_register(chip, false, findings);
        return;
    }
    if (address >= REG_PWM && byte > 0) {
        chip_note_wanted(chip, address - (uint32_t)REG_PWM);
    }
    if (address == REG_CONTROL) {
        write_control(chip, byte, findings);
    } else if (!is_awake(chip)) {
        et614x_report_write_in_shutdown(chip, address, byte, findings);
    } else if (address == REG_SCAN && !rows_are_valid(model, byte)) {
        et614x_report_rows(chip, byte, findings);
        chip_store(chip, address, row->mask & (uint8_t)~SCAN_ROWS_MASK, byte);
    } else {
        chip_store(chip, address, row->mask, byte);
    }
}

static void write_byte(struct chip *chip, uint32_t index, uint8_t byte, struct findings *findings) {
    if (index == 0) {
        chip->pointer = byte;
        return;
    }
    const bool was_running = is_running(chip);
    write_register(chip, (uint8_t)chip->pointer, byte, findings);
    chip->pointer = (uint8_t)(chip->pointer + 1);
    if (is_running(chip) && !was_running) {
        et614x_start_scan(chip);
    }
}

static uint8_t read_byte(struct chip *chip, struct findings *findings) {
    uint8_t byte = 0;
    if (register_find(&chip_model(chip)->registers, chip->pointer) != NULL) {
        byte = chip->registers[chip->pointer];
    } else {
        et614x_report_no_register(chip, true, findings);
    }
    chip->pointer = (uint8_t)(chip->pointer + 1);
    return byte;
}

static void power_on(struct chip *chip) {
    et614x_start_scan(chip);
}

static void warm_up(struct chip *chip) {
    chip->registers[REG_CONTROL] |= CONTROL_AWAKE;
    chip->registers[REG_SCAN] = (uint8_t)(rows_max(chip_model(chip)) << 2);
    chip->registers[REG_DISPLAY] |= DISPLAY_ON;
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
    .write = write_byte,
    .read = read_byte,
};
