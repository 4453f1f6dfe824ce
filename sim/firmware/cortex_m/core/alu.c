// Arithmetic, logic, shifts and bit fields.
#include "sim/firmware/cortex_m/core/op.h"

uint32_t alu_shift(uint32_t value, enum shift shift, uint32_t amount, bool *carry) {
    if (shift == SHIFT_RRX) {
        const uint32_t result = (uint32_t)*carry << 31 | value >> 1;
        *carry = value & 1;
        return result;
    }
    if (amount == 0) {
        return value;
    }
    if (shift == SHIFT_ROR) {
        value = value >> amount % 32 | value << -amount % 32;
        *carry = value >> 31;
        return value;
    }
    if (amount >= 33) {
        amount = 33;
    }
    if (shift == SHIFT_LSL) {
        *carry = (uint64_t)value << amount >> 32 & 1;
        return (uint32_t)((uint64_t)value << amount);
    }
    const int64_t wide = shift == SHIFT_ASR ? (int64_t)(int32_t)value : (int64_t)value;
    *carry = wide >> (amount - 1) & 1;
    return (uint32_t)(wide >> amount);
}

static inline uint32_t add(struct core *core, bool sets, uint32_t a, uint32_t b, bool carry) {
    const uint64_t sum = (uint64_t)a + b + carry;
    if (sets) {
        core->carry = sum >> 32;
        core->overflow = ((a ^ (uint32_t)sum) & (b ^ (uint32_t)sum)) >> 31;
    }
    return (uint32_t)sum;
}

// `carry` is the shifter's.
__attribute__((always_inline)) static inline void compute(struct core *core, const struct op *op,
                                                          enum alu alu, uint32_t b, bool carry) {
    const bool sets = op->sets & core->setting;
    const uint32_t a = core->r[op->rn];
    const uint32_t logic[] = {[ALU_AND] = a & b,
                              [ALU_BIC] = a & ~b,
                              [ALU_ORR] = a | b,
                              [ALU_ORN] = a | ~b,
                              [ALU_EOR] = a ^ b};
    uint32_t result = 0;
    if (alu <= ALU_EOR) {
        result = logic[alu];
        if (sets) {
            core->carry = carry;
        }
    } else if (alu == ALU_ADC || alu == ALU_SBC) {
        result = add(core, sets, a, alu == ALU_ADC ? b : ~b, core->carry);
    } else {
        result = add(core, sets, alu == ALU_RSB ? ~a : a, alu == ALU_SUB ? ~b : b, alu != ALU_ADD);
    }
    if (sets) {
        core->negative = core->nonzero = result;
    }
    core->r[op->rd] = result;
}

// Each operation is compiled once for each kind of second operand.
#define EACH_ALU(X)                                                                                \
    X(ALU_AND)                                                                                     \
    X(ALU_BIC)                                                                                     \
    X(ALU_ORR) X(ALU_ORN) X(ALU_EOR) X(ALU_ADD) X(ALU_ADC) X(ALU_SBC) X(ALU_SUB) X(ALU_RSB)
#define HANDLERS(alu)                                                                              \
    static uint32_t constant_##alu(struct core *core, struct op *op, uint32_t next) {              \
        compute(core, op, alu, op->imm, op->mode ? op->imm >> 31 : core->carry);                   \
        return next;                                                                               \
    }                                                                                              \
    static uint32_t plain_##alu(struct core *core, struct op *op, uint32_t next) {                 \
        compute(core, op, alu, core->r[op->rm], core->carry);                                      \
        return next;                                                                               \
    }                                                                                              \
    static uint32_t shifted_##alu(struct core *core, struct op *op, uint32_t next) {               \
        bool carry = core->carry;                                                                  \
        const uint32_t b = alu_shift(core->r[op->rm], op->mode, op->shift, &carry);                \
        compute(core, op, alu, b, carry);                                                          \
        return next;                                                                               \
    }
#define ROW(alu) [alu] = {constant_##alu, plain_##alu, shifted_##alu},

