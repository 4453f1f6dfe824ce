// I2C and SPI, each polled, by interrupt and by DMA; the USART; a timer; and an ET6296Y's
// IRQ on PB0.
#include "stm32.h"

enum way { POLLED, BY_INTERRUPT, BY_DMA };

static const uint8_t *volatile next;
static volatile size_t left;
static volatile uint32_t updates, irqs;
static volatile bool done;
static uint8_t target;

// `channel` counts from 0 on an STM32F4, and from 1 elsewhere.
static void start_dma(uint32_t controller, uint32_t channel, uint32_t request, uint32_t to,
                      const uint8_t *bytes, size_t count) {
#ifdef F4
    const uint32_t base = 0x40026010 + 0x400 * (controller - 1) + 0x18 * channel;
    const uint32_t control = request << 25 | 1 << 10 | 1 << 6 | 1;
#else
    const uint32_t base = 0x40020008 + 0x400 * (controller - 1) + 0x14 * (channel - 1);
    const uint32_t control = 1 << 7 | 1 << 4 | 1;
    if (request != 0) {
        AT(0x40020800 + 4 * (channel - 1)) = request;
    }
#endif
    AT(base) = 0;
    AT(base + 4) = count;
    AT(base + 8) = to;
    AT(base + 12) = (uintptr_t)bytes;
    AT(base) = control;
    while (AT(base + 4) > 0) {
    }
}

#if defined F1 || defined F4
enum { SB = 1, ADDR = 2, BTF = 4, TXE = 0x80, AF = 0x400, START = 0x100, STOP = 0x200 };

static void start_i2c(void) {
    AT(I2C1 + 0x04) = APB1_MHZ;
    AT(I2C1 + 0x1C) = APB1_MHZ * 5;
    AT(I2C1) = 1;
}

static void serve_i2c(enum way way) {
    const uint32_t status = AT(I2C1 + 0x14);
    if (status & SB) {
        AT(I2C1 + 0x10) = target << 1;
    } else if (status & ADDR) {
        (void)AT(I2C1 + 0x18);
    } else if ((status & TXE) && left > 0 && way == BY_DMA) {
        AT(I2C1 + 0x04) |= 1 << 11;
        start_dma(1, 6, MHZ == 84, I2C1 + 0x10, next, left);
        left = 0;
    } else if ((status & TXE) && left > 0) {
        AT(I2C1 + 0x10) = *next++;
        left--;
    } else if (status & (BTF | AF)) {
        AT(I2C1 + 0x04) = APB1_MHZ;
        AT(I2C1 + 0x14) = 0;
        AT(I2C1) |= STOP;
        done = true;
    }
}

static void begin_i2c(enum way way) {
    AT(I2C1 + 0x04) |= way == BY_INTERRUPT ? 0x600 : 0;
    AT(I2C1) |= START;
}
#else
enum { TXIS = 2, STOPF = 0x20 };

static void start_i2c(void) {
    AT(I2C1 + 0x10) =
        MHZ == 48 ? 0x10420F13 : 0xF0420F13; // the manual's 100 kHz, from 8 and 64 MHz
    AT(I2C1) = 1;
}

static void serve_i2c(enum way way) {
    const uint32_t status = AT(I2C1 + 0x18);
    if ((status & TXIS) && way == BY_DMA) {
        AT(I2C1) |= 1 << 14;
        start_dma(1, 2, MHZ == 64 ? 11 : 0, I2C1 + 0x28, next, left);
        left = 0;
    } else if (status & TXIS) {
        AT(I2C1 + 0x28) = *next++;
        left--;
    } else if (status & STOPF) {
        AT(I2C1 + 0x1C) = 0x30;
        AT(I2C1) = 1;
        done = true;
    }
}

static void begin_i2c(enum way way) {
    if (way == BY_INTERRUPT) {
        AT(I2C1) |= TXIS | STOPF;
    }
    AT(I2C1 + 0x04) = target << 1 | left << 16 | 1 << 25 | 1 << 13;
}
#endif

static bool i2c_write(enum way way, uint8_t address, const uint8_t *bytes, size_t count) {
    target = address;
    next = bytes;
    left = count;
    done = false;
    begin_i2c(way);
    while (!done) {
        if (way != BY_INTERRUPT) {
            serve_i2c(way);
        }
    }
    wait_us(20);
    return left == 0;
}

