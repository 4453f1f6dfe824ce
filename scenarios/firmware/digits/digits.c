// An 8051 that shows 1234 on an ET1616, with STB on P1.0, CLK on P1.1 and DIN on P1.2.
#include <8051.h>
#include <stdint.h>

static void send(const uint8_t *bytes, uint8_t count) {
    P1_0 = 0;
    for (; count > 0; count--, bytes++) {
        for (uint8_t mask = 1; mask != 0; mask <<= 1) {
            P1_1 = 0;
            P1_2 = (*bytes & mask) != 0;
            P1_1 = 1;
        }
    }
    P1_0 = 1;
}

int main(void) {
    static const uint8_t four_digits[] = {0x00};
    static const uint8_t auto_increment[] = {0x40};
    static const uint8_t digits[] = {0xC0, 0x06, 0, 0x5B, 0, 0x4F, 0, 0x66, 0};
    static const uint8_t display_on[] = {0x8F};
    send(four_digits, sizeof four_digits);
    send(auto_increment, sizeof auto_increment);
    send(digits, sizeof digits);
    send(display_on, sizeof display_on);
    for (;;) {
    }
}
