#include "frontend/cli/hosts.h"

#include "sim/firmware/avr/host.h"
#include "sim/firmware/cortex_m/host.h"
#include "sim/firmware/gdb.h"
#include "sim/firmware/linux/host.h"
#include "sim/firmware/probe.h"

static firmware_starter *const starters[] = {[FIRMWARE_AVR] = avr_host_start,
                                             [FIRMWARE_ARM] = arm_host_start,
                                             [FIRMWARE_PROGRAM] = linux_host_start};

static bool is_wired(const struct wiring *wiring, const struct board_config *board) {
    bool wired = board->chip_count > 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        wired &= (board_config_nets(board, i) & ~wiring->connected) == 0;
    }
    return wired;
}

bool hosts_find_wiring(struct firmware_spec *spec, struct setup *setup, uint64_t end_ns,
                       char wires[WIRES_SIZE], struct firmware_listener listener,
                       struct error *crash, struct error *error) {
    struct wiring given = wiring_none();
    struct probe_result found;
    const char *chips[BOARD_CHIPS_MAX];
    char flags[2 * WIRES_SIZE];
    struct text text = text_over(wires, WIRES_SIZE);
    if (!wiring_parse(&given, spec->wires, error)) {
        return false;
    }
    if (is_wired(&given, &setup->board)) {
        return true;
    }
    if (!probe_firmware(starters[spec->kind], spec, &setup->board, end_ns, &found, error)) {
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
    return found.chip_count == 0 || setup_from_words(setup, chips, found.chip_count, error);
}

static bool show(void *context) {
    struct session *session = context;
    return session_show(session, session->paced && session->options->view);
}

static uint64_t wall_ns(void *session) {
    return session_wall_ns(session);
}

bool hosts_start(struct firmware *firmware, const struct firmware_spec *spec,
                 struct session *session, uint32_t i2c_hz, FILE *output, bool real_time,
                 struct firmware_listener listener, struct error *error) {
    const struct options *options = session->options;
    const struct firmware_site site = {
        .board = &session->board,
        .output = output,
        .i2c_hz = i2c_hz,
        .pacer = {real_time, show, wall_ns, session, session->viewer.id},
        .listener = listener,
        .tape = options->view ? session->tape : NULL,
        .is_debugged = options->gdb_port != UINT64_MAX};
    if (!starters[spec->kind](firmware, spec, &site, error)) {
        return false;
    }
    const bool ok =
        firmware_set(firmware, spec->settings, error) &&
        (!site.is_debugged || gdb_attach(firmware, &site, (uint16_t)options->gdb_port,
                                         options->view || options->for_ns != TIME_NEVER, error));
    if (!ok) {
        firmware->close(firmware->context);
    }
    return ok;
}

void hosts_stop(const struct firmware *firmware) {
    firmware->conclude(firmware->context);
    firmware->close(firmware->context);
}
