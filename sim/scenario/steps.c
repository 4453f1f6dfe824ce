#include "sim/scenario/steps.h"

#include "bus/protocols/i2c/controller.h"
#include "bus/protocols/three_wire/controller.h"
#include "sim/replay/replay.h"
#include "sim/scenario/expect.h"

#include <stdlib.h>
#include <string.h>

static void explain_refusal(const struct runner *runner, uint32_t bus_number, uint8_t address,
                            bool reading, struct text *why) {
    const int32_t chip = board_chip_at(runner->board, BUS_I2C, bus_number, address);
    text_add(why, "address 0x%02X: expected ACK, actual NACK (", address);
    if (chip == NO_CHIP) {
        text_add(why, "no chip%s has that address)\n",
                 board_bus_count(runner->board, BUS_I2C) > 1 ? " on this bus" : "");
    } else if (!runner->board->chips[chip].device.powered) {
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
static void run_i2c(struct runner *runner, const struct step *step, uint8_t *data,
                    struct text *why) {
    const bool reads = step->kind == STEP_READ;
    const size_t count = reads ? max_u64(1, step->transfer.count) : step->transfer.count;
    const uint8_t address = step->transfer.address != NO_ADDRESS
                                ? (uint8_t)step->transfer.address
                                : chip_address(&runner->board->chips[step->chip]);
    struct controller controller =
        controller_make(board_port(runner->board, step->transfer.bus_number), BUS_I2C,
                        runner->scenario->i2c_hz, runner->board->now_ns);
    const struct i2c_part parts[] = {
        {address, reads ? &step->transfer.from : step->transfer.bytes, NULL, reads ? 1 : count},
        {address, NULL, data, count}};
    const enum i2c_result result = i2c_transfer(&controller, parts, reads ? 2 : 1);
    if (result == I2C_BUS_STUCK || result == I2C_DATA_REFUSED) {
        text_add(why, "expected a transfer, actual: %s\n",
                 result == I2C_BUS_STUCK ? "SDA is held low" : "a data byte was refused");
    } else if (result == I2C_ADDRESS_REFUSED && step->transfer.ack) {
        explain_refusal(runner, step->transfer.bus_number, address, reads, why);
    } else if (result == I2C_DONE && !step->transfer.ack) {
        text_add(why, "address 0x%02X: expected NACK, actual ACK\n", address);
    } else if (result == I2C_DONE && reads) {
        compare_read(step, data, "from register", why);
    }
}

static void run_three_wire(struct runner *runner, const struct step *step, uint8_t *data,
                           struct text *why) {
    const enum line strobe = runner->board->chips[step->chip].device.three_wire.strobe;
    struct controller controller =
        controller_make(board_port(runner->board, step->transfer.bus_number), BUS_THREE_WIRE,
                        runner->scenario->three_wire_hz, runner->board->now_ns);
    if (step->kind == STEP_READ) {
        three_wire_read(&controller, strobe, step->transfer.from, data, step->transfer.count);
        compare_read(step, data, "after command", why);
    } else {
        three_wire_frame(&controller, strobe, step->transfer.bytes, step->transfer.count);
    }
}

static void run_transfer(struct runner *runner, const struct step *step) {
    char lines[FAILURE_SIZE];
    struct text why = TEXT_IN(lines);
    uint8_t *data = step->kind == STEP_READ ? malloc(step->transfer.count + 1) : NULL;
    if (step->kind == STEP_READ && data == NULL) {
        runner->broken = !fail(&runner->error, "out of memory");
        return;
    }
    if (step->chip != NO_CHIP &&
        chip_model(&runner->board->chips[step->chip])->device.bus == BUS_THREE_WIRE) {
        run_three_wire(runner, step, data, &why);
    } else {
        run_i2c(runner, step, data, &why);
    }
    free(data);
    if (why.length > 0) {
        runner_fail(runner, step, lines, NULL);
    }
}

static void run_power(struct runner *runner, const struct step *step) {
    for (uint32_t i = 0; i < runner->board->chip_count; i++) {
        if (step->chip == NO_CHIP || step->chip == (int32_t)i) {
            board_set_power(runner->board, i, step->power == POWER_ON);
            board_set_power(runner->board, i, step->power != POWER_OFF);
        }
    }
}

static void run_replay(struct runner *runner, const struct step *step) {
    struct capture_options options = *step->replay.options;
    options.files = runner->scenario->files;
    options.listener = runner->listener;
    struct replay *replay = malloc(sizeof *replay);
    const uint64_t changes = runner->board->changes;
    runner->broken =
        replay == NULL
            ? !fail(&runner->error, "out of memory")
            : !replay_open(replay, step->replay.path, &options, &runner->scenario->setup.board,
                           &runner->error) ||
                  !replay_check(replay, &runner->scenario->setup.board, &runner->error) ||
                  !replay_play(replay, runner->board, NULL, &runner->error);
    if (runner->board->changes == changes) {
        runner->silent_replay = step;
    }
    if (replay != NULL) {
        replay_close(replay);
    }
    free(replay);
}

static void enter(struct runner *runner, const struct step_list *list, uint32_t rounds) {
    if (rounds > 0 && list->count > 0) {
        runner->places[runner->depth++] = (struct step_place){list, 0, rounds - 1};
    }
}

static void run_wait(struct runner *runner, const struct step *step, uint64_t until_ns) {
    const uint64_t end_ns =
        runner->wait_end_ns != 0 ? runner->wait_end_ns : runner->board->now_ns + step->wait_ns;
    runner_pass_time(runner, step, min_u64(end_ns, until_ns));
    runner->wait_end_ns = runner->board->now_ns < end_ns ? end_ns : 0;
}

static void run_one(struct runner *runner, const struct step *step, uint64_t until_ns) {
    switch (step->kind) {
    case STEP_WRITE:
    case STEP_READ:
        run_transfer(runner, step);
        break;
    case STEP_WAIT:
        run_wait(runner, step, until_ns);
        break;
    case STEP_PINS:
        board_drive(runner->board, runner->board->now_ns, step->pins.mask, step->pins.levels);
        break;
    case STEP_POWER:
        run_power(runner, step);
        break;
    case STEP_REPEAT:
        enter(runner, &step->repeat.body, step->repeat.count);
        break;
    case STEP_REPLAY:
        run_replay(runner, step);
        break;
    case STEP_SET:
        runner->broken = !firmware_set(runner->firmware, step->settings, &runner->error);
        break;
    case STEP_EXPECT:
        expect_run(runner, step);
        break;
    }
    if (!runner->broken && runner->board->now_ns > TIME_LIMIT_NS + NS_PER_S) {
        runner->broken = !capture_fail_too_long(&runner->error);
    }
    if (runner->broken) {
        error_prefix(&runner->error, "%s:%u: step %u", step->path, step->line, step->number);
    }
}

static void finish(struct runner *runner) {
    const uint64_t causes = BIT64(FINDING_NO_TRAFFIC) | BIT64(FINDING_WRONG_ADDRESS) |
                            BIT64(FINDING_CLOCK_WITHOUT_STROBE) | BIT64(FINDING_READ_UNSUPPORTED);
    if (runner->silent_replay != NULL && !runner->broken && !(runner->excused & causes)) {
        runner_fail(runner, runner->silent_replay,
                    "no chip got a byte from this capture; if that is intended, allow no-traffic\n",
                    NULL);
    }
}

void steps_begin(struct runner *runner) {
    runner->excused = runner->scenario->allowed;
    enter(runner, &runner->scenario->steps, 1);
}

enum run_state steps_run_until(struct runner *runner, uint64_t t_ns) {
    while (runner->depth > 0 && !runner->broken) {
        struct step_place *place = &runner->places[runner->depth - 1];
        if (place->next < place->list->count) {
            if (runner->board->now_ns >= t_ns) {
                return RUN_GOING;
            }
            run_one(runner, &place->list->steps[place->next], t_ns);
            place->next += runner->wait_end_ns == 0;
        } else if (place->rounds_left > 0) {
            place->rounds_left--;
            place->next = 0;
        } else {
            runner->depth--;
        }
    }
    finish(runner);
    return runner->broken ? RUN_REFUSED : RUN_ENDED;
}