EACH_ALU(HANDLERS)

static const struct { op_handler *constant, *plain, *shifted; } handlers[] = {EACH_ALU(ROW)};

static uint32_t run_lower_stack(struct core *core, struct op *op, uint32_t next) {
    core_lower_stack(core, core->r[SP] - op->imm - core->r[op->rm]);
    return next;
}

static bool lowers_stack(const struct op *op, enum alu alu) {
    return alu == ALU_SUB && op->rd == SP && op->rn == SP && op->sets == SETS_NEVER;
}

static enum op_nature nature_of(enum alu alu, uint32_t rn) {
    return alu == ALU_ADD || alu == ALU_SUB || alu == ALU_RSB || (alu == ALU_ORR && rn == ZERO)
               ? OP_LINEAR
               : OP_PURE;
}

void op_alu_constant(struct op *op, enum alu alu, uint32_t rd, uint32_t rn, uint32_t value,
                     bool rotated) {
    op_use(op, handlers[alu].constant, nature_of(alu, rn));
    op_registers(op, rd, rn, ZERO);
    op->imm = value;
    op->mode = rotated;
    if (lowers_stack(op, alu)) {
        op->run = run_lower_stack;
    }
}

void op_alu_register(struct op *op, enum alu alu, uint32_t rd, uint32_t rn, uint32_t rm,
                     enum shift shift, uint32_t amount) {
    const bool plain = shift == SHIFT_LSL && amount == 0;
    op_use(op, plain ? handlers[alu].plain : handlers[alu].shifted,
           plain ? nature_of(alu, rn) : OP_PURE);
    op_registers(op, rd, rn, rm);
    op->mode = (uint8_t)(shift == SHIFT_ROR && amount == 0 ? SHIFT_RRX : shift);
    op->shift = (uint8_t)(amount == 0 ? 32 : amount);
    if (plain && lowers_stack(op, alu)) {
        op->run = run_lower_stack;
        op->imm = 0;
    }
}

static uint32_t finish(struct core *core, const struct op *op, uint32_t result, bool carry,
                       uint32_t next) {
    if (op->sets & core->setting) {
        core->negative = core->nonzero = result;
        core->carry = carry;
    }
    core->r[op->rd] = result;
    return next;
}

static uint32_t run_shift(struct core *core, struct op *op, uint32_t next) {
    bool carry = core->carry;
    const uint32_t result = alu_shift(core->r[op->rn], op->mode, core->r[op->rm] & 0xFF, &carry);
    return finish(core, op, result, carry, next);
}

void op_shift_by_register(struct op *op, enum shift shift, uint32_t rd, uint32_t rn, uint32_t rm) {
    op_use(op, run_shift, OP_PURE);
    op_registers(op, rd, rn, rm);
    op->mode = (uint8_t)shift;
}

uint32_t run_multiply(struct core *core, struct op *op, uint32_t next) {
    return finish(core, op, core->r[op->rn] * core->r[op->rm] + core->r[op->ra], core->carry, next);
}

static uint32_t run_extend(struct core *core, struct op *op, uint32_t next) {
    const uint32_t value = core->r[op->rm] >> op->imm | core->r[op->rm] << -op->imm % 32;
    core->r[op->rd] = core->r[op->rn] + (op->mode ? (uint32_t)sign_extend(value, op->shift)
                                                  : value & low_bits(op->shift));
    return next;
}

void op_extend(struct op *op, uint32_t rd, uint32_t rn, uint32_t rm, uint32_t width, bool is_signed,
               uint32_t rotation) {
    op_use(op, run_extend, rotation == 0 ? OP_EXTEND : OP_PURE);
    op_registers(op, rd, rn, rm);
    op->shift = (uint8_t)width;
    op->mode = is_signed;
    op->imm = rotation;
}

