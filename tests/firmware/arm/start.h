// What every test program has: a start, one handler for all exceptions, and semihosting.
// Include it once.
#ifndef ETSIM_FIRMWARE_ARM_START_H
#define ETSIM_FIRMWARE_ARM_START_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define AT(address) (*(volatile uint32_t *)(address))
#define SYST_CSR AT(0xE000E010)
#define SYST_RVR AT(0xE000E014)
#define ENABLE_IRQ(irq) (AT(0xE000E100 + (irq) / 32 * 4) = 1U << (irq) % 32)

enum { HARD_FAULT = 3, USAGE_FAULT = 6, SVC = 11, PENDSV = 14, SYSTICK = 15, IRQ = 16 };

int main(void);
void handle(uint32_t exception);

static uint32_t semihost(uint32_t call, const void *argument) {
    register uint32_t r0 __asm__("r0") = call;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static inline void print(const char *text) {
    semihost(4, text);
}

static inline void print_number(uint32_t number) {
    char text[12];
    char *at = text + sizeof text;
    *--at = '\0';
    *--at = ' ';
    do {
        *--at = (char)('0' + number % 10);
    } while ((number /= 10) > 0);
    print(at);
}

extern uint32_t data_start[], data_end[], data_load[], bss_end[];

void reset(void) {
#ifdef __ARM_FP
    AT(0xE000ED88) = 0xF << 20;
#endif
    for (volatile uint32_t *word = data_start; word != bss_end; word++) {
        *word = (uintptr_t)word < (uintptr_t)data_end ? data_load[word - data_start] : 0;
    }
    semihost(0x20, (const uint32_t[]){0x20026, (uint32_t)main()});
}

static void any_exception(void) {
    uint32_t exception = 0;
    __asm__ volatile("mrs %0, ipsr" : "=r"(exception));
    handle(exception);
}

void switch_tasks(void) __attribute__((weak));

__attribute__((section(".vectors"), used)) static void (*const vectors[80])(void) = {
    (void (*)(void))0x20001000, reset, [2 ... PENDSV - 1] = any_exception, switch_tasks,
    [SYSTICK... 79] = any_exception};

#endif
