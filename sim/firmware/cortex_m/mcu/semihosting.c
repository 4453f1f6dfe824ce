#include "sim/firmware/cortex_m/mcu/semihosting.h"
#include "sim/firmware/cortex_m/core/memory.h"

#include <string.h>

enum request {
    CALL_OPEN = 0x01,
    CALL_CLOSE,
    CALL_WRITEC,
    CALL_WRITE0,
    CALL_WRITE,
    CALL_READ,
    CALL_ISTTY = 0x09,
    CALL_SEEK,
    CALL_FLEN = 0x0C,
    CALL_CLOCK = 0x10,
    CALL_TIME,
    CALL_ERRNO = 0x13,
    CALL_HEAPINFO = 0x16,
    CALL_EXIT = 0x18,
    CALL_EXIT_EXTENDED = 0x20,
};
enum {
    CONSOLE = 1,
    FEATURES = 2,
    APPLICATION_EXIT = 0x20026,
    TEXT_MAX = 1 << 20,
    BYTES_PER_S = 1000000
};

// Says that an exit has a status, and that there is a standard error.
static const char features[] = "SHFB\3";

static uint32_t peek(struct core *core, uint32_t address, uint32_t size) {
    uint32_t value = 0;
    return core_peek(core, address, size, &value) ? value : 0;
}

static uint32_t open_file(struct semihosting *semihosting, struct core *core, uint32_t address) {
    char name[32] = "";
    for (uint32_t i = 0; i + 1 < sizeof name; i++) {
        name[i] = (char)peek(core, address + i, 1);
    }
    semihosting->features_read = 0;
    return strcmp(name, ":tt") == 0                     ? CONSOLE
           : strcmp(name, ":semihosting-features") == 0 ? FEATURES
                                                        : UINT32_MAX;
}

// Returns how many bytes were not read.
static uint32_t read_file(struct semihosting *semihosting, struct core *core,
                          const uint32_t *arguments) {
    uint32_t done = 0;
    for (; arguments[0] == FEATURES && done < arguments[2] &&
           semihosting->features_read < sizeof features - 1;
         done++) {
        core_poke(core, arguments[1] + done, 1, (uint8_t)features[semihosting->features_read++]);
    }
    return arguments[2] - done;
}

static uint32_t print(struct machine *machine, uint32_t address, uint32_t count, bool to_zero) {
    for (uint32_t i = 0;
         i < min_u64(count, TEXT_MAX) && (!to_zero || peek(&machine->core, address + i, 1) != 0);
         i++) {
        console_print(&machine->output, (uint8_t)peek(&machine->core, address + i, 1));
        machine->core.cycles += max_u64(1, machine->hz / BYTES_PER_S);
    }
    return 0;
}

static uint32_t answer(struct semihosting *semihosting, struct machine *machine, enum request call,
                       uint32_t block) {
    struct core *core = &machine->core;
    const uint32_t arguments[] = {peek(core, block, 4), peek(core, block + 4, 4),
                                  peek(core, block + 8, 4)};
    switch (call) {
    case CALL_OPEN:
        return open_file(semihosting, core, arguments[0]);
    case CALL_WRITEC:
    case CALL_WRITE0:
        return print(machine, block, call == CALL_WRITEC ? 1 : TEXT_MAX, call == CALL_WRITE0);
    case CALL_WRITE:
        return print(machine, arguments[1], arguments[2], false);
    case CALL_READ:
        return read_file(semihosting, core, arguments);
    case CALL_ISTTY:
        return arguments[0] == CONSOLE;
    case CALL_SEEK:
        semihosting->features_read = arguments[1];
        return 0;
    case CALL_FLEN:
        return arguments[0] == FEATURES ? sizeof features - 1 : 0;
    case CALL_CLOCK:
    case CALL_TIME:
        return (uint32_t)(machine_ns(machine, core->cycles) /
                          (call == CALL_CLOCK ? 10 * NS_PER_MS : NS_PER_S));
    case CALL_EXIT:
    case CALL_EXIT_EXTENDED:
        semihosting->exited = true;
        semihosting->status = call == CALL_EXIT                  ? block != APPLICATION_EXIT
                              : arguments[0] != APPLICATION_EXIT ? 1
                                                                 : arguments[1];
        return 0;
    case CALL_CLOSE:
    case CALL_ERRNO:
    case CALL_HEAPINFO: // left as it is, the C library keeps to the linker's
        return 0;
    }
    return UINT32_MAX;
}

void semihosting_serve(struct semihosting *semihosting, struct machine *machine) {
    machine->core.r[0] = answer(semihosting, machine, machine->core.r[0], machine->core.r[1]);
}
