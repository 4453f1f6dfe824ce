#include "sim/firmware/cortex_m/stm32/flash_cells.h"

#include "sim/firmware/cortex_m/core/run.h"
#include "sim/firmware/cortex_m/stm32/clock_limits.h"

#include <string.h>

enum { RULE_UNERASED, RULE_REFUSED };

// A cache is taken to hold every loop. Prefetching hides the wait for the next line, but it keeps
// the flash busy: on the F1 and F3, a jump or a constant first waits for a fetch that is under way.
void flash_set_timing(struct machine *machine, struct flash_timing timing) {
    enum { NARROW_LINE = 8 };
    const uint8_t waits = machine->part.no_waits ? 0 : timing.wait_states;
    const uint8_t code_waits = timing.caches_code ? 0 : waits;
    const uint8_t is_busy = code_waits > 0 && timing.prefetches &&
                            timing.line_size == NARROW_LINE && core_is_v7(&machine->core);
    machine->wait_states = timing.wait_states;
    core_set_waits(&machine->core,
                   (struct flash_waits){.jump = code_waits + is_busy,
                                        .next_line = timing.prefetches ? 0 : code_waits,
                                        .dense_line = is_busy && waits > 1,
                                        .data = timing.caches_data ? 0 : waits + is_busy,
                                        .line_size = timing.line_size});
    clock_limits_check_core(machine);
}

void flash_erase(struct peripheral *self, uint64_t offset, uint32_t size) {
    struct core *core = &self->machine->core;
    if (offset + size <= core->flash.size) {
        memset(core->flash.bytes + offset, self->unit->kind->erases_to_zero ? 0 : 0xFF, size);
        core_forget_code(core, (uint32_t)offset, size);
    }
}

void flash_store(struct peripheral *self, uint32_t offset, uint32_t size, uint64_t value) {
    memcpy(self->machine->core.flash.bytes + offset, &value, size);
    core_forget_code(&self->machine->core, offset, size);
}

uint64_t flash_load(const struct peripheral *self, uint32_t offset, uint32_t size) {
    uint64_t value = 0;
    memcpy(&value, self->machine->core.flash.bytes + offset, size);
    return value;
}

void flash_report_unerased(const struct peripheral *self, uint32_t offset, const char *result) {
    machine_report(self->machine, FINDING_FLASH_ERROR, RULE_UNERASED, false,
                   "The flash at 0x%08X was programmed, but it was not erased, so %s. "
                   "Erase its page or sector first.",
                   self->machine->core.flash.base + offset, result);
}

void flash_report_refused(const struct peripheral *self, uint32_t offset, const char *why) {
    machine_report(self->machine, FINDING_FLASH_ERROR, RULE_REFUSED, false,
                   "A write to the flash at 0x%08X was lost: %s.",
                   self->machine->core.flash.base + offset, why);
}
