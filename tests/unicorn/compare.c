// Usage: unicorn-compare CORE (FILE.elf | FIRST_SEED COUNT). Runs our core and Unicorn side by
// side, and compares the registers and the RAM before every instruction.
#include "tests/unicorn/peer.h"
#include "tests/unicorn/streams.h"

enum { STREAM_SIZE = 8192, FLAGS = 0xF80F0000, FIRST_INSTRUCTION = FLASH + 8 };

static struct core core;
static uint8_t flash[FLASH_SIZE], our_ram[RAM_SIZE], their_ram[RAM_SIZE];
static struct needs needs[STREAM_SIZE / 2];
static uint64_t seed, compared;
static uint32_t last_pc;
static bool is_stream, ended;

static int peer_register(uint32_t number) {
    return number < SP ? UC_ARM_REG_R0 + (int)number : number == SP ? UC_ARM_REG_SP : UC_ARM_REG_LR;
}

static void expect_same(const char *what, uint32_t number, uint32_t ours, uint32_t theirs) {
    if (ours != theirs) {
        const uint8_t *code = &flash[last_pc - FLASH];
        printf("after %02X%02X %02X%02X at %08X, %s%u is %08X; Unicorn has %08X\n", code[1],
               code[0], code[3], code[2], last_pc, what, number, ours, theirs);
        fflush(stdout);
        _Exit(1);
    }
}

static uint32_t theirs(uc_engine *peer, int which) {
    uint64_t value = 0;
    uc_reg_read(peer, which, &value);
    return (uint32_t)value;
}

static void set_both(uc_engine *peer, uint32_t number, uint32_t value) {
    core.r[number] = value;
    uc_reg_write(peer, peer_register(number), &value);
}

// Left to themselves, the registers would soon all be 0.
static void stir(uc_engine *peer, const struct needs *need) {
    const uint32_t single = random_next(&seed) % 32;
    set_both(peer, random_next(&seed) % SP, streams_value(&seed));
    set_both(peer, random_next(&seed) % 8, streams_value(&seed));
    set_both(peer, SP, RAM + RAM_SIZE / 2 + core.r[SP] % 256);
    if (core.kind == CORE_M4F) {
        core.s[single] = streams_value(&seed);
        uc_reg_write(peer, UC_ARM_REG_S0 + (int)single, &core.s[single]);
    }
    if (need->base != NOT_USED) {
        set_both(peer, need->base, RAM + RAM_SIZE / 4 + 4 * (random_next(&seed) % 512));
    }
    if (need->index != NOT_USED) {
        set_both(peer, need->index, random_next(&seed) % 64 * (core_is_v7(&core) ? 1 : 4));
    }
    // The sticky flag would hide every later saturation.
    if ((core.saturated || !core_is_v7(&core)) && core.it == 0) {
        const uint32_t flags = core_xpsr(&core) & FLAGS & ~BIT(27);
        core.saturated = false;
        uc_reg_write(peer, UC_ARM_REG_APSR_NZCVQ, &flags);
    }
}

// Unicorn is not called for an instruction whose condition fails.
static void before_instruction(uc_engine *peer, uint64_t address, uint32_t size, void *context) {
    (void)size, (void)context;
    while (core.r[PC] != address && core.it != 0 && core.stop == STOP_NONE) {
        core_run(&core, core.cycles + 1);
    }
    expect_same("fault ", 0, core.stop == STOP_FAULT, false);
    expect_same("r", PC, core.r[PC], (uint32_t)address);
    for (uint32_t number = 0; number < PC; number++) {
        expect_same("r", number, core.r[number], theirs(peer, peer_register(number)));
    }
    // Unicorn gives a Cortex-M0 the Q flag, which ARMv6-M does not have.
    expect_same("xpsr", 0, core_xpsr(&core) & FLAGS,
                theirs(peer, UC_ARM_REG_XPSR) & (core_is_v7(&core) ? FLAGS : 0xF0000000));
    for (uint32_t number = 0; number < 32 && core.kind == CORE_M4F; number++) {
        expect_same("s", number, core.s[number], theirs(peer, UC_ARM_REG_S0 + (int)number));
    }
    expect_same("fpscr", 0, core.fpscr >> 28,
                core.kind == CORE_M4F ? theirs(peer, UC_ARM_REG_FPSCR) >> 28 : 0);
    expect_same("RAM", 0, memcmp(our_ram, their_ram, RAM_SIZE) != 0, false);
    compared++;
    last_pc = (uint32_t)address;
    if (is_stream) {
        stir(peer, &needs[(address - FIRST_INSTRUCTION) / 2]);
    }
    core_run(&core, core.cycles + 1);
    if (core.stop == STOP_SEMIHOSTING) {
        ended = true;
        uc_emu_stop(peer);
    }
}