static uint32_t run_reverse(struct core *core, struct op *op, uint32_t next) {
    const uint32_t bytes = __builtin_bswap32(core->r[op->rm]);
    uint32_t bits = 0;
    for (uint32_t at = 0; at < 32 && op->mode == REVERSE_BITS; at += 8) {
        bits |= (uint32_t)reverse_bits((uint8_t)(bytes >> at)) << at;
    }
    const uint32_t results[] = {bytes, bytes >> 16 | bytes << 16, bits,
                                (uint32_t)((int32_t)bytes >> 16)};
    core->r[op->rd] = results[op->mode];
    return next;
}

void op_reverse(struct op *op, enum reversal reversal, uint32_t rd, uint32_t rm) {
    op_use(op, run_reverse, OP_PURE);
    op_registers(op, rd, ZERO, rm);
    op->mode = (uint8_t)reversal;
}

uint32_t run_count_zeros(struct core *core, struct op *op, uint32_t next) {
    core->r[op->rd] = core->r[op->rm] != 0 ? (uint32_t)__builtin_clz(core->r[op->rm]) : 32;
    return next;
}

uint32_t run_move_top(struct core *core, struct op *op, uint32_t next) {
    core->r[op->rd] = (core->r[op->rn] & 0xFFFF) | op->imm << 16;
    return next;
}

// `imm` bits from bit `shift` on; `mode` if they have a sign.
uint32_t run_extract(struct core *core, struct op *op, uint32_t next) {
    const uint32_t value = core->r[op->rn] >> op->shift;
    core->r[op->rd] = op->mode ? (uint32_t)sign_extend(value, op->imm) : value & low_bits(op->imm);
    return next;
}

bool op_is_alu(const struct op *op) {
    bool found = op->run == run_extend;
    for (size_t i = 0; i < COUNT_OF(handlers); i++) {
        found |= op->run == handlers[i].constant || op->run == handlers[i].plain ||
                 op->run == handlers[i].shifted;
    }
    return found;
}

uint32_t op_kept_bits(const struct core *core, const struct op *op, uint32_t source,
                      bool tests_sign) {
    if (op->run == constant_ALU_AND) {
        return op->imm;
    }
    if (op->run == plain_ALU_AND) {
        return core->r[op->rn == source ? op->rm : op->rn];
    }
    if (op->run == run_extract) {
        return low_bits(op->imm) << op->shift;
    }
    const bool shifts_left = op->run == shifted_ALU_ORR && op->rn == ZERO && op->mode == SHIFT_LSL;
    return shifts_left && tests_sign ? BIT(31 - op->shift) : 0;
}

// `imm` is the mask.
uint32_t run_insert(struct core *core, struct op *op, uint32_t next) {
    core->r[op->rd] = (core->r[op->rm] & ~op->imm) | (core->r[op->rn] << op->shift & op->imm);
    return next;
}

int32_t alu_saturate(int64_t value, uint32_t width, bool is_signed, bool *saturated) {
    const int64_t most = (INT64_C(1) << (width - is_signed)) - 1;
    const int64_t least = is_signed ? -most - 1 : 0;
    *saturated |= value > most || value < least;
    return (int32_t)(value > most ? most : value < least ? least : value);
}

// SSAT and USAT, and their forms for two halves.
uint32_t run_saturate(struct core *core, struct op *op, uint32_t next) {
    const bool is_signed = !bit_of(op->imm, 23);
    const uint32_t width = bits_of(op->imm, 4, 0) + is_signed;
    const int32_t value = (int32_t)core->r[op->rn];
    if (bit_of(op->imm, 21) && op->shift == 0) {
        core->r[op->rd] =
            ((uint32_t)alu_saturate((int16_t)value, width, is_signed, &core->saturated) & 0xFFFF) |
            (uint32_t)alu_saturate(value >> 16, width, is_signed, &core->saturated) << 16;
    } else {
        core->r[op->rd] = (uint32_t)alu_saturate(
            bit_of(op->imm, 21) ? value >> op->shift : (int32_t)((uint32_t)value << op->shift),
            width, is_signed, &core->saturated);
    }
    return next;
}
