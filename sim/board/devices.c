#include "sim/board/devices.h"

#include "bus/protocols/protocol.h"
#include "chips/led/writing.h"
#include "sim/checks/electrical.h"
#include "sim/checks/light.h"

void devices_review_stalls(struct board *board) {
    for (struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        uint64_t clocks = 0;
        if (chip->config.sync_from != NO_CHIP) {
            chip->stalled = !chip_model(chip)->animation->sync_clock(
                &board->chips[chip->config.sync_from], &clocks);
        }
    }
}

// The follower counts the leader's beats, for as long as SYNCLK runs.
static void run_cascade(struct board *board, struct chip *follower) {
    struct chip *leader = &board->chips[follower->config.sync_from];
    const struct oscillator *oscillator = &leader->oscillator;
    const uint128 end = (uint128)board->now_ns * oscillator->beats_per_ns;
    while (oscillator->now_beats < end) {
        uint64_t clocks = 0;
        chip_model(leader)->animation->sync_clock(leader, &clocks);
        uint128 beats = end - oscillator->now_beats;
        if (clocks != CLOCKS_NEVER && oscillator_beats_until(oscillator, clocks) < beats) {
            beats = oscillator_beats_until(oscillator, clocks);
        }
        chip_run(leader, beats, board->engine, &board->findings);
        chip_run(follower, beats, board->engine, &board->findings);
        check_stall(CHECKER(board), follower);
        devices_review_stalls(board);
    }
}

// Runs the chip to each moment up to now at which its heat is to be measured.
static void run_to_heat_checks(struct board *board, struct chip *chip) {
    for (uint32_t taken = 0; board->checks.heat_checked & BIT(chip->device.index); taken++) {
        const uint64_t t_ns = check_heat_next_ns(CHECKER(board), chip, taken);
        if (t_ns > board->now_ns) {
            return;
        }
        chip_run_until(chip, t_ns, board->engine, &board->findings);
        check_heat(CHECKER(board), chip, t_ns, taken);
    }
}

void devices_catch_up(struct board *board, struct device *device) {
    struct chip *chip = device_as_chip(device);
    if (chip == NULL) {
        device->now_ns = board->now_ns;
        return;
    }
    run_to_heat_checks(board, chip);
    if (!chip->config.in_cascade) {
        chip_run_until(chip, board->now_ns, board->engine, &board->findings);
        return;
    }
    for (uint32_t i = 0; i < board->chip_count; i++) {
        if (board->chips[i].config.sync_from != NO_CHIP) {
            run_cascade(board, &board->chips[i]);
        }
    }
}

void devices_write(struct board *board, struct device *device, uint32_t index, uint8_t byte) {
    struct chip *chip = device_as_chip(device);
    if (chip == NULL || board->engine == ENGINE_TICK || board->checks.heat_checked != 0 ||
        !chip_may_lag(chip, board->now_ns)) {
        devices_catch_up(board, device);
    }
    if (device_model(device)->write != NULL) {
        device_model(device)->write(device, index, byte, &board->findings);
    }
    if (chip != NULL) {
        board->changes++;
        if (chip->config.in_cascade) {
            devices_review_stalls(board);
        }
    }
}

void devices_end_write(struct board *board, struct device *device, uint32_t count,
                       uint32_t stray_bits) {
    struct chip *chip = device_as_chip(device);
    if (chip != NULL && check_light_needs_charge(CHECKER(board), chip)) {
        devices_catch_up(board, device);
    }
    device->now_ns = board->now_ns;
    if (device_model(device)->end_write != NULL) {
        device_model(device)->end_write(device, count, stray_bits, &board->findings);
    }
    if (chip != NULL) {
        check_light(CHECKER(board), chip);
        chip_finish_write(chip, &board->findings);
    }
}

uint8_t devices_read(struct board *board, struct device *device) {
    devices_catch_up(board, device);
    return device_model(device)->read(device, &board->findings);
}

void devices_schedule_pull(struct board *board, struct bus *bus) {
    if (bus->pull_due_ns == TIME_NEVER && !board->in_capture) {
        bus->pull_due_ns = board->now_ns + protocols[bus->kind].answer_delay_ns;
        board->pull_due_ns = min_u64(board->pull_due_ns, bus->pull_due_ns);
    }
}

void devices_settle_pull(struct board *board, struct bus *bus) {
    uint64_t pulled = 0;
    for (uint32_t rest = bus->devices; rest != 0; rest &= rest - 1) {
        struct device *device = board_device(board, (uint32_t)__builtin_ctz(rest));
        device->pulled_lines = board->in_capture ? 0 : device_pulls(device);
        if (device->pulled_lines != 0) {
            pulled |= nets_of_lines(device->pulled_lines, bus->number) & device->nets;
        }
    }
    board->pulled = (board->pulled & ~bus->nets) | pulled;
    bus->pull_due_ns = board->pull_due_ns = TIME_NEVER;
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        board->pull_due_ns =
            min_u64(board->pull_due_ns, board->buses[__builtin_ctz(rest)].pull_due_ns);
    }
}
