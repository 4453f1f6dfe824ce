#include "sim/firmware/cortex_m/mcu/reset_loop.h"

enum { RESETS_OF_A_LOOP = 3, RESETS_RUN = 1000 };

bool reset_loop_note(struct reset_loop *loop, const struct machine *machine) {
    const uint64_t now_ns = machine_ns(machine, machine->core.cycles);
    const uint64_t period_ns = now_ns - loop->last_ns;
    const struct call_path path = machine_path(machine);
    if (path.addresses[0] != loop->path.addresses[0] || period_ns > 2 * loop->period_ns ||
        2 * period_ns < loop->period_ns) {
        *loop = (struct reset_loop){.first_ns = now_ns, .path = path};
    }
    loop->last_ns = now_ns;
    loop->period_ns = period_ns;
    return ++loop->count >= RESETS_RUN;
}

void reset_loop_conclude(const struct reset_loop *loop, struct machine *machine) {
    if (loop->count >= RESETS_OF_A_LOOP &&
        machine_ns(machine, machine->core.cycles) - loop->last_ns <= 2 * loop->period_ns) {
        origins_report(machine->origins,
                       (struct finding_key){FINDING_RESET_LOOP, OF_FIRMWARE, 0, false},
                       loop->first_ns, loop->path,
                       "The firmware is in a reset loop: it has reset the processor %u times, "
                       "each time %s after starting.%s",
                       loop->count, time_format_short(loop->period_ns).text,
                       loop->count >= RESETS_RUN ? " etsim stopped running it." : "");
    }
}
