// The M4's instructions on bytes and halves packed in a word, and its saturating sums.
#include "sim/firmware/cortex_m/core/op.h"

// Bits 22 to 20, and 5 to 4.
enum parallel { ADD8, ADD16, ASX, SUB8 = 4, SUB16, SAX };
enum manner { WRAPS, SATURATES, HALVES };

static int32_t lane(uint32_t word, uint32_t at, uint32_t width, bool is_signed) {
    return is_signed ? sign_extend(word >> at, width) : (int32_t)(word >> at & low_bits(width));
}

static uint32_t run_parallel(struct core *core, struct op *op, uint32_t next) {
    const enum parallel kind = bits_of(op->imm, 22, 20);
    const enum manner manner = bits_of(op->imm, 5, 4);
    const bool is_signed = !bit_of(op->imm, 6);
    const bool crossed = kind == ASX || kind == SAX;
    const uint32_t width = kind == ADD8 || kind == SUB8 ? 8 : 16;
    uint32_t result = 0;
    uint32_t ge = 0;
    for (uint32_t at = 0; at < 32; at += width) {
        const bool subtracts = (kind >= SUB8) != (crossed && at == 0);
        const int32_t other = lane(core->r[op->rm], crossed ? 16 - at : at, width, is_signed);
        int32_t sum = lane(core->r[op->rn], at, width, is_signed) + (subtracts ? -other : other);
        if (sum >= (is_signed || subtracts ? 0 : 1 << width)) {
            ge |= low_bits(width / 8) << at / 8;
        }
        sum = manner == SATURATES ? alu_saturate(sum, width, is_signed, &(bool){false})
                                  : sum >> (manner == HALVES);
        result |= ((uint32_t)sum & low_bits(width)) << at;
    }
    if (manner == WRAPS) {
        core->ge = (uint8_t)ge;
    }
    core->r[op->rd] = result;
    return next;
}

// QADD, QDADD, QSUB and QDSUB.
static uint32_t run_saturating(struct core *core, struct op *op, uint32_t next) {
    const int64_t n = alu_saturate((int64_t)(int32_t)core->r[op->rn] * (bit_of(op->imm, 4) ? 2 : 1),
                                   32, true, &core->saturated);
    core->r[op->rd] = (uint32_t)alu_saturate(
        (int32_t)core->r[op->rm] + (bit_of(op->imm, 5) ? -n : n), 32, true, &core->saturated);
    return next;
}

static uint32_t run_select(struct core *core, struct op *op, uint32_t next) {
    uint32_t mask = 0;
    for (uint32_t i = 0; i < 4; i++) {
        if (bit_of(core->ge, i)) {
            mask |= 0xFFU << 8 * i;
        }
    }
    core->r[op->rd] = (core->r[op->rn] & mask) | (core->r[op->rm] & ~mask);
    return next;
}

// SXTAB16 and UXTAB16.
static uint32_t run_extend_both(struct core *core, struct op *op, uint32_t next) {
    const uint32_t m =
        alu_shift(core->r[op->rm], SHIFT_ROR, 8 * bits_of(op->imm, 5, 4), &(bool){false});
    const uint32_t n = op->rn == PC ? 0 : core->r[op->rn];
    const bool is_signed = !bit_of(op->imm, 20);
    core->r[op->rd] = ((n + (uint32_t)lane(m, 0, 8, is_signed)) & 0xFFFF) |
                      ((n >> 16) + (uint32_t)lane(m, 16, 8, is_signed)) << 16;
    return next;
}

// PKHBT and PKHTB.
static uint32_t run_pack(struct core *core, struct op *op, uint32_t next) {
    const bool top_first = bit_of(op->imm, 5);
    const uint32_t amount = bits_of(op->imm, 14, 12) << 2 | bits_of(op->imm, 7, 6);
    const uint32_t m = alu_shift(core->r[op->rm], top_first ? SHIFT_ASR : SHIFT_LSL,
                                 top_first && amount == 0 ? 32 : amount, &(bool){false});
    const uint32_t mask = top_first ? 0xFFFF0000 : 0xFFFF;
    core->r[op->rd] = (core->r[op->rn] & mask) | (m & ~mask);
    return next;
}

void packed_decode(struct op *op, uint32_t code) {
    const uint32_t first = bits_of(code, 23, 20);
    const uint32_t second = bits_of(code, 7, 4);
    op_registers(op, bits_of(code, 11, 8), bits_of(code, 19, 16), code & 15);
    if (!bit_of(code, 28)) {
        op->run = run_pack;
    } else if ((first == OP1_SXTB16 || first == OP1_UXTB16) && second >= OP2_OTHERS) {
        op->run = run_extend_both;
    } else if (first >= OP1_SATURATING && second < OP2_OTHERS && (first & 3) != 3 &&
               (second & 3) != 3) {
        op->run = run_parallel;
    } else if (first == OP1_SATURATING && (second & ~3U) == OP2_OTHERS) {
        op->run = run_saturating;
    } else if (first == OP1_SEL && second == OP2_OTHERS) {
        op->run = run_select;
    }
}
