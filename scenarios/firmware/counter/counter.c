// Counts presses of a button on an ET1616, on an STM32F103C8 at register level.
// STB is PA4, CLK PA5 and DIN PA7; the button pulls PA0 to ground.
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define RCC_APB2ENR REGISTER(0x40021018)
#define GPIOA_CRL REGISTER(0x40010800)
#define GPIOA_IDR REGISTER(0x40010808)
#define GPIOA_BSRR REGISTER(0x40010810)
#define SYST_CSR REGISTER(0xE000E010)
#define SYST_RVR REGISTER(0xE000E014)

enum { BUTTON = 1 << 0, STB = 1 << 4, CLK = 1 << 5, DIN = 1 << 7 };
enum { CORE_HZ = 8000000, GPIOA_CLOCK = 1 << 2, DEBOUNCE_MS = 20 };

static void wait_ms(uint32_t ms) {
    while (ms > 0) {
        ms -= SYST_CSR >> 16 & 1;
    }
}

// Long enough for the ET1616's longest wait, of 1 us. hasty.elf is built without it.
static void set_pin(uint32_t pin, bool level) {
    GPIOA_BSRR = level ? pin : pin << 16;
#ifndef HASTY
    for (volatile uint32_t i = 0; i < 2; i++) {
    }
#endif
}

static void send(const uint8_t *bytes, size_t count) {
    set_pin(STB, false);
    for (size_t bit = 0; bit < 8 * count; bit++) {
        set_pin(CLK, false);
        set_pin(DIN, bytes[bit / 8] >> bit % 8 & 1);
        set_pin(CLK, true);
    }
    set_pin(STB, true);
}

static void command(uint8_t byte) {
    send(&byte, 1);
}

static void show(uint32_t number) {
    static const uint8_t digits[] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F};
    for (uint8_t place = 4; place-- > 0; number /= 10) {
        send((const uint8_t[]){0xC0 | 2 * place, digits[number % 10]}, 2);
    }
}

int main(void) {
    RCC_APB2ENR |= GPIOA_CLOCK;
    GPIOA_BSRR = BUTTON | STB | CLK;
    GPIOA_CRL = 0x24224448; // outputs, and an input with a pull-up
    SYST_RVR = CORE_HZ / 1000 - 1;
    SYST_CSR = 5;
    wait_ms(200);
    command(0x00); // 4 digits of 7 segments
    command(0x44); // fixed address
    show(0);
    command(0x8A); // display on
    bool was_down = false;
    for (uint32_t presses = 0;; wait_ms(DEBOUNCE_MS)) {
        const bool down = !(GPIOA_IDR & BUTTON);
        if (down && !was_down) {
            show(++presses);
        }
        was_down = down;
    }
}

// There is no variable to set up, so main() is the reset handler.
__attribute__((section(".vectors"), used)) static int (*const vectors[])(void) = {
    (int (*)(void))0x20005000, main};
