#include "sim/board/board.h"

#include "sim/board/devices.h"
#include "sim/board/nets.h"
#include "sim/checks/checks.h"
#include "sim/checks/i2c_timing.h"
#include "sim/checks/light.h"

// Edges

static inline struct bus *first_i2c_bus(struct board *board) {
    return &board->buses[bus_index(BUS_I2C, 0)];
}

OUT_OF_LINE static uint64_t drive_anything(struct board *board, uint64_t t_ns, uint64_t mask,
                                           uint64_t levels) {
    nets_drive(board, t_ns, mask, levels);
    const uint32_t listening = first_i2c_bus(board)->listening;
    const bool is_one_chip =
        (listening & first_i2c_bus(board)->chips) != 0 && (listening & (listening - 1)) == 0;
    board->sole_listener = is_one_chip && board->pulled == 0 && board->pull_due_ns == TIME_NEVER
                               ? __builtin_ctz(listening)
                               : NO_CHIP;
    return board->nets;
}

static ALWAYS_INLINE uint64_t drive_within_byte(struct board *board, uint64_t t_ns,
                                                enum i2c_edge edge) {
    const uint64_t net = edge == I2C_DATA_CHANGE ? SDA_BIT : SCL_BIT;
    const bool sda = board->nets & SDA_BIT;
    struct i2c_check *check = &board->checks.i2c[0];
    if (i2c_edge_may_be_early(check, edge, t_ns) ||
        (net == SCL_BIT &&
         !i2c_target_follows_quietly(&board->chips[board->sole_listener].device.i2c,
                                     edge == I2C_CLOCK_RISE, sda))) {
        return drive_anything(board, t_ns, net, ~board->driven);
    }
    board->now_ns = t_ns;
    check_i2c_note_edge(check, edge, t_ns);
    i2c_monitor_edge(&first_i2c_bus(board)->monitor, edge, sda);
    board->driven ^= net;
    return board->nets ^= net;
}

// Most edges lie inside a byte that one chip is being sent on the first I2C bus. They take a
// shorter way to the same result.
static ALWAYS_INLINE uint64_t drive(struct board *board, uint64_t t_ns, uint64_t mask,
                                    uint64_t levels) {
    if (board->sole_listener != NO_CHIP && t_ns >= board->now_ns) {
        const uint64_t changed = (board->driven ^ levels) & mask;
        if (changed == SCL_BIT) {
            return board->nets & SCL_BIT ? drive_within_byte(board, t_ns, I2C_CLOCK_FALL)
                                         : drive_within_byte(board, t_ns, I2C_CLOCK_RISE);
        }
        if (changed == SDA_BIT && !(board->nets & SCL_BIT)) {
            return drive_within_byte(board, t_ns, I2C_DATA_CHANGE);
        }
    }
    return drive_anything(board, t_ns, mask, levels);
}

// The other inputs

// A low STB, or a low SDA under a high SCL, opens a message; but nothing was clocked or
// can be timed.
static void reveal(struct board *board, uint64_t mask, uint64_t levels) {
    board->nets = (board->nets & ~(mask & CLK_BIT)) | (levels & mask & CLK_BIT);
    board->is_revealing = true;
    nets_drive(board, board->now_ns, mask, levels);
    board->is_revealing = false;
    checks_restart_timing(CHECKER(board), board->checks.resolution_ns);
}

static void switch_power(struct board *board, struct chip *chip, bool on) {
    devices_catch_up(board, &chip->device);
    board->changes++;
    if (chip->device.powered != on) {
        check_before_power(CHECKER(board), chip);
        chip_set_power(chip, on);
        devices_review_stalls(board);
        check_after_power(CHECKER(board), chip);
    }
    nets_settle(board);
}

static void set_device(struct board *board, struct device *device, uint32_t key, uint32_t value) {
    const struct device_model *model = device_model(device);
    const uint32_t place = bus_index(model->bus, device->bus_number);
    board->buses[place].devices |= BIT(device->index);
    board->active_buses |= BIT(place);
    devices_catch_up(board, device);
    if (model->set != NULL) {
        model->set(device, key, value);
    }
    devices_note_pull(board, &board->buses[place], device);
}

static void switch_capture(struct board *board, bool in_capture, uint64_t resolution_ns) {
    checks_report_timing(CHECKER(board));
    board->in_capture = in_capture;
    checks_restart_timing(CHECKER(board), resolution_ns);
    nets_settle(board);
}

static void catch_up_chips(struct board *board) {
    for (uint32_t i = 0; i < board->chip_count; i++) {
        devices_catch_up(board, &board->chips[i].device);
    }
}

static void conclude(struct board *board, uint64_t codes) {
    catch_up_chips(board);
    checks_conclude(CHECKER(board), codes);
    for (struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (chip_model(chip)->for_bus->conclude != NULL) {
            chip_model(chip)->for_bus->conclude(chip, codes, &board->findings);
        }
    }
    findings_drop_lowered_twins(&board->findings);
}

