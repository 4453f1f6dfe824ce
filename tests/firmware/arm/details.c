// Details of the STM32F429, G071 and F030, with values from their reference manuals.
#include "stm32.h"

enum { RTC = 0x40002800, RTC_DATE = RTC + 4, RTC_SUBSECONDS = RTC + 0x28 };

void handle(uint32_t exception) {
    print_number(exception);
}

// Sector 12 is the first of the second bank, and is number 16 in the register.
static inline void erase_sector_12(void) {
    enum { KEYR = 0x40023C04, CR = 0x40023C10, SECTOR_12 = 0x08100000 };
    const uint32_t first_word = AT(0x08000000);
    AT(KEYR) = 0x45670123;
    AT(KEYR) = 0xCDEF89AB;
    AT(CR) = 2 << 8 | 1;
    AT(SECTOR_12) = 0;
    AT(CR) = 1 << 16 | 16 << 3 | 2;
    print(AT(SECTOR_12) == UINT32_MAX && AT(0x08000000) == first_word ? "erased " : "wrong ");
}

// With the LSE. Reading the time locks the registers until the date is read.
static inline void pass_one_o_clock(void) {
    enum { CR = RTC + 0x08, ISR = RTC + 0x0C, WPR = RTC + 0x24, PM = 1 << 22 };
    AT(RCC + 0x40) |= 1 << 28;
    AT(0x40007000) |= 1 << 8;
    AT(RCC + 0x70) = 1 << 15 | 1 << 8 | 1;
    AT(WPR) = 0xCA;
    AT(WPR) = 0x53;
    AT(ISR) = 0x80;
    AT(CR) = 1 << 6; // 12 hours
    AT(RTC) = PM | 0x125959;
    AT(ISR) = 0;
    for (uint32_t i = 0; i < 15; i++) {
        wait_us(100000);
    }
    print(AT(RTC_SUBSECONDS) - 126 < 4 ? "half " : "wrong "); // it counts down from 255
    for (uint32_t i = 0; i < 10; i++) {
        wait_us(100000);
    }
    print(AT(RTC) == (PM | 0x010000) ? "locked " : "wrong ");
    (void)AT(RTC_DATE);
    print(AT(RTC) == (PM | 0x010001) ? "unlocked" : "wrong");
}

static inline void copy_from_ccm(void) {
    enum { STREAM = 0x40026410, MEMORY_TO_MEMORY = 2 << 6 }; // stream 0 of DMA2
    AT(STREAM + 0x04) = 1;
    AT(STREAM + 0x08) = 0x10000000;
    AT(STREAM + 0x0C) = 0x20002000;
    AT(STREAM) = MEMORY_TO_MEMORY | 1;
}

// Ten bits at 115200 baud take 86.8 us.
static inline void time_lpuart(void) {
    enum { LPUART = 0x40008000, SENT = 1 << 6, CURRENT = 0xE000E018, LONGEST = 0xFFFFFF };
    AT(RCC + 0x3C) |= 1 << 20;
    AT(LPUART + 0x0C) = (uint32_t)(256ULL * MHZ * 1000000 / 115200);
    AT(LPUART) = 9;
    SYST_RVR = LONGEST;
    SYST_CSR = 5;
    AT(LPUART + 0x28) = '>';
    while (!(AT(LPUART + 0x1C) & SENT)) {
    }
    print_number((LONGEST - AT(CURRENT)) / MHZ / 10);
}

// I2C2 is on PB10 and PB11, with the same alternate function as I2C1 on PB6 and PB7.
static inline void call_on_i2c1_after_i2c2(void) {
    enum { I2C2 = 0x40005800, ALTERNATE = 1, TIMING = 0x10, START_AND_STOP = 1 << 13 | 1 << 25 };
    AT(RCC + 0x1C) |= 1 << 22;
    AT(GPIOB + 0x24) = ALTERNATE << 8 | ALTERNATE << 12;
    AT(GPIOB + 0x04) |= 3 << 10;
    AT(GPIOB) |= 0xA << 20;
    AT(I2C1 + TIMING) = AT(I2C2 + TIMING) = 0x10420F13;
    AT(I2C1) = AT(I2C2) = 1;
    AT(I2C1 + 0x04) = START_AND_STOP | 0x32 << 1;
    wait_us(1000);
    print((AT(I2C1 + 0x18) & 0x30) == 0x20 ? "acknowledged" : "wrong"); // STOPF, and no NACKF
}

int main(void) {
    start_part();
#if defined F4
    erase_sector_12();
    pass_one_o_clock();
    copy_from_ccm();
#elif defined G0
    time_lpuart();
#else
    call_on_i2c1_after_i2c2();
#endif
    return 0;
}
