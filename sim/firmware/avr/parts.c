#include "sim/firmware/avr/parts.h"

#include "bus/base/text.h"

#include <string.h>

#define AS_MEGA8 "scl=PC5,sda=PC4,clk=PB5,din=PB3,stb=PB2"
#define AS_MEGA16 "scl=PC0,sda=PC1,clk=PB7,din=PB5,stb=PB4"
#define AS_MEGA128 "scl=PD0,sda=PD1,clk=PB1,din=PB2,stb=PB0"
#define AS_TINY85 "scl=PB2,sda=PB0"
#define AS_TINY84 "scl=PA4,sda=PA6"
#define AS_TINY2313 "scl=PB7,sda=PB5"

enum { SMCR = 0x53, MCUCR = 0x55, MEGA_CLKPR = 0x61, MEGA_PRR = 0x64, TINY_CLKPR = 0x46 };

// clang-format off
static const struct avr_part parts[] = {
    // prefix, numbers               wires       uno    sleep
    // CLKPR       PRR                        USI
    {"atmega", " 48 88 168 328 ",    AS_MEGA8,   true,  {SMCR, 0x01, 0x02, 0x04, 0x08},  MEGA_CLKPR, {MEGA_PRR, 0x80, 0x04, 0}, {0}},
    {"atmega", " 164 324 644 1284 ", AS_MEGA16,  false, {SMCR, 0x01, 0x02, 0x04, 0x08},  MEGA_CLKPR, {MEGA_PRR, 0x80, 0x04, 0}, {0}},
    {"atmega", " 32u4 1280 1281 2560 ", AS_MEGA128, false, {SMCR, 0x01, 0x02, 0x04, 0x08}, MEGA_CLKPR, {MEGA_PRR, 0x80, 0x04, 0}, {0}},
    {"atmega", " 8 ",                AS_MEGA8,   true,  {MCUCR, 0x80, 0x10, 0x20, 0x40}, 0,          {0},                       {0}},
    {"atmega", " 16 ",               AS_MEGA16,  false, {MCUCR, 0x40, 0x10, 0x20, 0x80}, 0,          {0},                       {0}},
    {"atmega", " 32 ",               AS_MEGA16,  false, {MCUCR, 0x80, 0x10, 0x20, 0x40}, 0,          {0},                       {0}},
    {"atmega", " 128 ",              AS_MEGA128, false, {MCUCR, 0x20, 0x08, 0x10, 0x04}, 0,          {0},                       {0}},
    {"attiny", " 13 ",               NULL,       false, {MCUCR, 0x20, 0x08, 0x10, 0},    TINY_CLKPR, {0},                       {0}},
    {"attiny", " 25 45 85 ",         AS_TINY85,  false, {MCUCR, 0x20, 0x08, 0x10, 0},    TINY_CLKPR, {0x40, 0, 0, 0x02},        {'B', 0x38, 0, 1, 2, 13}},
    {"attiny", " 24 44 84 ",         AS_TINY84,  false, {MCUCR, 0x20, 0x08, 0x10, 0},    TINY_CLKPR, {0x20, 0, 0, 0x02},        {'A', 0x3B, 6, 5, 4, 15}},
    // Here it is SM0 that asks for power-down, and SM1 for standby.
    {"attiny", " 2313 4313 ",        AS_TINY2313,false, {MCUCR, 0x20, 0, 0x50, 0},       TINY_CLKPR, {0x26, 0, 0, 0x02},        {'B', 0x38, 5, 6, 7, 15}},
};
// clang-format on

const struct avr_part *avr_part_of(const char *mcu) {
    static const struct avr_part unknown = {0};
    for (const struct avr_part *part = parts; part < parts + COUNT_OF(parts); part++) {
        const char *number = text_after_prefix(mcu, part->prefix);
        char word[24];
        text_format(word, sizeof word, " %.*s ",
                    number != NULL ? (int)strspn(number, "0123456789u") : 0,
                    number != NULL ? number : "");
        if (strstr(part->numbers, word) != NULL) {
            return part;
        }
    }
    return &unknown;
}
