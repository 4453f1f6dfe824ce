#include "sim/scenario/run.h"

#include "bus/protocols/i2c/controller.h"
#include "bus/protocols/three_wire/controller.h"
#include "sim/replay/replay.h"

#include <stdlib.h>
#include <string.h>

void run_fail(struct run *run, const struct step *step, const char *why,
              const struct comparison *comparison) {
    if (run->failures++ < FAILURES_SHOWN && run->on_failure != NULL) {
        run->on_failure(run->context, &(struct failure){step, run->board->now_ns, why, comparison});
    }
}

void run_pass_time(struct run *run, const struct step *step, uint64_t t_ns) {
    if (run->firmware.run_until != NULL && !run->firmware_over) {
        const enum firmware_state state =
            run->firmware.run_until(run->firmware.context, t_ns, &run->error);
        run->firmware_over = state != FIRMWARE_RUNNING;
        run->broken |= state == FIRMWARE_REFUSED;
        if (state == FIRMWARE_FAILED) {
            char why[sizeof run->error.text + 1];
            text_format(why, sizeof why, "%s\n", run->error.text);
            run_fail(run, step, why, NULL);
        }
    }
    board_wait(run->board, t_ns);
}

// That of the step's chip. A step that names only an address goes to the first bus.
static uint32_t bus_number_of(const struct run *run, const struct step *step) {
    return step->chip != NO_CHIP ? run->board->chips[step->chip].device.bus_number : 0;
}

static void explain_refusal(const struct run *run, uint32_t bus_number, uint8_t address,
                            bool reading, struct text *why) {
    const int32_t chip = board_chip_at(run->board, BUS_I2C, bus_number, address);
    text_add(why, "address 0x%02X: expected ACK, actual NACK (", address);
    if (chip == NO_CHIP) {
        text_add(why, "no chip has that address)\n");
    } else if (!run->board->chips[chip].device.powered) {
        text_add(why, "the chip has no power)\n");
    } else {
        text_add(why, "%s)\n",
                 reading ? "the chip is write-only" : "the chip did not see the START");
    }
}

static void compare_read(const struct step *step, const uint8_t *data, const char *what,
                         struct text *why) {
    enum { BYTES_SHOWN = 256 };
    const size_t count = step->transfer.count;
    if (memcmp(data, step->transfer.bytes, count) != 0) {
        text_add(why, "read %s %02X:\nexpected ", what, step->transfer.from);
        text_add_hex(why, step->transfer.bytes, min_u64(count, BYTES_SHOWN));
        text_add(why, "\nactual   ");
        text_add_hex(why, data, min_u64(count, BYTES_SHOWN));
        text_add(why, "\n");
    }
}

// `data` is room for what is read.
static void run_i2c(struct run *run, const struct step *step, uint8_t *data, struct text *why) {
    const bool reads = step->kind == STEP_READ;
    const size_t count = reads ? max_u64(1, step->transfer.count) : step->transfer.count;
    const uint8_t address = step->transfer.address != NO_ADDRESS
                                ? (uint8_t)step->transfer.address
                                : chip_address(&run->board->chips[step->chip]);
    struct controller controller =
        controller_make(board_port(run->board, bus_number_of(run, step)), BUS_I2C,
                        run->scenario->i2c_hz, run->board->now_ns);
    const struct i2c_part parts[] = {
        {address, reads ? &step->transfer.from : step->transfer.bytes, NULL, reads ? 1 : count},
        {address, NULL, data, count}};
    const enum i2c_result result = i2c_transfer(&controller, parts, reads ? 2 : 1);
    if (result == I2C_BUS_STUCK || result == I2C_DATA_REFUSED) {
        text_add(why, "expected a transfer, actual: %s\n",
                 result == I2C_BUS_STUCK ? "SDA is held low" : "a data byte was refused");
    } else if (result == I2C_ADDRESS_REFUSED && step->transfer.ack) {
        explain_refusal(run, bus_number_of(run, step), address, reads, why);
    } else if (result == I2C_DONE && !step->transfer.ack) {
        text_add(why, "address 0x%02X: expected NACK, actual ACK\n", address);
    } else if (result == I2C_DONE && reads) {
        compare_read(step, data, "from register", why);
    }
}

