#include "sim/firmware/avr/machine.h"

#include <string.h>

uint64_t machine_now_ns(const struct machine *machine) {
    const uint64_t cycle = machine->edge_cycle != 0 ? machine->edge_cycle : machine->avr->cycle;
    return machine->origin_ns +
           time_of_index(cycle - min_u64(cycle, machine->origin_cycle), machine->avr->frequency);
}

uint64_t machine_cycle_of(const struct machine *machine, uint64_t t_ns) {
    const uint128 since_ns = t_ns - min_u64(t_ns, machine->origin_ns);
    return machine->origin_cycle +
           (uint64_t)((since_ns * machine->avr->frequency + NS_PER_S - 1) / NS_PER_S);
}

// The list is newest first.
avr_io_t *machine_module(const struct machine *machine, const char *kind) {
    avr_io_t *found = NULL;
    for (avr_io_t *module = machine->avr->io_port; module != NULL; module = module->next) {
        if (strcmp(module->kind, kind) == 0) {
            found = module;
        }
    }
    return found;
}

void machine_take_writes(struct machine *machine, avr_io_addr_t address, avr_io_write_t writer) {
    machine->avr->io[AVR_DATA_TO_IO(address)].w.c = writer;
    machine->avr->io[AVR_DATA_TO_IO(address)].w.param = machine;
}

void machine_raise(struct machine *machine, enum finding_code code, enum machine_rule rule,
                   const char *message) {
    origins_report(&machine->origins, (struct finding_key){code, OF_FIRMWARE, (uint8_t)rule, false},
                   machine_now_ns(machine), machine_call_path(machine), "%s", message);
}
