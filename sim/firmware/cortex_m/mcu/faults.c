#include "sim/firmware/cortex_m/mcu/faults.h"

#include "sim/report.h"

enum { UDF = 0xDE };

// Why an access to this address faults.
static const char *explain_address(const struct core *core, uint32_t address, uint32_t sp) {
    enum { NULL_PAGE_SIZE = 0x1000, BELOW_RAM_SIZE = 0x100000, NEAR_SP = 0x400 };
    const uint32_t system_space = 0xE0000000;
    if (address < NULL_PAGE_SIZE) {
        return "probably through a null pointer";
    }
    if (address - core->flash.base < core->flash.size) {
        return "in the flash, which is not being programmed";
    }
    if (core->ram.base - address < BELOW_RAM_SIZE && sp < core->ram.base + NEAR_SP) {
        return "below the RAM: the stack has overflowed";
    }
    return address >= system_space ? "which needs privilege"
                                   : "where the part has no memory or register";
}

static void say_cause(const struct machine *machine, const struct fault *fault, struct text *text) {
    const struct core *core = &machine->core;
    const uint32_t detail = fault->detail;
    switch (fault->cause) {
    case FAULT_FETCH:
        text_add(text, "it jumped to 0x%08X, where there is no code", detail);
        break;
    case FAULT_READ:
    case FAULT_WRITE:
        text_add(text, "it %s 0x%08X, %s", fault->cause == FAULT_READ ? "read" : "wrote to", detail,
                 explain_address(core, detail, fault->sp));
        break;
    case FAULT_STACKING:
    case FAULT_UNSTACKING:
        text_add(text, "the stack pointer, 0x%08X, is outside the RAM%s", detail,
                 detail < core->ram.base ? ": the stack has overflowed" : "");
        break;
    case FAULT_PROTECTED_DATA:
        text_add(text, "it accessed 0x%08X, which the MPU protects", detail);
        break;
    case FAULT_PROTECTED_CODE:
        text_add(text, "it jumped to 0x%08X, where the MPU forbids running code", detail);
        break;
    case FAULT_UNDEFINED:
        if (detail >> 8 == UDF) {
            text_add(text,
                     "it executed UDF, which compilers put in code that must never be reached, "
                     "such as after the use of a null pointer");
        } else {
            text_add(text,
                     "the %s has no instruction 0x%04X; is the firmware built for another core?",
                     machine->part.name, detail);
        }
        break;
    case FAULT_NOT_THUMB:
        text_add(text,
                 "it jumped to the even address 0x%08X, "
                 "probably through a null function pointer or an empty vector",
                 detail);
        break;
    case FAULT_BAD_RETURN:
        text_add(text, "a handler returned with 0x%08X, which does not match its stack frame",
                 detail);
        break;
    case FAULT_NO_FPU:
        text_add(text, "it used the FPU, which %s",
                 core->kind == CORE_M4F ? "is not enabled in CPACR" : "this part does not have");
        break;
    case FAULT_UNALIGNED:
        text_add(text, "it made an unaligned access to 0x%08X", detail);
        break;
    case FAULT_DIVISION:
        text_add(text, "it divided by zero");
        break;
    case FAULT_BREAKPOINT:
        text_add(text, "it executed BKPT with no debugger attached");
        break;
    case FAULT_SVC:
        text_add(text, "it executed SVC while the SVC exception was masked");
        break;
    }
}

void faults_say(struct machine *machine, const struct fault *fault, uint64_t t_ns,
                struct text *text) {
    static const char *const names[] = {[EXCEPTION_NONE] = "Lock-up",
                                        [EXCEPTION_HARD_FAULT] = "HardFault",
                                        [EXCEPTION_MEMORY_FAULT] = "MemManage fault",
                                        [EXCEPTION_BUS_FAULT] = "BusFault",
                                        [EXCEPTION_USAGE_FAULT] = "UsageFault"};
    char lines[4096];
    struct text source = TEXT_IN(lines);
    text_add(text, "%s at %s, at address 0x%08X: ", names[fault->taken], time_format(t_ns).text,
             fault->pc);
    say_cause(machine, fault, text);
    text_add(text, "\n");
    if (origins_are_known(machine->origins)) {
        origins_add_source(machine->origins, &fault->path, &source);
    }
    report_say_source(text, "    ", lines);
}
