// Windows has no signal for this. A second thread stops the first, and makes it call the handler.
#include "bus/base/windows/win32.h"

static struct {
    HANDLE thread;
    uint32_t period_ms;
    void (*handler)(void);
    CONTEXT resumed;
    volatile bool is_in_handler;
} interrupt;

static void call_and_resume(void) {
    CONTEXT resumed = interrupt.resumed;
    interrupt.handler();
    interrupt.is_in_handler = false;
    RtlRestoreContext(&resumed, NULL);
}

// Anywhere else it may be waiting, or hold a lock of the C library.
static bool is_in_program(DWORD64 address) {
    MEMORY_BASIC_INFORMATION region;
    return VirtualQuery((const void *)address, &region, sizeof region) > 0 &&
           region.AllocationBase == GetModuleHandleW(NULL);
}

static void divert(void) {
    // The callee may use 32 bytes above its return address, and expects the stack 8 off from 16.
    enum { CLEARANCE = 64, ALIGNMENT = 16, RETURN_ADDRESS = 8 };
    CONTEXT context = {.ContextFlags = CONTEXT_FULL};
    if (GetThreadContext(interrupt.thread, &context) && !interrupt.is_in_handler &&
        is_in_program(context.Rip)) {
        interrupt.resumed = context;
        context.Rsp = (context.Rsp - CLEARANCE) / ALIGNMENT * ALIGNMENT - RETURN_ADDRESS;
        context.Rip = (DWORD64)call_and_resume;
        interrupt.is_in_handler = SetThreadContext(interrupt.thread, &context);
    }
}

static DWORD WINAPI watch(void *unused) {
    (void)unused;
    for (Sleep(interrupt.period_ms); SuspendThread(interrupt.thread) != (DWORD)-1;
         Sleep(interrupt.period_ms)) {
        divert();
        ResumeThread(interrupt.thread);
    }
    return 0;
}

void os_interrupt_computing(uint32_t period_ms, void (*handler)(void)) {
    interrupt.period_ms = period_ms;
    interrupt.handler = handler;
    if (interrupt.thread == NULL) {
        interrupt.thread = OpenThread(THREAD_ALL_ACCESS, FALSE, GetCurrentThreadId());
        CloseHandle(CreateThread(NULL, 0, watch, NULL, 0, NULL));
    }
}
