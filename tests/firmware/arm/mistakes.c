// One mistake on an STM32F103, which the register at 0x40006400 chooses.
#include "stm32.h"

enum mistake {
    WILD_POINTER,
    NULL_CALL,
    LOCK_UP,
    CLOCK_OFF,
    POLLING,
    HASTY,
    NEARLY_HASTY,
    INPUTS,
    FAILURE,
    WRONG_DMA,
    DEBUG_PIN,
    GLITCH_THEN_NEARLY_HASTY
};

void handle(uint32_t exception) {
    print_number(exception);
    if (AT(0x40006400) == LOCK_UP) {
        __asm__ volatile("udf 0");
    }
    for (;;) {
    }
}

__attribute__((noinline)) static void set_pins(uint32_t bits) {
    BSRR = bits;
}

static inline __attribute__((always_inline)) void pulse(uint32_t turns) {
    BSRR = CLK << 16;
    __asm__ volatile("1: subs %0, #1; bne 1b" : "+l"(turns)::"cc");
    set_pins(CLK); // the line of the edge
}

__attribute__((noinline)) static void send_mode(uint32_t turns) {
    AT(GPIOA) = AT(0x40006400) == INPUTS ? 0x44444444 : 0x34334444;
    wait_us(2);
    set_pins(STB << 16);
    for (uint32_t bit = 0; bit < 8; bit++) {
        wait_us(2);
        pulse(turns); // the line of the call
    }
    wait_us(2);
    set_pins(STB);
}

__attribute__((noinline)) static void wait_for_can(void) {
    while (!(AT(0x40006404) & 1)) {
    }
    print("ready");
}

int main(void) {
    const enum mistake mistake = AT(0x40006400);
    void (*volatile callback)(void) = (void (*)(void))0x08000100;
    start_part();
    if (mistake == WILD_POINTER || mistake == LOCK_UP) {
        AT(0x30000000) = 1; // the line of the fault
    } else if (mistake == NULL_CALL) {
        callback();
    } else if (mistake == CLOCK_OFF) {
        AT(GPIOA + 0x800) = 0x33333333;
    } else if (mistake == POLLING) {
        wait_for_can();
    } else if (mistake == WRONG_DMA) {
        AT(0x4002000C) = 1;
        AT(0x40020010) = SPI1 + 0x0C;
        AT(0x40020008) = 0x11;
        AT(SPI1 + 0x04) = 2;
    }
    for (uint32_t i = 0; i < 20 && mistake == DEBUG_PIN; i++) {
        AT(GPIOB + 0x0C) ^= 1 << 3;
    }
    if (mistake == GLITCH_THEN_NEARLY_HASTY) {
        set_pins(STB | CLK);
        AT(GPIOA) = 0x34334444;
        wait_us(2);
        set_pins(STB << 16);
        wait_us(2);
        pulse(1);
        wait_us(2);
        set_pins(STB);
    }
    const bool is_nearly = mistake == NEARLY_HASTY || mistake == GLITCH_THEN_NEARLY_HASTY;
    send_mode(mistake == HASTY ? 1 : is_nearly ? 2 : 20);
    return mistake == FAILURE ? 3 : 0;
}
