// The core's own parts on an STM32F103: priorities, tasks, faults that are handled, bit-banding and
// cycle counts. Then the ADC and the watchdog.
#include "stm32.h"

#define PEND_IRQ(irq) (AT(0xE000E200) = 1 << (irq))
#define PRIORITY(irq) (*(volatile uint8_t *)(0xE000E400 + (irq)))
#define CYCLES AT(0xE0001004)
#define YIELD() __asm__ volatile("svc 0" ::: "memory")

static uint32_t stacks[2][128] __attribute__((aligned(8)));
uint32_t *other_task;

__attribute__((naked)) void switch_tasks(void) {
    __asm__("mrs r0, psp; stmdb r0!, {r4-r11}; ldr r1, =other_task; ldr r2, [r1]; str r0, [r1]\n"
            "ldmia r2!, {r4-r11}; msr psp, r2; bx lr");
}

void handle(uint32_t exception) {
    if (exception == SVC) {
        AT(0xE000ED04) = 1 << 28;
    } else if (exception == USAGE_FAULT) {
        print(AT(0xE000ED28) == 1 << 25 ? "zero " : "other ");
        AT(0xE000ED14) &= ~0x10U;
    } else {
        print_number(exception - IRQ);
        if (exception == IRQ + 1) {
            PEND_IRQ(2);
            PEND_IRQ(3);
            print("end ");
        }
    }
}

static void second_task(void) {
    for (uint32_t count = 20;; count++) {
        print_number(count);
        YIELD();
    }
}

__attribute__((noinline)) static void first_task(void) {
    stacks[1][126] = (uintptr_t)second_task;
    stacks[1][127] = 1 << 24;
    other_task = &stacks[1][112];
    for (uint32_t count = 10; count < 12; count++) {
        print_number(count);
        YIELD();
    }
}

static void run_tasks(void) {
    __asm__ volatile(
        "msr psp, %0; msr control, %1; isb; blx %2; movs r0, #0; msr control, r0; isb" ::"r"(
            &stacks[0][128]),
        "r"(2), "r"(first_task)
        : "r0", "r1", "r2", "r3", "r12", "lr", "memory");
}

// Less the second read of the counter, which takes 2.
#define PRINT_CYCLES(code)                                                                         \
    do {                                                                                           \
        uint32_t before = 0;                                                                       \
        uint32_t after = 0;                                                                        \
        __asm__ volatile("movs r0, #100; ldr %0, [%2];" code "; ldr %1, [%2]"                      \
                         : "=&l"(before), "=l"(after)                                              \
                         : "l"(&CYCLES)                                                            \
                         : "r0", "r1", "r2", "cc");                                                \
        print_number(after - before - 2);                                                          \
    } while (0)

int main(void) {
    static volatile uint32_t word = 0;
    if (AT(RCC + 0x24) & 1 << 29) {
        print("bitten\n");
        return 0;
    }
    PRIORITY(1) = 0x80;
    PRIORITY(2) = 0xC0;
    PRIORITY(3) = 0x40;
    AT(0xE000E100) = 0x0E;
    PEND_IRQ(1);
    run_tasks();
    AT(0xE000ED24) = 1 << 18;
    AT(0xE000ED14) |= 0x10;
    __asm__ volatile("udiv r0, r0, %0" ::"r"(word) : "r0", "memory");
    AT(0x22000000 + ((uintptr_t)&word - 0x20000000) * 32 + 4 * 5) = 1;
    print_number(word);
    AT(0xE000EDFC) = 1 << 24;
    AT(0xE0001000) = 1;
    PRINT_CYCLES("nop; nop; muls r0, r0; mla r0, r0, r0, r0");
    PRINT_CYCLES("push {r0-r2}; pop {r0-r2}");
    PRINT_CYCLES("1: subs r0, #1; bne 1b");
    start_part();
    PRINT_CYCLES("1: subs r0, #1; bne 1b");
    AT(0x40012434) = 3;
    AT(0x40012408) = 1;
    AT(0x40012408) = 1;
    while (!(AT(0x40012400) & 2)) {
    }
    print_number(AT(0x4001244C));
    AT(0x40003000) = 0xCCCC;
    for (;;) {
    }
}
