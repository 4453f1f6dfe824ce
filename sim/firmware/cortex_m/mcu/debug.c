#include "sim/firmware/cortex_m/mcu/debug.h"

#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/core/run.h"

#include <string.h>

enum {
    XPSR = 16,
    MSP,
    PSP,
    PRIMASK,
    BASEPRI,
    FAULTMASK,
    CONTROL,
    FIRST_SINGLE,
    FPSCR = FIRST_SINGLE + 32
};

const char *debug_describe(void *context) {
    static const char *const names[] = {"sp",  "lr",      "pc",      "xpsr",      "msp",
                                        "psp", "primask", "basepri", "faultmask", "control"};
    static char description[4096];
    const struct machine *machine = context;
    struct text text = TEXT_IN(description);
    text_add(&text,
             "<target><architecture>arm</architecture><feature name='org.gnu.gdb.arm.m-profile'>");
    for (uint32_t number = 0; number < FIRST_SINGLE; number++) {
        text_add(&text, "%s",
                 number == MSP ? "</feature><feature name='org.gnu.gdb.arm.m-system'>" : "");
        if (number < SP) {
            text_add(&text, "<reg name='r%u' bitsize='32'/>", number);
        } else {
            text_add(&text, "<reg name='%s' bitsize='32' type='%s'/>", names[number - SP],
                     number == PC   ? "code_ptr"
                     : number == SP ? "data_ptr"
                                    : "uint32");
        }
    }
    // gdb's double registers are pairs of the single ones.
    if (machine->core.kind == CORE_M4F) {
        text_add(&text, "</feature><feature name='org.gnu.gdb.arm.vfp'>");
        for (uint32_t number = 0; number < 16; number++) {
            text_add(&text, "<reg name='d%u' bitsize='64' type='ieee_double'/>", number);
        }
        text_add(&text, "<reg name='fpscr' bitsize='32'/>");
    }
    text_add(&text, "</feature></target>");
    return description;
}

// NULL for a register that is not kept as one word.
static uint32_t *word_of(struct core *core, uint32_t number) {
    if (number == MSP || number == PSP) {
        return (number == PSP) == ((core->control & CONTROL_PROCESS_STACK) != 0) ? &core->r[SP]
                                                                                 : &core->other_sp;
    }
    if (number >= FIRST_SINGLE && number <= FPSCR && core->kind == CORE_M4F) {
        return number == FPSCR ? &core->fpscr : &core->s[number - FIRST_SINGLE];
    }
    return number < XPSR ? &core->r[number] : NULL;
}

size_t debug_get_register(void *context, uint32_t number, uint32_t *value) {
    struct core *core = &((struct machine *)context)->core;
    const uint32_t others[FIRST_SINGLE] = {[XPSR] = core_xpsr(core),
                                           [PRIMASK] = core->primask,
                                           core->basepri,
                                           core->faultmask,
                                           core->control};
    const uint32_t *word = word_of(core, number);
    *value = word != NULL ? *word : others[number % FIRST_SINGLE];
    return word != NULL || number < FIRST_SINGLE ? sizeof *value : 0;
}

void debug_set_register(void *context, uint32_t number, uint32_t value) {
    struct core *core = &((struct machine *)context)->core;
    if (number == PRIMASK) {
        core->primask = value & 1;
    }
    if (number == BASEPRI) {
        core->basepri = (uint8_t)value;
    }
    if (number == FAULTMASK) {
        core->faultmask = value & 1;
    }
    core->sleeping &= number != PC || core->r[PC] == value;
    if (number == XPSR) {
        core_set_xpsr(core, value);
    } else if (word_of(core, number) != NULL) {
        *word_of(core, number) = number == PC ? value & ~1U : value;
    }
}

static uint32_t access_size(uint32_t address, size_t left) {
    return address % 4 == 0 && left >= 4 ? 4 : address % 2 == 0 && left >= 2 ? 2 : 1;
}

// As on a board, reading a peripheral's register may change it. But no time passes, and it is not
// the firmware that polls.
bool debug_read(void *context, uint32_t address, uint8_t *bytes, size_t count) {
    struct machine *machine = context;
    const struct poll poll = machine->poll;
    bool ok = true;
    machine->in_dma = true;
    for (uint32_t done = 0, size = 0; done < count && ok; done += size) {
        uint32_t value = 0;
        size = access_size(address + done, count - done);
        ok = core_peek(&machine->core, address + done, size, &value);
        memcpy(bytes + done, &value, size);
    }
    machine->in_dma = false;
    machine->poll = poll;
    return ok;
}

bool debug_write(void *context, uint32_t address, const uint8_t *bytes, size_t count) {
    struct core *core = &((struct machine *)context)->core;
    bool ok = true;
    if (memory_holds(&core->flash, address, (uint32_t)count)) {
        memcpy(core->flash.bytes + (address - core->flash.base), bytes, count);
        core_forget_code(core, address - core->flash.base, (uint32_t)count);
        return true;
    }
    for (uint32_t done = 0, size = 0; done < count && ok; done += size) {
        uint32_t value = 0;
        size = access_size(address + done, count - done);
        memcpy(&value, bytes + done, size);
        ok = core_poke(core, address + done, size, value);
    }
    return ok;
}