static void take(struct board *board, const struct board_input *input) {
    const union input_values *as = &input->as;
    switch (input->kind) {
    case INPUT_DRIVE:
        break; // apply() has a shorter way for it
    case INPUT_REVEAL:
        reveal(board, as->drive.mask, as->drive.levels);
        break;
    case INPUT_POWER:
        switch_power(board, &board->chips[as->set.device], as->set.value != 0);
        break;
    case INPUT_SET:
        set_device(board, board_device(board, as->set.device), as->set.key, as->set.value);
        break;
    case INPUT_CAPTURE_BEGIN:
        switch_capture(board, true, as->number);
        break;
    case INPUT_CAPTURE_END:
        switch_capture(board, false, 0);
        break;
    case INPUT_TOLERANCE:
        board->tolerance_pct = (uint32_t)as->number;
        break;
    case INPUT_OTHER_SELECTED:
        board->other_is_selected = as->number != 0;
        break;
    case INPUT_CONCLUDE:
        conclude(board, as->number);
        break;
    case INPUT_FINDING:
        findings_raise(&board->findings, as->finding.key, as->finding.t_ns, 1, "%s", input->text);
        break;
    case INPUT_SOURCE:
        findings_set_source(&board->findings, as->finding.key, input->text);
        break;
    case INPUT_ORIGIN:
        board->origin = (uint32_t)as->number;
        break;
    }
}

// The one way in

static inline void record(const struct board *board, const struct board_input *input) {
    if (input->t_ns >= board->tap.from_ns && board->tap.record != NULL) {
        board->tap.record(board->tap.context, input);
    }
}

OUT_OF_LINE static uint64_t record_and_drive(struct board *board, uint64_t t_ns, uint64_t mask,
                                             uint64_t levels) {
    record(board, &(struct board_input){
                      INPUT_DRIVE, max_u64(board->now_ns, t_ns), {.drive = {mask, levels}}, NULL});
    return drive(board, t_ns, mask, levels);
}

OUT_OF_LINE static uint64_t record_and_take(struct board *board, const struct board_input *input) {
    struct board_input timed = *input;
    timed.t_ns = max_u64(board->now_ns, input->t_ns);
    record(board, &timed);
    nets_drive(board, timed.t_ns, 0, 0);
    board->sole_listener = NO_CHIP;
    take(board, input);
    return board->nets;
}

// Nearly all inputs are edges. This is inlined, so that those are never built in memory.
static ALWAYS_INLINE uint64_t apply(struct board *board, const struct board_input *input) {
    if (input->kind != INPUT_DRIVE) {
        return record_and_take(board, input);
    }
    if (input->t_ns >= board->tap.from_ns) {
        return record_and_drive(board, input->t_ns, input->as.drive.mask, input->as.drive.levels);
    }
    return drive(board, input->t_ns, input->as.drive.mask, input->as.drive.levels);
}

uint64_t board_apply(struct board *board, const struct board_input *input) {
    return apply(board, input);
}

uint64_t board_drive(struct board *board, uint64_t t_ns, uint64_t mask, uint64_t levels) {
    return apply(board, &(struct board_input){INPUT_DRIVE, t_ns, {.drive = {mask, levels}}, NULL});
}

static uint64_t drive_first_bus(const struct wire_port *port, uint64_t t_ns, uint32_t mask,
                                uint32_t levels) {
    return board_drive(port->context, t_ns, mask, levels);
}

static uint64_t drive_other_bus(const struct wire_port *port, uint64_t t_ns, uint32_t mask,
                                uint32_t levels) {
    const uint32_t number = port->bus_number;
    return lines_of_nets(board_drive(port->context, t_ns, nets_of_lines(mask, number),
                                     nets_of_lines(levels, number)),
                         number);
}

struct wire_port board_port(struct board *board, uint32_t bus_number) {
    return (struct wire_port){bus_number == 0 ? drive_first_bus : drive_other_bus, board,
                              bus_number};
}

void board_advance(struct board *board, uint64_t t_ns) {
    board_wait(board, t_ns);
    catch_up_chips(board);
}

void board_tell(struct board *board, enum board_input_kind kind, uint64_t number) {
    board_apply(board, &(struct board_input){.kind = kind, .as.number = number});
}

void board_set_power(struct board *board, uint32_t chip, bool on) {
    board_apply(board, &(struct board_input){.kind = INPUT_POWER, .as.set = {chip, 0, on}});
}

void board_set(struct board *board, uint32_t device, uint32_t key, uint32_t value) {
    board_apply(board, &(struct board_input){.kind = INPUT_SET, .as.set = {device, key, value}});
}

void board_report(struct board *board, struct finding_key key, uint64_t t_ns, const char *format,
                  ...) {
    char message[FINDING_MESSAGE_SIZE];
    struct text text = TEXT_IN(message);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    board_apply(board, &(struct board_input){
                           .kind = INPUT_FINDING, .as.finding = {key, t_ns}, .text = message});
}

void board_give_source(struct board *board, struct finding_key key, const char *source) {
    board_apply(board,
                &(struct board_input){.kind = INPUT_SOURCE, .as.finding.key = key, .text = source});
}
