// A microcontroller as data: its core, its memories, and which peripherals lie where. docs/arm.md
// has the format of its file.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PART_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PART_H

#include "sim/firmware/cortex_m/core/core.h"
#include "sim/firmware/wiring.h"

enum {
    UNITS_MAX = 63,
    UNIT_IRQS_MAX = 16,
    UNIT_ROUTES_MAX = 48,
    UNIT_DMA_SIZE = 64,
    PART_RULES_MAX = 64,
    PART_ABSENT_MAX = 32,
    WAIT_STATES_MAX = 15,
    NO_REGISTER = -1
};

enum peripheral_bus { ON_AHB, ON_APB1, ON_APB2 };
enum signal { SIGNAL_SCL, SIGNAL_SDA, SIGNAL_SCK, SIGNAL_MOSI, SIGNAL_NSS, SIGNAL_COUNT };

enum dma_way { DMA_READS, DMA_WRITES };

// The registers of a port that is no STM32's, each with a bit for each pin.
enum port_register {
    PORT_DIRECTION,
    PORT_OUTPUT,
    PORT_INPUT,
    PORT_SET,
    PORT_CLEAR,
    PORT_TOGGLE,
    PORT_OPEN_DRAIN,
    PORT_PULL_UP,
    PORT_PULL_DOWN,
    PORT_REGISTER_COUNT
};

// `selector` is the pin's alternate function or, on an STM32F1, the value of the remap bit.
struct route {
    int32_t pin;
    enum signal signal;
    uint32_t selector;
};

// One peripheral.
struct unit {
    char name[24];
    const struct peripheral_kind *kind;
    uint32_t base;
    uint32_t clock_register, clock_bit; // 0 if its clock is always on
    enum peripheral_bus bus;
    uint32_t irq_count;
    uint8_t irqs[UNIT_IRQS_MAX];
    uint32_t remap_mask;
    uint32_t route_count;
    struct route routes[UNIT_ROUTES_MAX];
    // The DMA channels that can read from it and write to it, each between spaces; or
    // empty for any.
    char dma[2][UNIT_DMA_SIZE];
    uint32_t port;
    int32_t port_registers[PORT_REGISTER_COUNT]; // offsets, or NO_REGISTER
    uint32_t output_is;                          // in PORT_DIRECTION
};

struct region {
    uint32_t base, size;
};

// For a register that no peripheral models, so that start-up code gets what it waits for.
struct register_rule {
    uint32_t address;
    uint32_t ones, zeros;      // bits that always read so
    uint32_t source, followed; // bits that read as in another such register
};

// A peripheral of 1 KB that is not modelled.
struct absent_unit {
    char name[24];
    uint32_t base;
};

struct part {
    char name[64];
    enum core_kind core;
    uint64_t hz; // after a reset
    bool no_waits, has_mpu;
    bool dma_reaches_more_ram;
    bool more_ram_is_alias;        // of the end of the main RAM
    uint32_t max_mhz[ON_APB2 + 1]; // 0 if it is not known
    uint32_t
        flash_mhz[WAIT_STATES_MAX + 1]; // the fastest clock for each number of wait states; then 0
    uint32_t page_size;                 // of the flash; 0 for the usual one
    uint32_t banks;                     // of the flash, if there are two
    struct region flash, ram, more_ram;
    uint32_t size_register; // that holds the size of the flash in KB, or 0
    uint32_t rule_count, absent_count;
    struct register_rule rules[PART_RULES_MAX];
    struct absent_unit absent[PART_ABSENT_MAX];
    uint32_t unit_count;
    struct unit units[UNITS_MAX];
};

#endif
