#include "sim/run/find_board.h"

#include "sim/firmware/find_wiring.h"

static bool is_wired(const struct wiring *wiring, const struct board_config *board) {
    bool wired = board->chip_count > 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        wired &= (board_config_nets(board, i) & ~wiring->connected) == 0;
    }
    return wired;
}

// The search finds one bus of each kind, and takes it as bus 1.
static bool check_further_buses(const struct wiring *given, const struct board_config *board,
                                struct firmware_listener listener, struct error *error) {
    const uint64_t further_nets = ALL_NETS & ~(BIT64(LINE_COUNT) - 1);
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const uint64_t missing = board_config_nets(board, i) & further_nets & ~given->connected;
        if (missing != 0) {
            return fail(error,
                        "%s is on bus %u, and etsim finds only the pins of bus 1; "
                        "name the pin of %s with --wire",
                        board->chips[i].id, board->chips[i].bus_number + 1U,
                        net_name((uint32_t)__builtin_ctzll(missing)).text);
        }
    }
    if (board->chip_count == 0 && (given->connected & further_nets)) {
        listener.note(
            listener.context,
            "etsim looks for chips only on bus 1; if another bus has one, name all chips, "
            "as in --chip TYPE,bus=2");
    }
    return true;
}

static void say_doubts(const struct found_wiring *found, struct firmware_listener listener) {
    char line[2 * WIRES_SIZE];
    struct text text = TEXT_IN(line);
    if (found->chip_count == 0 && found->likely.connected != found->wiring.connected) {
        text_add(&text, "there is a 3-wire bus, but its traffic does not look like an ET1616's; "
                        "to check it as one, try --chip et1616 --wire ");
        wiring_say(&found->likely, &text);
        listener.note(listener.context, line);
    }
    if (found->ran_out_of_room) {
        listener.note(listener.context, "the pins changed too often to search all of the run, "
                                        "so a chip may have been missed; name it, "
                                        "as in --chip et1616 --wire stb=PA4,clk=PA5,din=PA7");
    }
}

bool find_board_of_firmware(struct firmware_spec *spec, struct setup *setup, uint64_t end_ns,
                            char wires[WIRES_SIZE], struct firmware_listener listener,
                            struct error *crash, struct error *error) {
    struct wiring given = wiring_none();
    struct found_wiring found;
    const char *chips[BOARD_CHIPS_MAX];
    char flags[2 * WIRES_SIZE];
    struct text text = text_over(wires, WIRES_SIZE);
    if (!wiring_parse(&given, spec->wires, error)) {
        return false;
    }
    if (is_wired(&given, &setup->board)) {
        return true;
    }
    if (!check_further_buses(&given, &setup->board, listener, error)) {
        return false;
    }
    if (!find_wiring(spec, &setup->board, end_ns, &found, error)) {
        return false;
    }
    *crash = found.crash;
    wiring_say(&found.wiring, &text);
    spec->wires = wires;
    text = TEXT_IN(flags);
    text_add(&text, "from what the firmware does, taking");
    for (size_t i = 0; i < found.chip_count; i++) {
        chips[i] = found.chips[i].text;
        text_add(&text, " --chip %s", chips[i]);
    }
    text_add(&text, " --wire %s", wires);
    if (found.found_lines || found.chip_count > 0) {
        listener.note(listener.context, flags);
    }
    say_doubts(&found, listener);
    return found.chip_count == 0 || setup_from_words(setup, chips, found.chip_count, error);
}
