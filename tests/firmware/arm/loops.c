// Four main loops for an STM32F103 at 72 MHz with a tick each millisecond. Each counts on an
// ET1616; LOOP chooses how it waits between two counts.
#include "stm32.h"

enum loop { SLEEPS, POLLS, COUNTS, NEVER_WAITS };

#ifndef LOOP
#define LOOP SLEEPS
#endif

static volatile uint32_t ticks;

void handle(uint32_t exception) {
    ticks += exception == SYSTICK;
}

__attribute__((noinline)) static void set_pins(uint32_t bits) {
    BSRR = bits;
    for (volatile uint32_t i = 0; i < 8; i++) {
    }
}

static void send(uint32_t bits, uint32_t count) {
    set_pins(STB << 16);
    for (; count > 0; count--, bits >>= 1) {
        set_pins(CLK << 16 | (bits & 1 ? DIN : DIN << 16));
        set_pins(CLK);
    }
    set_pins(STB);
}

int main(void) {
    const enum loop loop = LOOP;
    start_part();
    AT(GPIOA) = 0x34334444;
    SYST_RVR = MHZ * 1000 - 1;
    SYST_CSR = 7;
    for (uint32_t count = 0;; count++) {
        const uint32_t start = ticks;
        send(0xC0 | (count % 4 * 2) | (start & 0x7F) << 8, 16);
        send(0x8A, 8);
        while (loop <= POLLS && ticks - start < 100) {
            if (loop == SLEEPS) {
                __asm__ volatile("wfi");
            }
        }
        for (volatile uint32_t i = 0; loop == COUNTS && i < 500000; i++) {
        }
    }
}
