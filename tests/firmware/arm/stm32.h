// The registers that the tests use, from ST's reference manuals, for the family that F0, F1, F4 or
// G0 names. SPI1 is on PA5 and PA7, STB on PA4, I2C1 on PB6 and PB7.
#ifndef ETSIM_FIRMWARE_ARM_STM32_H
#define ETSIM_FIRMWARE_ARM_STM32_H

#include "start.h"

// clang-format off
enum { I2C1 = 0x40005400, SPI1 = 0x40013000, TIM3 = 0x40000400 };
#if defined F0
enum { RCC = 0x40021000, GPIOA = 0x48000000, MHZ = 48, APB1_MHZ = 48, APB2_MHZ = 48, I2C_IRQ = 23, TIM3_IRQ = 16, EXTI0_IRQ = 5, I2C_AF = 1, SPI_AF = 0, USART = 0x40013800, EXTI = 0x40010400 };
#elif defined F4
enum { RCC = 0x40023800, GPIOA = 0x40020000, MHZ = 84, APB1_MHZ = 42, APB2_MHZ = 84, I2C_IRQ = 31, TIM3_IRQ = 29, EXTI0_IRQ = 6, I2C_AF = 4, SPI_AF = 5, USART = 0x40011000, EXTI = 0x40013C00 };
#elif defined G0
enum { RCC = 0x40021000, GPIOA = 0x50000000, MHZ = 64, APB1_MHZ = 64, APB2_MHZ = 64, I2C_IRQ = 23, TIM3_IRQ = 16, EXTI0_IRQ = 5, I2C_AF = 6, SPI_AF = 0, USART = 0x40013800, EXTI = 0x40021800 };
#else
#define F1 1
enum { RCC = 0x40021000, GPIOA = 0x40010800, MHZ = 72, APB1_MHZ = 36, APB2_MHZ = 72, I2C_IRQ = 31, TIM3_IRQ = 29, EXTI0_IRQ = 6, USART = 0x40013800, EXTI = 0x40010400 };
#endif
// clang-format on
enum {
    GPIOB = GPIOA + 0x400,
    PLL_ON = 1 << 24,
    PLL_READY = 1 << 25,
    STB = 1 << 4,
    CLK = 1 << 5,
    DIN = 1 << 7
};

#ifdef F1
#define BSRR AT(GPIOA + 0x10)
#else
#define BSRR AT(GPIOA + 0x18)
#endif

static inline void start_pll(uint32_t cfgr, uint32_t status) {
    AT(RCC) |= PLL_ON;
    while (!(AT(RCC) & PLL_READY)) {
    }
    AT(cfgr) |= 2;
    while (!(AT(cfgr) & status)) {
    }
}

// The PLL, the clocks of all that the tests use, and the pins.
static inline void start_part(void) {
#if defined F0
    AT(0x40022000) = 0x11;
    AT(RCC + 0x04) = 10 << 18; // 8 MHz / 2 x 12
    start_pll(RCC + 0x04, 8);
    AT(RCC + 0x14) |= 1 | 3 << 17;
    AT(RCC + 0x18) |= 1 | 1 << 12 | 1 << 14;
    AT(RCC + 0x1C) |= 2 | 1 << 21;
#elif defined F1
    AT(0x40022000) = 0x12;
    AT(RCC) |= 1 << 16;
    AT(RCC + 0x04) = 7 << 18 | 1 << 16 | 4 << 8; // 8 MHz x 9
    start_pll(RCC + 0x04, 8);
    AT(RCC + 0x14) |= 1;
    AT(RCC + 0x18) |= 0x0D | 1 << 9 | 1 << 12 | 1 << 14;
    AT(RCC + 0x1C) |= 2 | 1 << 21;
#elif defined F4
    AT(0x40023C00) = 0x702;
    AT(RCC + 0x04) = 16 | 336 << 6 | 1 << 16; // 16 MHz / 16 x 336 / 4
    AT(RCC + 0x08) = 4 << 10;
    start_pll(RCC + 0x08, 8);
    AT(RCC + 0x30) |= 3 | 3 << 21;
    AT(RCC + 0x40) |= 2 | 1 << 21;
    AT(RCC + 0x44) |= 1 << 4 | 1 << 12 | 1 << 14;
#else
    AT(0x40022000) |= 2;
    AT(RCC + 0x0C) = 2 | 8 << 8 | 3 << 28; // 16 MHz x 8 / 2
    start_pll(RCC + 0x08, 16);
    AT(RCC + 0x34) |= 3;
    AT(RCC + 0x38) |= 1;
    AT(RCC + 0x3C) |= 2 | 1 << 21;
    AT(RCC + 0x40) |= 1 << 12 | 1 << 14;
#endif
    BSRR = STB | CLK;
#ifdef F1
    AT(GPIOA) = 0xB4B34444;
    AT(GPIOB) = 0xFF444444;
#else
    AT(GPIOA + 0x20) = SPI_AF << 20 | SPI_AF << 28;
    AT(GPIOA) = (AT(GPIOA) & 0xFFFF0000) | 0x8900;
    AT(GPIOB + 0x04) = 0xC0;
    AT(GPIOB + 0x20) = I2C_AF << 24 | I2C_AF << 28;
    AT(GPIOB) = (AT(GPIOB) & 0xFFFF0000) | 0xA000;
#endif
}

static inline void wait_us(uint32_t us) {
    SYST_RVR = us * MHZ;
    AT(0xE000E018) = 0;
    SYST_CSR = 5;
    while (!(SYST_CSR >> 16)) {
    }
}

#endif
