// The ways in which real firmware waits, on an STM32F103 at 72 MHz. Each sends to an ET1616; SHAPE
// chooses what it does between the edges or between the frames.
#include "stm32.h"

enum shape { SYSTICK_DELAY, TIMER_DELAY, COUNTED_DELAY, POLLING_MAIN_LOOP };

#ifndef SHAPE
#define SHAPE SYSTICK_DELAY
#endif

enum { EDGE_US = 10, FRAME_MS = 100, TASKS = 6 };
enum { TIMER_UPDATE = TIM3 + 0x14, TIMER_COUNT = TIM3 + 0x24, TIMER_PRESCALER = TIM3 + 0x28 };

static const enum shape shape = SHAPE;
static volatile uint32_t ticks;
static volatile uint32_t requests[TASKS];

void handle(uint32_t exception) {
    ticks += exception == SYSTICK;
}

__attribute__((noinline)) static void delay_us(uint32_t us) {
    if (shape == SYSTICK_DELAY) {
        wait_us(us);
    } else if (shape == TIMER_DELAY) {
        AT(TIMER_COUNT) = 0;
        while (AT(TIMER_COUNT) < us) {
        }
    } else {
        for (volatile uint32_t i = 0; i < us; i++) {
            for (volatile uint32_t j = 0; j < 5; j++) {
            }
        }
    }
}

static void set_pins(uint32_t bits) {
    BSRR = bits;
    delay_us(EDGE_US);
}

static void send(uint32_t bits, uint32_t count) {
    set_pins(STB << 16);
    for (; count > 0; count--, bits >>= 1) {
        set_pins(CLK << 16 | (bits & 1 ? DIN : DIN << 16));
        set_pins(CLK);
    }
    set_pins(STB);
}

__attribute__((noinline)) static uint32_t now_ms(void) {
    return ticks;
}

__attribute__((noinline)) static void poll_task(uint32_t task, uint32_t start) {
    if (requests[task] != 0 || !(AT(GPIOA + 0x08) & 1) || now_ms() - start > 2 * FRAME_MS) {
        print("unexpected");
    }
}

static void poll_until_next_frame(void) {
    const uint32_t start = now_ms();
    while (now_ms() - start < FRAME_MS) {
        for (uint32_t task = 0; task < TASKS; task++) {
            poll_task(task, start);
        }
    }
}

int main(void) {
    start_part();
    AT(GPIOA) = 0x34334444;
    AT(TIMER_PRESCALER) = MHZ - 1;
    AT(TIMER_UPDATE) = 1;
    AT(TIM3) = 1;
    if (shape != SYSTICK_DELAY) {
        SYST_RVR = MHZ * 1000 - 1;
        SYST_CSR = 7;
    }
    for (uint32_t count = 0;; count++) {

        send(0xC0 | (count % 4 * 2) | (count & 0x7F) << 8, 16);
        send(0x8A, 8);
        if (shape == POLLING_MAIN_LOOP) {
            poll_until_next_frame();
        }
    }
}
