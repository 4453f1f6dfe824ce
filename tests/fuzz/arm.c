// The Cortex-M loader, core and peripherals. The first byte chooses the part. With its top bit the
// rest is a file; otherwise it is code, and then a list of registers to write. Each runs with and
// without skipping ahead, to the same end.
#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/mcu/lifetime.h"
#include "sim/firmware/cortex_m/mcu/load_image.h"
#include "sim/firmware/cortex_m/stm32/catalogue.h"

#include <stdlib.h>
#include <string.h>

enum { CODE_SIZE = 256, CYCLES = 3000, VECTORS = 48 };

static void write_registers(struct machine *machine, const uint8_t *bytes, size_t count) {
    for (uint32_t i = 0; i < machine->part.unit_count; i++) {
        if (machine->peripherals[i].clock != NULL) {
            *(uint32_t *)machine->peripherals[i].clock = UINT32_MAX;
        }
    }
    for (uint32_t value = 0; count >= 6; bytes += 6, count -= 6) {
        memcpy(&value, bytes + 2, sizeof value);
        core_poke(&machine->core,
                  machine->part.units[bytes[0] % machine->part.unit_count].base + bytes[1] / 4 * 4,
                  4, value);
        core_peek(&machine->core,
                  machine->part.units[bytes[0] % machine->part.unit_count].base + bytes[1] % 16 * 4,
                  4, &value);
        machine->core.cycles += bytes[1] % 4 * 50;
        machine_catch_up(machine);
    }
}

static uint64_t run(const struct part *part, const uint8_t *bytes, size_t count, bool is_file,
                    bool skips) {
    static struct machine machine;
    static struct origins origins;
    static struct board board;
    const struct image image = image_of("fuzz", bytes, count);
    struct core *core = &machine.core;
    struct error error;
    uint64_t digest = 0;
    memset(&machine, 0, sizeof machine);
    board_init(&board, &(struct board_config){.chip_count = 1, .chips = {chip_config_default(0)}});
    pins_init(&machine.pins, &board, (struct pin){.direction = PIN_INPUT});
    wiring_parse(&machine.pins.wiring, "scl=PB6,sda=PB7,irq=PB0", &error);
    origins.board = &board;
    machine.part = *part;
    machine.origins = &origins;
    if (machine_open(&machine, &error) && (!is_file || load_image(&machine, &image, 0, &error))) {
        for (uint32_t i = 0; i < VECTORS && !is_file; i++) {
            memcpy(core->flash.bytes + 4 * i,
                   &(uint32_t){i == 0 ? core->ram.base + 1024 : core->flash.base + 4 * VECTORS + 1},
                   4);
        }
        memcpy(core->flash.bytes + 4 * VECTORS, bytes, is_file ? 0 : min_u64(count, CODE_SIZE));
        core->skips = skips;
        machine_reset(&machine, RESET_POWER);
        core->cpacr = 0xF << 20;
        write_registers(&machine, bytes + min_u64(count, CODE_SIZE),
                        is_file ? 0 : count - min_u64(count, CODE_SIZE));
        for (const uint64_t end = core->cycles + CYCLES;
             core->cycles < end && core->stop == STOP_NONE && machine.reset_due == 0;) {
            machine_run(&machine, end);
        }
        digest = core->cycles ^ core_xpsr(core);
        for (size_t i = 0; i < 2048 + PC; i++) {
            digest = digest * 1000003 + (i <= PC ? core->r[i] : core->ram.bytes[i - PC - 1]);
        }
    }
    machine_close(&machine);
    return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static const char *const names[] = {"stm32f030f4", "stm32f103c6", "stm32f401cb",
                                        "stm32g030c6", "stm32l053c8", "stm32l412k8",
                                        "stm32f303k6", "stm32g431k6", "py32f002b"};
    static struct part parts[COUNT_OF(names)];
    struct error error;
    if (count == 0) {
        return 0;
    }
    struct part *part = &parts[bytes[0] % COUNT_OF(names)];
    if ((part->unit_count == 0 &&
         !part_load(part, &stm32_catalogue, ON_DISK, names[bytes[0] % COUNT_OF(names)], &error)) ||
        run(part, bytes + 1, count - 1, bytes[0] >> 7, true) !=
            run(part, bytes + 1, count - 1, bytes[0] >> 7, false)) {
        abort();
    }
    return 0;
}
