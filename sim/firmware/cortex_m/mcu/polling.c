#include "sim/firmware/cortex_m/mcu/polling.h"

#include "sim/firmware/cortex_m/core/memory.h"

#include <string.h>

enum { POLLING_SAID_MS = 50, POLLING_NOTED_MS = 1, FEW_READS = 3 };

static void report_polling(struct machine *machine, bool gave_up) {
    const uint32_t address = machine->poll.address;
    const struct peripheral *peripheral = machine->poll.peripheral;
    char function[96];
    char cause[200];
    origins_function(machine->origins, machine->poll.path.addresses[0], function, sizeof function);
    if (peripheral != NULL) {
        text_format(cause, sizeof cause,
                    "The clock of %s is off, so it reads 0. Turn the clock on first",
                    peripheral->unit->name);
    } else {
        text_format(cause, sizeof cause,
                    "etsim does not model that register, so it never changes. "
                    "Give it the value that the firmware waits for, with --set 0x%08X=VALUE",
                    address);
    }
    origins_report(machine->origins,
                   (struct finding_key){FINDING_STUCK_POLLING, OF_FIRMWARE,
                                        (uint8_t)(address >> 2 ^ address >> 10), gave_up},
                   machine->poll.since_ns, machine->poll.path,
                   "The firmware %s polling 0x%08X for %s, in %s. %s.",
                   gave_up ? "was" : "is stuck: it has been", address,
                   time_format_short(machine->poll.last_ns - machine->poll.since_ns).text, function,
                   cause);
}

static bool lasted(const struct poll *poll, uint64_t ms) {
    return poll->address != 0 && poll->reads > FEW_READS &&
           poll->last_ns - poll->since_ns >= ms * NS_PER_MS;
}

static void keep_if_lasting(struct machine *machine) {
    if (lasted(&machine->poll, POLLING_NOTED_MS)) {
        machine->ended_poll = machine->poll;
    }
}

void polling_note_read(struct machine *machine, uint32_t address,
                       const struct peripheral *unclocked) {
    struct poll *poll = &machine->poll;
    const uint64_t now_ns = machine_ns(machine, machine->now);
    if (poll->address != address || now_ns - poll->last_ns > NS_PER_S) {
        keep_if_lasting(machine);
        *poll = (struct poll){.address = address,
                              .peripheral = unclocked,
                              .exception = machine->core.exception,
                              .since_ns = now_ns};
    }
    poll->last_ns = now_ns;
    poll->path = machine_path(machine);
    poll->reads++;
}

void polling_end(struct machine *machine) {
    if (machine->poll.exception == machine->core.exception) {
        if (lasted(&machine->poll, POLLING_SAID_MS)) {
            report_polling(machine, true);
        }
        keep_if_lasting(machine);
        machine->poll.address = 0;
    }
}

// A branch to itself, or to a NOP just before it.
static bool is_in_empty_loop(struct core *core) {
    enum { B_SELF = 0xE7FE, B_BACK = 0xE7FD, NOP = 0xBF00, MOV_R8_R8 = 0x46C0 };
    uint32_t code[3] = {0}; // before the PC, at it, and after it
    for (uint32_t i = 0;
         i < COUNT_OF(code) && memory_holds(&core->flash, core->r[PC] - 2, sizeof code); i++) {
        core_peek(core, core->r[PC] - 2 + 2 * i, 2, &code[i]);
    }
    const uint32_t *pair = code[1] == B_BACK ? code : code + 1;
    return code[1] == B_SELF || ((pair[0] == NOP || pair[0] == MOV_R8_R8) && pair[1] == B_BACK);
}

// An empty loop is also how correct firmware leaves the work to its interrupts, or ends. So there
// must be another sign: the name of an error handler, or that an exception is being handled.
static void report_if_stopped(struct machine *machine) {

    struct core *core = &machine->core;
    const struct poll *poll = &machine->ended_poll;
    char function[96];
    char more[240];
    struct text text = TEXT_IN(more);
    origins_function(machine->origins, core->r[PC] | 1, function, sizeof function);
    const bool is_error_handler =
        text_matches("*error*handler*", function) || text_matches("*assert*", function);
    const bool gave_up = poll->address != 0 && (is_error_handler || core->primask);
    if (!is_in_empty_loop(core) ||
        !(is_error_handler || gave_up || core->exception != EXCEPTION_NONE)) {
        return;
    }
    if (gave_up) {
        text_add(&text, " Before that it waited %s for 0x%08X, %s.",
                 time_format_short(poll->last_ns - poll->since_ns).text, poll->address,
                 poll->peripheral != NULL
                     ? "whose peripheral has no clock"
                     : "which etsim does not model; --set can give it a value");
    } else if (core->exception >= EXCEPTION_FIRST_IRQ) {
        text_add(&text, " It is handling IRQ %u, which may have no handler of its own.",
                 core->exception - EXCEPTION_FIRST_IRQ);
    } else if (core->exception != EXCEPTION_NONE) {
        text_add(&text, " It is handling exception %u%s, which may have no handler of its own.",
                 core->exception, core->exception == EXCEPTION_SYSTICK ? " (SysTick)" : "");
    }
    machine_report(machine, FINDING_FIRMWARE_STOPPED, 0, false,
                   "The firmware has stopped in an endless loop in %s.%s", function, more);
}

// Loops are skipped, so the last read may be as old as the last event.
void polling_conclude(struct machine *machine) {
    struct poll *poll = &machine->poll;
    bool still = false;
    for (uint32_t i = 0; i < 256 && poll->address != 0 && !still &&
                         machine->core.stop == STOP_NONE && !machine->core.sleeping;
         i++) {
        const uint64_t reads = poll->reads;
        machine_run(machine, machine->core.cycles + 1);
        still = poll->reads != reads;
    }
    if (lasted(poll, POLLING_SAID_MS) || (still && poll->last_ns - poll->since_ns >= NS_PER_MS)) {
        report_polling(machine, !still);
    }
    keep_if_lasting(machine);
    report_if_stopped(machine);
}
