#include "sim/firmware/cortex_m/core/mpu.h"

// RBAR and RASR have three more pairs of addresses.
enum { TYPE = 0xED90, CTRL = 0xED94, RNR = 0xED98, RBAR = 0xED9C, LAST_RASR = 0xEDB8 };
enum { CTRL_IN_HARD_FAULT = 2, CTRL_BACKGROUND = 4, RBAR_SELECTS = 1 << 4, RBAR_ADDRESS_AT = 5 };
enum { RASR_ENABLE = 1, RASR_NO_EXECUTE = 1 << 28, FULL_ACCESS = 3, PRIVATE_BUS = 0xE00 };

static uint64_t size_of(uint32_t attributes) {
    return BIT64(bits_of(attributes, 5, 1) + 1);
}

static uint32_t base_of(const struct mpu *mpu, uint32_t region) {
    return mpu->bases[region] & (uint32_t)-size_of(mpu->attributes[region]);
}

static uint32_t permissions_of(uint32_t attributes) {
    return bits_of(attributes, 26, 24);
}

static uint32_t disabled_eighths(uint32_t attributes) {
    return bits_of(attributes, 15, 8);
}

static bool covers(const struct mpu *mpu, uint32_t region, uint32_t address) {
    const uint32_t attributes = mpu->attributes[region];
    const uint64_t offset = address - base_of(mpu, region);
    return (attributes & RASR_ENABLE) && offset < size_of(attributes) &&
           !bit_of(disabled_eighths(attributes), (uint32_t)(8 * offset / size_of(attributes)));
}

bool mpu_allows(const struct core *core, uint32_t address, enum mpu_access access) {
    // For each value of the AP field: a bit for unprivileged code, and a bit for privileged.
    static const uint8_t readers[] = {0, 2, 3, 3, 0, 2, 3, 3};
    static const uint8_t writers[] = {0, 2, 2, 3, 0, 0, 0, 0};
    const struct mpu *mpu = &core->mpu;
    const bool privileged =
        core->exception != EXCEPTION_NONE || !(core->control & CONTROL_UNPRIVILEGED);
    const bool is_urgent = core->faultmask || core->exception == EXCEPTION_NMI ||
                           core->exception == EXCEPTION_HARD_FAULT;
    if (address >> 20 == PRIVATE_BUS || (is_urgent && !(mpu->control & CTRL_IN_HARD_FAULT))) {
        return true;
    }
    for (uint32_t region = MPU_REGIONS; region-- > 0;) {
        if (covers(mpu, region, address)) {
            const uint32_t attributes = mpu->attributes[region];
            const uint8_t *allowed = access == MPU_WRITE ? writers : readers;
            return bit_of(allowed[permissions_of(attributes)], privileged) &&
                   !(access == MPU_EXECUTE && (attributes & RASR_NO_EXECUTE));
        }
    }
    return privileged && (mpu->control & CTRL_BACKGROUND);
}

// It may be true without need, which only costs time.
static bool guards_ram(const struct core *core) {
    const struct mpu *mpu = &core->mpu;
    const uint64_t ram_end = (uint64_t)core->ram.base + core->ram.size;
    bool is_open = (mpu->control & CTRL_BACKGROUND) && !(core->control & CONTROL_UNPRIVILEGED);
    for (uint32_t region = 0; region < MPU_REGIONS; region++) {
        const uint32_t attributes = mpu->attributes[region];
        const uint64_t base = base_of(mpu, region);
        const uint64_t end = base + size_of(attributes);
        if (!(attributes & RASR_ENABLE) || base >= ram_end || end <= core->ram.base) {
            continue;
        }
        if (permissions_of(attributes) != FULL_ACCESS) {
            is_open = false;
        } else if (base <= core->ram.base && end >= ram_end && disabled_eighths(attributes) == 0) {
            is_open = true;
        }
    }
    return !is_open;
}

void mpu_refresh(struct core *core) {
    core->mpu.guards_ram = mpu_is_on(core) && guards_ram(core);
    core->direct_ram = mpu_direct_ram(core);
}

static bool is_base_register(uint32_t offset) {
    return (offset - RBAR) % 8 == 0;
}

bool mpu_read(const struct core *core, uint32_t offset, uint32_t *value) {
    const struct mpu *mpu = &core->mpu;
    if (!core->has_mpu || offset < TYPE || offset > LAST_RASR) {
        return false;
    }
    if (offset == TYPE) {
        *value = MPU_REGIONS << 8;
    } else if (offset == CTRL) {
        *value = mpu->control;
    } else if (offset == RNR) {
        *value = mpu->selected;
    } else if (is_base_register(offset)) {
        *value = mpu->bases[mpu->selected] | mpu->selected;
    } else {
        *value = mpu->attributes[mpu->selected];
    }
    return true;
}

bool mpu_write(struct core *core, uint32_t offset, uint32_t value) {
    struct mpu *mpu = &core->mpu;
    if (!core->has_mpu || offset < CTRL || offset > LAST_RASR) {
        return false;
    }
    if (offset == CTRL) {
        mpu->control = value & 7;
    } else if (offset == RNR) {
        mpu->selected = value % MPU_REGIONS;
    } else if (is_base_register(offset)) {
        if (value & RBAR_SELECTS) {
            mpu->selected = value % MPU_REGIONS;
        }
        mpu->bases[mpu->selected] = value & ~low_bits(RBAR_ADDRESS_AT);
    } else {
        mpu->attributes[mpu->selected] = value;
    }
    mpu_refresh(core);
    return true;
}
