#include "sim/firmware/arm/semihosting.h"

#include <string.h>

enum request {
    SYS_OPEN = 0x01,
    SYS_CLOSE,
    SYS_WRITEC,
    SYS_WRITE0,
    SYS_WRITE,
    SYS_READ,
    SYS_ISTTY = 0x09,
    SYS_SEEK,
    SYS_FLEN = 0x0C,
    SYS_CLOCK = 0x10,
    SYS_TIME,
    SYS_ERRNO = 0x13,
    SYS_HEAPINFO = 0x16,
    SYS_EXIT = 0x18,
    SYS_EXIT_EXTENDED = 0x20,
};
enum { CONSOLE = 1, FEATURES = 2, APPLICATION_EXIT = 0x20026, TEXT_MAX = 1 << 20 };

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
        firmware_print(machine->output, (uint8_t)peek(&machine->core, address + i, 1));
    }
    return 0;
}

static uint32_t answer(struct semihosting *semihosting, struct machine *machine, enum request call,
                       uint32_t block) {
    struct core *core = &machine->core;
    const uint32_t arguments[] = {peek(core, block, 4), peek(core, block + 4, 4),
                                  peek(core, block + 8, 4)};
    switch (call) {
    case SYS_OPEN:
        return open_file(semihosting, core, arguments[0]);
    case SYS_WRITEC:
    case SYS_WRITE0:
        return print(machine, block, call == SYS_WRITEC ? 1 : TEXT_MAX, call == SYS_WRITE0);
    case SYS_WRITE:
        return print(machine, arguments[1], arguments[2], false);
    case SYS_READ:
        return read_file(semihosting, core, arguments);
    case SYS_ISTTY:
        return arguments[0] == CONSOLE;
    case SYS_SEEK:
        semihosting->features_read = arguments[1];
        return 0;
    case SYS_FLEN:
        return arguments[0] == FEATURES ? sizeof features - 1 : 0;
    case SYS_CLOCK:
    case SYS_TIME:
        return (uint32_t)(machine_ns(machine, core->cycles) /
                          (call == SYS_CLOCK ? 10 * NS_PER_MS : NS_PER_S));
    case SYS_EXIT:
    case SYS_EXIT_EXTENDED:
        semihosting->exited = true;
        semihosting->status = call == SYS_EXIT                   ? block != APPLICATION_EXIT
                              : arguments[0] != APPLICATION_EXIT ? 1
                                                                 : arguments[1];
        return 0;
    case SYS_CLOSE:
    case SYS_ERRNO:
    case SYS_HEAPINFO: // left as it is, the C library keeps to the linker's
        return 0;
    }
    return UINT32_MAX;
}

void semihosting_serve(struct semihosting *semihosting, struct machine *machine) {
    machine->core.r[0] = answer(semihosting, machine, machine->core.r[0], machine->core.r[1]);
}