static bool read_nothing(void *context, uint32_t address, uint32_t size, uint32_t *value) {
    (void)context, (void)address, (void)size;
    *value = 0;
    return false;
}

static bool write_nothing(void *context, uint32_t address, uint32_t size, uint32_t value) {
    return read_nothing(context, address, size, &value);
}

static void run_both(void) {
    static const uc_cpu_arm models[] = {UC_CPU_ARM_CORTEX_M0, UC_CPU_ARM_CORTEX_M0,
                                        UC_CPU_ARM_CORTEX_M3, UC_CPU_ARM_CORTEX_M4,
                                        UC_CPU_ARM_CORTEX_M4};
    uc_engine *peer = peer_open(models[core.kind], flash, their_ram);
    uc_hook hook = 0;
    uc_mem_map(peer, 0xE000E000, 0x1000, UC_PROT_ALL);
    core_forget_code(&core, 0, FLASH_SIZE);
    core_reset(&core, FLASH);
    core.cpacr = 0xF << 20;
    core_set_xpsr(&core, theirs(peer, UC_ARM_REG_XPSR) | BIT(24));
    set_both(peer, SP, core.r[SP]);
    set_both(peer, LR, core.r[LR]);
    memcpy(their_ram, our_ram, RAM_SIZE);
    uc_hook_add(peer, &hook, UC_HOOK_CODE, __extension__(void *) before_instruction, NULL, 1, 0);
    ended = false;
    const uc_err result = uc_emu_start(peer, core.r[PC] | 1, 0, 0, 0);
    expect_same(uc_strerror(result), 0, ended, true);
    uc_close(peer);
}

int main(int count, char **words) {
    static const char *const cores[] = {"m0", "m0+", "m3", "m4", "m4f", NULL};
    if (count < 3 || text_index(words[1], cores) < 0) {
        return 2;
    }
    core.kind = text_index(words[1], cores);
    core.flash = (struct memory){flash, FLASH, FLASH_SIZE};
    core.ram = (struct memory){our_ram, RAM, RAM_SIZE};
    core.bus = (struct core_bus){read_nothing, write_nothing, NULL};
    core.steps = true;
    is_stream = count > 3;
    if (!core_open(&core)) {
        return 2;
    }
    if (!is_stream) {
        peer_load(words[2], flash);
        run_both();
    }
    for (uint64_t i = 0; is_stream && i < strtoull(words[3], NULL, 10); i++) {
        seed = strtoull(words[2], NULL, 10) + i;
        memcpy(flash, (const uint32_t[]){RAM + RAM_SIZE / 2, FIRST_INSTRUCTION | 1}, 8);
        streams_write(core.kind, &seed, flash + 8, STREAM_SIZE, needs);
        for (size_t at = 0; at < RAM_SIZE; at += 4) {
            memcpy(&our_ram[at], &(uint32_t){streams_value(&seed)}, 4);
        }
        run_both();
    }
    core_close(&core);
    printf("%llu instructions alike\n", (unsigned long long)compared);
    return 0;
}
