// A microcontroller as data: its core, its memories, and which peripherals lie where. docs/arm.md
// has the format of its file.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PART_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_PART_H

#include "sim/firmware/cortex_m/core/core.h"
#include "sim/firmware/wiring.h"

enum {
    UNITS_MAX = 63,
    UNIT_IRQS_MAX = 16,
    UNIT_ROUTES_MAX = 32,
    PART_ONES_MAX = 32,
    NO_REGISTER = -1
};

enum peripheral_bus { ON_AHB, ON_APB1, ON_APB2 };
enum signal { SIGNAL_SCL, SIGNAL_SDA, SIGNAL_SCK, SIGNAL_MOSI, SIGNAL_NSS, SIGNAL_COUNT };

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
    char dma[48]; // the channels that can feed it, each between spaces; or empty for any
    uint32_t port;
    int32_t port_registers[PORT_REGISTER_COUNT]; // offsets, or NO_REGISTER
    uint32_t output_is;                          // in PORT_DIRECTION
};

struct region {
    uint32_t base, size;
};

struct part {
    char name[64];
    enum core_kind core;
    uint64_t hz; // after a reset
    bool no_waits;
    struct region flash, ram, more_ram;
    uint32_t size_register; // that holds the size of the flash in KB, or 0
    uint32_t ones_count;
    struct {
        uint32_t address, bits;
    } ones[PART_ONES_MAX]; // of unmodelled registers: bits that always read 1
    uint32_t unit_count;
    struct unit units[UNITS_MAX];
};

#endif
