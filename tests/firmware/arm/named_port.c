// For the part that docs/arm.md describes: lights three segments of an ET1616 on PA4, PA5 and PA7.
#include "start.h"

enum {
    AHBEN = 0x40010030,
    DIR = 0x48000000,
    BRR = DIR + 0x58,
    BSRR = DIR + 0x5C,
    STB = 1 << 4,
    CLK = 1 << 5,
    DIN = 1 << 7
};

void handle(uint32_t exception) {
    (void)exception;
}

__attribute__((noinline)) static void set(uint32_t pin, bool level) {
    AT(level ? BSRR : BRR) = pin;
}

static void send(uint64_t bits, uint32_t count) {
    set(STB, false);
    for (; count > 0; count--, bits >>= 1) {
        set(CLK, false);
        set(DIN, bits & 1);
        set(CLK, true);
    }
    set(STB, true);
}

int main(void) {
    AT(AHBEN) |= 1 << 4;
    while (!(AT(0x40010018) & 1 << 15)) {
    }
    set(STB | CLK, true);
    AT(DIR) &= ~(uint32_t)(STB | CLK | DIN);
    send(0x07C0, 64);
    send(0x8A, 8);
    return 0;
}
