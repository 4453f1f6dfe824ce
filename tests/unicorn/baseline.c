// Usage: unicorn-baseline FILE.elf SECONDS. The least that Unicorn, with a hook on each
// instruction, must do to run tests/firmware/arm/loops.c: count cycles, call the tick's handler,
// and drive an ET1616. Prints how many bytes that got.
#include "sim/board/board.h"
#include "tests/unicorn/peer.h"

enum {
    HZ = 72000000,
    TICK_CYCLES = HZ / 1000,
    SYSTICK = 15,
    BSRR = 0x10810,
    WFI = 0xBF30,
    HANDLED = FLASH + FLASH_SIZE - 2
};

static uint8_t flash[FLASH_SIZE], ram[RAM_SIZE];
static struct board board;
static uint64_t cycles, next_tick = TICK_CYCLES;
static uint32_t next_address;

// A jump takes 3 more cycles with two wait states, and a load 1.
static void count_cycles(uc_engine *peer, uint64_t address, uint32_t size, void *context) {
    (void)context;
    const uint32_t code = flash[address - FLASH + 1] << 8 | flash[address - FLASH];
    if (cycles >= next_tick) {
        uc_emu_stop(peer);
        return;
    }
    cycles +=
        1 + 3 * (address != next_address) + ((code & 0x0800) && code >= 0x4800 && code < 0xA000);
    if (code == WFI) {
        cycles = next_tick;
    }
    next_address = (uint32_t)address + size;
}

static uint64_t read_register(uc_engine *peer, uint64_t offset, unsigned size, void *context) {
    (void)peer, (void)offset, (void)size, (void)context;
    return UINT32_MAX;
}

static void write_register(uc_engine *peer, uint64_t offset, unsigned size, uint64_t value,
                           void *context) {
    (void)peer, (void)size, (void)context;
    const uint64_t named = value | value >> 16;
    const uint32_t mask = (named & 0x10 ? BIT(LINE_STB) : 0) | (named & 0x20 ? CLK_BIT : 0) |
                          (named & 0x80 ? DIN_BIT : 0);
    if (offset == BSRR) {
        board_drive(&board, time_of_index(cycles, HZ), mask,
                    (value & 0x10 ? BIT(LINE_STB) : 0) | (value & 0x20 ? CLK_BIT : 0) |
                        (value & 0x80 ? DIN_BIT : 0));
    }
}

int main(int count, char **words) {
    uint32_t vectors[SYSTICK + 1];
    uc_context *saved = NULL;
    uc_hook hook = 0;
    if (count < 3) {
        return 2;
    }
    peer_load(words[1], flash);
    memcpy(vectors, flash, sizeof vectors);
    board_init(&board, &(struct board_config){
                           .chip_count = 1,
                           .chips = {chip_config_default((uint8_t)chip_model_find("et1616"))}});
    uc_engine *peer = peer_open(UC_CPU_ARM_CORTEX_M3, flash, ram);
    uc_mmio_map(peer, 0x40000000, 0x30000, read_register, NULL, write_register, NULL);
    uc_mem_map(peer, 0xE000E000, 0x1000, UC_PROT_ALL);
    uc_hook_add(peer, &hook, UC_HOOK_CODE, __extension__(void *) count_cycles, NULL, 1, 0);
    uc_context_alloc(peer, &saved);
    uc_reg_write(peer, UC_ARM_REG_SP, &vectors[0]);
    for (uint32_t pc = vectors[1]; cycles < strtoull(words[2], NULL, 10) * HZ;) {
        if (uc_emu_start(peer, pc | 1, HANDLED, 0, 0) != UC_ERR_OK) {
            return 1;
        }
        next_tick += TICK_CYCLES;
        uc_reg_read(peer, UC_ARM_REG_PC, &pc);
        uc_context_save(peer, saved);
        uc_reg_write(peer, UC_ARM_REG_LR, &(uint32_t){HANDLED | 1});
        uc_reg_write(peer, UC_ARM_REG_IPSR, &(uint32_t){SYSTICK});
        uc_emu_start(peer, vectors[SYSTICK], HANDLED, 0, 0);
        uc_context_restore(peer, saved);
    }
    printf("%llu\n", (unsigned long long)board.changes);
    return 0;
}
