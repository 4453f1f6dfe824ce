// Mistakes that fail on a real STM32F103, each with its correct twin. Two registers that etsim
// does not model choose the case and the twin.
#include "stm32.h"

#define IS_WRONG (AT(0x40007004) != 0)

enum test_case { STACK, WAIT_STATES, BUS_CLOCK, DMA_TARGET, FLASH, ANALOG, RESETS, HANDLER, MPU };

enum { FLASH_ACR = 0x40022000, FLASH_KEYR = 0x40022004, FLASH_CR = 0x40022010 };
enum { FLASH_AR = 0x40022014, FLASH_PROGRAM = 1, FLASH_ERASE_PAGE = 2, FLASH_START = 0x40 };
enum { DMA_CCR = 0x40020008, DMA_COUNT = 0x4002000C, DMA_FROM = 0x40020010, DMA_TO = 0x40020014 };

static volatile uint32_t variables[64];

void handle(uint32_t exception) {
    print_number(exception);
    if (IS_WRONG) {
        for (;;) {
        }
    }
    SYST_CSR = 0;
}

// There are 4 KB from the start of the RAM to the top of the stack.
__attribute__((noinline)) static void use_large_frame(void) {
    volatile uint8_t frame[3900];
    frame[0] = (uint8_t)variables[0];
    variables[1] = frame[0];
}

__attribute__((noinline)) static void use_small_frame(void) {
    volatile uint8_t frame[3600];
    frame[0] = (uint8_t)variables[0];
    variables[1] = frame[0];
}

static void copy_by_dma(void) {
    enum { ENABLE = 1, WORDS = 0xA00, MEMORY_TO_MEMORY = 0x4000 };
    variables[0] = 77;
    AT(DMA_FROM) = (uintptr_t)&variables[0];
    AT(DMA_TO) = IS_WRONG ? 0x30000000 : (uintptr_t)&variables[1];
    AT(DMA_COUNT) = 1;
    AT(DMA_CCR) = MEMORY_TO_MEMORY | WORDS | ENABLE;
    wait_us(10);
    print_number(variables[1]);
}

static void program_twice(void) {
    enum { PAGE = 0x08008000 };
    volatile uint16_t *cell = (volatile uint16_t *)PAGE;
    AT(FLASH_KEYR) = 0x45670123;
    AT(FLASH_KEYR) = 0xCDEF89AB;
    AT(FLASH_CR) = FLASH_PROGRAM;
    *cell = 1000;
    if (!IS_WRONG) {
        AT(FLASH_CR) = FLASH_ERASE_PAGE;
        AT(FLASH_AR) = PAGE;
        AT(FLASH_CR) = FLASH_ERASE_PAGE | FLASH_START;
        AT(FLASH_CR) = FLASH_PROGRAM;
    }
    *cell = 2000;
    print_number(*cell);
}

static void read_pa0(void) {
    AT(GPIOA) = IS_WRONG ? 0x44444440 : 0x44444444;
    if (AT(GPIOA + 0x08) & 1) {
        print("high");
    }
}

static void write_to_guarded_region(void) {
    enum { GUARDED = 0x20002000, BYTES_256 = 7 << 1, READ_ONLY = 6 << 24, WRITABLE = 3 << 24 };
    AT(0xE000ED9C) = GUARDED | 1 << 4; // region 0
    AT(0xE000EDA0) = (IS_WRONG ? READ_ONLY : WRITABLE) | BYTES_256 | 1;
    AT(0xE000ED94) = 5; // on, with the default map as the background
    AT(GUARDED + 256) = 1;
    print("beside ");
    AT(GUARDED + 252) = 1;
    print("inside");
}

int main(void) {
    start_part();
    switch ((enum test_case)AT(0x40007000)) {
    case STACK:
        (IS_WRONG ? use_large_frame : use_small_frame)();
        break;
    case WAIT_STATES:
        AT(FLASH_ACR) = IS_WRONG ? 0x11 : 0x12;
        break;
    case BUS_CLOCK:
        AT(RCC + 0x04) &= IS_WRONG ? ~0x700U : ~0U;
        break;
    case DMA_TARGET:
        copy_by_dma();
        break;
    case FLASH:
        program_twice();
        break;
    case ANALOG:
        read_pa0();
        break;
    case RESETS:
        wait_us(1000);
        AT(0xE000ED0C) = IS_WRONG ? 0x05FA0004 : 0x05FA0000;
        break;
    case HANDLER:
        SYST_RVR = 10000;
        SYST_CSR = 7;
        while (SYST_CSR & 1) {
        }
        break;
    case MPU:
        write_to_guarded_region();
        break;
    }
    wait_us(20000);
    return 0;
}
