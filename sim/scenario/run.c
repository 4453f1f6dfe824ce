#include "sim/scenario/run.h"

#include "bus/protocols/controller.h"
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
    board_drive(run->board, t_ns, 0, 0);
}

static void explain_refusal(const struct run *run, uint8_t address, bool reading,
                            struct text *why) {
    const int32_t chip = board_chip_at(run->board, BUS_I2C, address);
    text_add(why, "address 0x%02X: expected ACK, actual NACK (", address);
    if (chip == NO_CHIP) {
        text_add(why, "no chip has that address)\n");
    } else if (!run->board->chips[chip].powered) {
        text_add(why, "the chip has no power)\n");
    } else {
        text_add(why, "%s)\n",
                 reading ? "the chip is write-only" : "the chip did not see the START");
    }
}

static void run_i2c(struct run *run, const struct step *step, struct text *why) {
    const bool reads = step->kind == STEP_READ;
    const size_t count = reads ? max_u64(1, step->transfer.count) : step->transfer.count;
    const uint8_t address = step->transfer.address != NO_ADDRESS
                                ? (uint8_t)step->transfer.address
                                : run->board->chips[step->chip].i2c.address;
    uint8_t *data = reads ? malloc(count) : NULL;
    if (reads && data == NULL) {
        run->broken = !fail(&run->error, "out of memory");
        return;
    }
    struct controller controller =
        controller_make(board_port(run->board), BUS_I2C, run->scenario->i2c_hz, run->board->now_ns);
    const struct i2c_part parts[] = {
        {address, reads ? &step->transfer.from : step->transfer.bytes, NULL, reads ? 1 : count},
        {address, NULL, data, count}};
    const enum i2c_result result = i2c_transfer(&controller, parts, reads ? 2 : 1);
    if (result == I2C_BUS_STUCK || result == I2C_DATA_REFUSED) {
        text_add(why, "expected a transfer, actual: %s\n",
                 result == I2C_BUS_STUCK ? "SDA is held low" : "a data byte was refused");
    } else if (result == I2C_ADDRESS_REFUSED && step->transfer.ack) {
        explain_refusal(run, address, reads, why);
    } else if (result == I2C_DONE && !step->transfer.ack) {
        text_add(why, "address 0x%02X: expected NACK, actual ACK\n", address);
    } else if (result == I2C_DONE && reads && memcmp(data, step->transfer.bytes, count) != 0) {
        text_add(why, "read from register %02X:\nexpected ", step->transfer.from);
        text_add_hex(why, step->transfer.bytes, min_u64(count, 256));
        text_add(why, "\nactual   ");
        text_add_hex(why, data, min_u64(count, 256));
        text_add(why, "\n");
    }
    free(data);
}

static void run_transfer(struct run *run, const struct step *step) {
    if (step->chip != NO_CHIP && (run->board->three_wire_chips & BIT(step->chip))) {
        struct controller controller =
            controller_make(board_port(run->board), BUS_THREE_WIRE, run->scenario->three_wire_hz,
                            run->board->now_ns);
        three_wire_frame(&controller, run->board->chips[step->chip].three_wire.strobe,
                         step->transfer.bytes, step->transfer.count);
        return;
    }
    char lines[FAILURE_SIZE];
    struct text why = TEXT_IN(lines);
    run_i2c(run, step, &why);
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