static void spi_write(enum way way, const uint8_t *bytes, size_t count) {
    BSRR = STB << 16;
    wait_us(2);
    AT(SPI1 + 0x04) = (AT(SPI1 + 0x04) & ~2U) | (way == BY_DMA ? 2 : 0);
    if (way == BY_DMA) {
        start_dma(MHZ == 84 ? 2 : 1, 3,
                  MHZ == 84   ? 3
                  : MHZ == 64 ? 17
                              : 0,
                  SPI1 + 0x0C, bytes, count);
    }
    for (size_t i = 0; i < count && way == POLLED; i++) {
        while (!(AT(SPI1 + 0x08) & 2)) {
        }
        *(volatile uint8_t *)(SPI1 + 0x0C) = bytes[i];
    }
    while ((AT(SPI1 + 0x08) & 0x1882) != 2) {
    }
    wait_us(2);
    BSRR = STB;
    wait_us(2);
}

static void say(const char *text) {
    const bool is_old = APB1_MHZ != MHZ;
    AT(USART + (is_old ? 0x08 : 0x0C)) = APB2_MHZ * 1000000 / 115200;
    AT(USART + (is_old ? 0x0C : 0x00)) = is_old ? 0x2008 : 0x09;
    for (; *text != '\0'; text++) {
        while (!(AT(USART + (is_old ? 0x00 : 0x1C)) & 0x80)) {
        }
        AT(USART + (is_old ? 0x04 : 0x28)) = (uint8_t)*text;
    }
}

void handle(uint32_t exception) {
    if (exception == IRQ + I2C_IRQ) {
        serve_i2c(BY_INTERRUPT);
    } else if (exception == IRQ + TIM3_IRQ) {
        AT(TIM3 + 0x10) = 0;
        updates++;
    } else {
        AT(EXTI + (MHZ == 64 ? 0x10 : 0x14)) = 1;
        irqs++;
    }
}

// Counts milliseconds until one frame of 512 ms has ended.
static void time_a_breath(void) {
#ifdef G0
    AT(EXTI + 0x60) = AT(EXTI + 0x04) = AT(EXTI + 0x80) = 1;
#else
    AT(MHZ == 84 ? 0x40013808 : 0x40010008) = AT(EXTI + 0x0C) = AT(EXTI) = 1;
#endif
    ENABLE_IRQ(EXTI0_IRQ);
    ENABLE_IRQ(TIM3_IRQ);
    i2c_write(
        POLLED, 0x63,
        (const uint8_t[]){0x00, 0x24, 0x80, 0, 0xFE, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x3F, 0x09}, 12);
    i2c_write(POLLED, 0x63, (const uint8_t[]){0x80, 0x00, 0x20, 0xC0}, 4);
    AT(TIM3 + 0x28) = MHZ - 1;
    AT(TIM3 + 0x2C) = 999;
    AT(TIM3 + 0x14) = 1;
    AT(TIM3 + 0x10) = 0;
    AT(TIM3 + 0x0C) = AT(TIM3) = 1;
    i2c_write(POLLED, 0x63, (const uint8_t[]){0x7F, 0x80}, 2);
    while (irqs == 0) {
        __asm__ volatile("wfi");
    }
    print_number(updates);
}

int main(void) {
    start_part();
    start_i2c();
    ENABLE_IRQ(I2C_IRQ);
    i2c_write(POLLED, 0x32, (const uint8_t[]){0x00, 0x01, 0x18, 0x04, 0x1F}, 5);
    i2c_write(BY_INTERRUPT, 0x32, (const uint8_t[]){0x10, 0xFF, 0x00, 0xFF}, 4);
    i2c_write(BY_DMA, 0x32, (const uint8_t[]){0x20, 0xFF, 0xFF, 0x00, 0xFF}, 5);
    say(i2c_write(POLLED, 0x68, (const uint8_t[]){0x00}, 1) ? "ACK " : "NACK ");
    wait_us(200);
    AT(SPI1) = 0x3C7 | 6 << 3; // mode 3, LSB first, a 128th of the bus's clock
    spi_write(POLLED, (const uint8_t[]){0x40}, 1);
    spi_write(BY_DMA, (const uint8_t[]){0xC0, 0x06, 0, 0x5B, 0, 0x4F, 0, 0x66}, 8);
    spi_write(POLLED, (const uint8_t[]){0x8A}, 1);
    time_a_breath();
    return 0;
}