static void run_three_wire(struct run *run, const struct step *step, uint8_t *data,
                           struct text *why) {
    const enum line strobe = run->board->chips[step->chip].device.three_wire.strobe;
    struct controller controller =
        controller_make(board_port(run->board, bus_number_of(run, step)), BUS_THREE_WIRE,
                        run->scenario->three_wire_hz, run->board->now_ns);
    if (step->kind == STEP_READ) {
        three_wire_read(&controller, strobe, step->transfer.from, data, step->transfer.count);
        compare_read(step, data, "after command", why);
    } else {
        three_wire_frame(&controller, strobe, step->transfer.bytes, step->transfer.count);
    }
}

static void run_transfer(struct run *run, const struct step *step) {
    char lines[FAILURE_SIZE];
    struct text why = TEXT_IN(lines);
    uint8_t *data = step->kind == STEP_READ ? malloc(step->transfer.count + 1) : NULL;
    if (step->kind == STEP_READ && data == NULL) {
        run->broken = !fail(&run->error, "out of memory");
        return;
    }
    if (step->chip != NO_CHIP &&
        chip_model(&run->board->chips[step->chip])->device.bus == BUS_THREE_WIRE) {
        run_three_wire(run, step, data, &why);
    } else {
        run_i2c(run, step, data, &why);
    }
    free(data);
    if (why.length > 0) {
        run_fail(run, step, lines, NULL);
    }
}

static void run_power(struct run *run, const struct step *step) {
    for (uint32_t i = 0; i < run->board->chip_count; i++) {
        if (step->chip == NO_CHIP || step->chip == (int32_t)i) {
            board_set_power(run->board, i, step->power == POWER_ON);
            board_set_power(run->board, i, step->power != POWER_OFF);
        }
    }
}

static void run_replay(struct run *run, const struct step *step) {
    struct capture_options options = *step->replay.options;
    options.listener = run->listener;
    struct replay *replay = malloc(sizeof *replay);
    const uint64_t changes = run->board->changes;
    run->broken = replay == NULL
                      ? !fail(&run->error, "out of memory")
                      : !replay_open(replay, step->replay.path, &options,
                                     &run->scenario->setup.board, &run->error) ||
                            !replay_check(replay, &run->scenario->setup.board, &run->error) ||
                            !replay_play(replay, run->board, NULL, &run->error);
    run->silent_replay = run->board->changes == changes ? step : run->silent_replay;
    if (replay != NULL) {
        replay_close(replay);
    }
    free(replay);
}

static void run_steps(struct run *run, const struct step_list *list);

static void run_step(struct run *run, const struct step *step) {
    switch (step->kind) {
    case STEP_WRITE:
    case STEP_READ:
        run_transfer(run, step);
        break;
    case STEP_WAIT:
        run_pass_time(run, step, run->board->now_ns + step->wait_ns);
        break;
    case STEP_PINS:
        board_drive(run->board, run->board->now_ns, step->pins.mask, step->pins.levels);
        break;
    case STEP_POWER:
        run_power(run, step);
        break;
    case STEP_REPEAT:
        for (uint32_t i = 0; i < step->repeat.count && !run->broken; i++) {
            run_steps(run, &step->repeat.body);
        }
        return;
    case STEP_REPLAY:
        run_replay(run, step);
        break;
    case STEP_SET:
        run->broken = !firmware_set(&run->firmware, step->settings, &run->error);
        break;
    case STEP_EXPECT:
        run_expectation(run, step);
        break;
    }
    if (!run->broken && run->board->now_ns > TIME_LIMIT_NS + NS_PER_S) {
        run->broken = !capture_fail_too_long(&run->error);
    }
    if (run->broken) {
        error_prefix(&run->error, "%s:%u: step %u", step->path, step->line, step->number);
    }
}

static void run_steps(struct run *run, const struct step_list *list) {
    for (size_t i = 0; i < list->count && !run->broken; i++) {
        run_step(run, &list->steps[i]);
    }
}

bool run_scenario(struct run *run) {
    run->excused = run->scenario->allowed;
    run_steps(run, &run->scenario->steps);
    const uint64_t causes = BIT64(FINDING_NO_TRAFFIC) | BIT64(FINDING_WRONG_ADDRESS) |
                            BIT64(FINDING_CLOCK_WITHOUT_STROBE) | BIT64(FINDING_READ_UNSUPPORTED);
    if (run->silent_replay != NULL && !run->broken && !(run->excused & causes)) {
        run_fail(run, run->silent_replay,
                 "no chip got a byte from this capture; if that is meant, allow no-traffic\n",
                 NULL);
    }
    return !run->broken;
}
