// Starts the PLL of the family that is defined, computes a CRC, and waits for ten million cycles.
// An L0 also programs a half page, and an L4 converts with oversampling.
// The addresses and bits are from the vendors' headers.
#include "start.h"

// clang-format off
#if defined L0
enum { RCC = 0x40021000, CRC_CLOCK = 0x30, CRC_BIT = 12 };
#elif defined L4 || defined G4
enum { RCC = 0x40021000, CRC_CLOCK = 0x48, CRC_BIT = 12 };
#else
enum { RCC = 0x40021000, CRC_CLOCK = 0x14, CRC_BIT = 6 };
#endif
// clang-format on
enum { FLASH_ACR = 0x40022000, CRC_DATA = 0x40023000, PLL_ON = 1 << 24, PLL_READY = 1 << 25 };

void handle(uint32_t exception) {
    print_number(exception);
}

static void switch_to_pll(uint32_t cfgr, uint32_t source) {
    AT(RCC) |= PLL_ON;
    while (!(AT(RCC) & PLL_READY)) {
    }
    AT(cfgr) = (AT(cfgr) & ~3U) | source;
    while ((AT(cfgr) >> 2 & 3) != source) {
    }
}

// ST's driver writes all 16 words to the first address.
static inline void program_half_page(void) {
    enum {
        PAGE = 0x08008000,
        PECR = FLASH_ACR + 4,
        PEKEYR = FLASH_ACR + 0x0C,
        PRGKEYR = FLASH_ACR + 0x10
    };
    AT(PEKEYR) = 0x89ABCDEF;
    AT(PEKEYR) = 0x02030405;
    AT(PRGKEYR) = 0x8C9DAEBF;
    AT(PRGKEYR) = 0x13141516;
    AT(PECR) |= 1 << 10 | 1 << 3; // FPRG and PROG
    for (uint32_t word = 1; word <= 16; word++) {
        AT(PAGE) = word;
    }
    print_number(AT(PAGE + 60));
}

// The sum of 16 conversions of channel 0, divided by 2.
static inline void oversample(void) {
    enum { ADC = 0x50040000, DONE = 4 };
    AT(RCC + 0x4C) |= 1 << 13;
    AT(ADC + 0x08) = 1 << 28;
    AT(ADC + 0x10) = 1 << 5 | 3 << 2 | 1;
    AT(ADC + 0x08) |= 1;
    AT(ADC + 0x08) |= 4;
    while (!(AT(ADC) & DONE)) {
    }
    print_number(AT(ADC + 0x40));
}

int main(void) {
#if defined L0
    AT(FLASH_ACR) = 1;
    AT(RCC) |= 1;
    AT(RCC + 0x0C) = 1 << 18 | 1 << 22; // 16 MHz x 4 / 2
    switch_to_pll(RCC + 0x0C, 3);
    program_half_page();
#elif defined L4
    AT(FLASH_ACR) = 4;
    AT(RCC + 0x0C) = 1 | 40 << 8 | 1 << 24; // 4 MHz x 40 / 2
    switch_to_pll(RCC + 0x08, 3);
    oversample();
#elif defined G4
    AT(FLASH_ACR) = 4;
    AT(RCC + 0x0C) = 2 | 3 << 4 | 75 << 8 | 1 << 24; // 16 MHz / 4 x 75 / 2
    switch_to_pll(RCC + 0x08, 3);
    AT(0x10000000) = 5; // the CCM RAM also follows the other 22 KB
    print_number(AT(0x20005800));
#else
    AT(FLASH_ACR) = 0x12;
    AT(RCC + 0x04) = 14 << 18 | 4 << 8; // 8 MHz / 2 x 16
    switch_to_pll(RCC + 0x04, 2);
#endif
    AT(RCC + CRC_CLOCK) |= 1 << CRC_BIT;
    AT(CRC_DATA) = 0x12345678;
    print_number(AT(CRC_DATA));
    SYST_RVR = 10000000;
    SYST_CSR = 5;
    while (!(SYST_CSR >> 16)) {
    }
    return 0;
}
