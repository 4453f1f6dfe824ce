// Any edges, bytes and power cuts at any time. The engines must agree on the outcome.
#include "bus/protocols/i2c/controller.h"
#include "bus/protocols/three_wire/controller.h"
#include "sim/scenario/setup.h"

#include <stdlib.h>
#include <string.h>

enum { TICKED_MS_MAX = 30 };

static void act(struct board *board, uint8_t action, uint8_t value) {
    struct controller i2c = controller_make(board_port(board, 0), BUS_I2C, 400000, board->now_ns);
    struct controller three_wire =
        controller_make(board_port(board, 0), BUS_THREE_WIRE, 1000000, board->now_ns);
    i2c.sda = board->driven & SDA_BIT;
    if (action % 8 <= 1) {
        board_drive(board, board->now_ns + (uint64_t)action * action, 0x3F, value);
    } else if (action % 8 == 2) {
        i2c_send_part(
            &i2c, &(struct i2c_part){chip_address(&board->chips[action / 8 % 4]), &value, NULL, 1});
    } else if (action % 8 <= 4) {
        i2c_bits(&i2c, value);
        i2c_bit(&i2c, true);
    } else if (action % 8 == 5) {
        three_wire_byte(&three_wire, value);
    } else if (action % 8 == 6) {
        board_advance(board, board->now_ns + (uint64_t)value * action * 100);
    } else {
        board_set_power(board, value % board->chip_count, action & 8);
    }
}

// So that no edge takes the board's short way.
static void forget_listener(void *board, const struct board_input *input) {
    (void)input;
    ((struct board *)board)->sole_listener = NO_CHIP;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct setup setup;
    static struct board boards[2];
    struct error error;
    if (setup.board.chip_count == 0) {
        setup_from_words(
            &setup,
            (const char *[]){"et6142,line_capacitance_pf=50", "et6296y,osc_error_pct=7",
                             "et6296y,addr_pin=vdd,sync_from=et6296y", "et6037", "et1616"},
            5, &error);
    }
    for (struct board *board = boards; board < boards + 2; board++) {
        board_init(board, &setup.board);
        board->engine = board == boards ? ENGINE_FAST : ENGINE_TICK;
        if (board->engine == ENGINE_TICK) {
            board->tap = (struct board_tap){forget_listener, board, 0};
        }
        for (size_t i = 0; i + 1 < count && board->now_ns < TICKED_MS_MAX * NS_PER_MS; i += 2) {
            act(board, bytes[i], bytes[i + 1]);
        }
        board_conclude(board, ALL_FINDINGS);
    }
    if (boards[0].nets != boards[1].nets ||
        boards[0].findings.codes_seen != boards[1].findings.codes_seen) {
        abort();
    }
    for (uint32_t i = 0; i < setup.board.chip_count; i++) {
        if (memcmp(chip_charge(&boards[0].chips[i]), chip_charge(&boards[1].chips[i]),
                   board_config_model(&setup.board, i)->led_count * sizeof(uint128)) != 0) {
            abort();
        }
    }
    return 0;
}
