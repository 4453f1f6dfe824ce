// The M4F's single-precision unit. The host's IEEE arithmetic does the work; NaNs and flushing to
// zero follow ARM's rules.
#include "sim/firmware/cortex_m/core/access.h"
#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/op.h"

#include <fenv.h>
#include <math.h>

enum {
    FLUSH_TO_ZERO = 1 << 24,
    DEFAULT_NANS = 1 << 25,
    OTHER_HALVES = 1 << 26,
    QUIET = 1 << 22,
    DEFAULT_NAN = 0x7FC00000,
    EXPONENT = 0x7F800000
};
#define SIGN BIT(31)

enum arithmetic { ADD, SUBTRACT, MULTIPLY, DIVIDE, ROOT, FUSED };

static float to_float(uint32_t bits) {
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static uint32_t to_bits(float value) {
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool is_nan(uint32_t bits) {
    return (bits & ~SIGN) > EXPONENT;
}

static uint32_t flush(const struct core *core, uint32_t bits) {
    return (core->fpscr & FLUSH_TO_ZERO) && !(bits & EXPONENT) ? bits & SIGN : bits;
}

// Firmware seldom leaves rounding to nearest, so the host's mode is changed only for the moment.
static void round_as_asked(const struct core *core, bool on) {
    static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    if (bits_of(core->fpscr, 23, 22) != 0) {
        fesetround(modes[on ? bits_of(core->fpscr, 23, 22) : 0]);
    }
}

// A signalling NaN goes before a quiet one, and an earlier operand before a later.
static uint32_t choose_nan(const struct core *core, const uint32_t operands[3],
                           bool invalid_product) {
    for (uint32_t i = 0; i < 6 && !(core->fpscr & DEFAULT_NANS); i++) {
        if (is_nan(operands[i % 3]) && (i < 3 ? !(operands[i] & QUIET) : !invalid_product)) {
            return operands[i % 3] | QUIET;
        }
    }
    return DEFAULT_NAN;
}

// MinGW's fmaf() rounds twice. The product is exact as a double; an inexact sum is given an odd
// last bit, so that it rounds to a float as the exact one would, in any mode.
static double fused_sum(const struct core *core, float a, float b, float addend) {
    volatile const double product = (double)a * b;
    round_as_asked(core, false);
    volatile const double sum = product + addend;
    volatile const double of_addend = sum - product;
    volatile const double lost = (product - (sum - of_addend)) + (addend - of_addend);
    round_as_asked(core, true);
    if (!isfinite(sum) || lost == 0) {
        return product + addend;
    }
    double odd = sum;
    uint64_t bits = 0;
    memcpy(&bits, &odd, sizeof bits);
    bits = (bits - ((lost < 0) != (sum < 0))) | 1;
    memcpy(&odd, &bits, sizeof bits);
    return odd;
}

static uint32_t compute(const struct core *core, enum arithmetic kind, uint32_t n, uint32_t m,
                        uint32_t addend) {
    volatile const float a = to_float(flush(core, n));
    volatile const float b = to_float(flush(core, m));
    round_as_asked(core, true);
    volatile const float result = kind == ADD        ? a + b
                                  : kind == SUBTRACT ? a - b
                                  : kind == MULTIPLY ? a * b
                                  : kind == DIVIDE   ? a / b
                                  : kind == ROOT
                                      ? sqrtf(b)
                                      : (float)fused_sum(core, a, b, to_float(flush(core, addend)));
    round_as_asked(core, false);
    return isnan(result)
               ? choose_nan(core, (const uint32_t[]){addend, n, m},
                            kind == FUSED && ((isinf(a) && b == 0) || (a == 0 && isinf(b))))
               : flush(core, to_bits(result));
}

static void begin(struct core *core, const struct op *op) {
    if (core->kind != CORE_M4F || bits_of(core->cpacr, 21, 20) == 0) {
        access_fault(core, core->kind == CORE_M4F ? FAULT_NO_FPU : FAULT_UNDEFINED, op->imm);
    }
    core->fpscr &= core->control & CONTROL_FPU_USED ? UINT32_MAX : ~0x07C00000U;
    core->control |= CONTROL_FPU_USED;
}

// `mode` is bits 23, 21 and 20. rd, rn and rm count single registers.
static uint32_t run_arithmetic(struct core *core, struct op *op, uint32_t next) {
    enum { VMLA, VNMLS, VMUL, VADD, VDIV, VFNMS, VFMA };
    const uint32_t negated = bit_of(op->imm, 6) ? SIGN : 0;
    const uint32_t n = core->s[op->rn];
    const uint32_t m = core->s[op->rm];
    uint32_t *d = &core->s[op->rd];
    begin(core, op);
    if (op->mode == VADD || op->mode == VDIV) {
        *d = compute(core, op->mode == VDIV ? DIVIDE : negated ? SUBTRACT : ADD, n, m, 0);
    } else if (op->mode >= VFNMS) {
        *d = compute(core, FUSED, n ^ negated, m, op->mode == VFNMS ? *d ^ SIGN : *d);
    } else {
        const uint32_t product = compute(core, MULTIPLY, n, m, 0) ^ negated;
        *d = op->mode == VMUL ? product
                              : compute(core, ADD, op->mode == VNMLS ? *d ^ SIGN : *d, product, 0);
    }
    return next;
}

static uint32_t from_whole(const struct core *core, uint32_t value, bool is_signed) {
    volatile const double exact = is_signed ? (double)(int32_t)value : (double)value;
    round_as_asked(core, true);
    volatile const float result = (float)exact;
    round_as_asked(core, false);
    return to_bits(result);
}

static double round_whole(const struct core *core, double value) {
    const double results[] = {nearbyint(value), ceil(value), floor(value), trunc(value)};
    return results[bits_of(core->fpscr, 23, 22)];
}

static uint32_t to_whole(double value, uint32_t width, bool is_signed) {
    return isnan(value) ? 0
                        : (uint32_t)alu_saturate((int64_t)fmin(fmax(value, -1e10), 1e10), width,
                                                 is_signed, &(bool){false});
}

static uint32_t from_half(const struct core *core, uint32_t half) {
    const uint32_t sign = bits_of(half, 15, 15) << 31;
    const int32_t exponent = (int32_t)bits_of(half, 14, 10);
    const uint32_t fraction = bits_of(half, 9, 0);
    if (exponent == 31 && !(core->fpscr & OTHER_HALVES)) {
        return fraction == 0
                   ? sign | EXPONENT
                   : choose_nan(core, (const uint32_t[3]){sign | EXPONENT | fraction << 13}, false);
    }
    return sign | to_bits(ldexpf((float)(fraction + (exponent > 0 ? 1024 : 0)),
                                 (exponent > 0 ? exponent : 1) - 25));
}

static uint32_t to_half(const struct core *core, uint32_t bits) {
    const uint32_t sign = bits >> 31 << 15;
    const bool other = core->fpscr & OTHER_HALVES;
    if (is_nan(bits)) {
        const uint32_t nan = choose_nan(core, (const uint32_t[3]){bits}, false);
        return other ? sign : nan >> 31 << 15 | 0x7C00 | bits_of(nan, 22, 13);
    }
    const int32_t exponent = (int32_t)max_u64(bits_of(bits, 30, 23), 127 - 14) - 127;
    const double size =
        (exponent + 14) * 1024.0 + fabs(round_whole(core, ldexp(to_float(bits), 10 - exponent)));
    const bool to_infinity = isinf(size) || fabs(round_whole(core, sign ? -0.75 : 0.75)) > 0;
    return sign | (uint32_t)fmin(size, other ? 0x7FFF : to_infinity ? 0x7C00 : 0x7BFF);
}

static void compare(struct core *core, float a, float b) {
    const uint32_t flags = a == b ? 6 : a < b ? 8 : a > b ? 2 : 3;
    core->fpscr = (core->fpscr & 0x0FFFFFFF) | flags << 28;
}

static uint32_t convert_fixed(const struct core *core, uint32_t code, uint32_t value) {
    const uint32_t width = bit_of(code, 7) ? 32 : 16;
    const int32_t fraction = (int32_t)width - (int32_t)((code & 15) << 1 | bits_of(code, 5, 5));
    return bit_of(code, 18)
               ? to_whole(ldexp(to_float(flush(core, value)), fraction), width, !bit_of(code, 16))
               : to_bits((float)ldexp(bit_of(code, 16) ? (double)(value & low_bits(width))
                                                       : (double)sign_extend(value, width),
                                      -fraction));
}

static uint32_t run_unary(struct core *core, struct op *op, uint32_t next) {
    enum {
        MOVE,
        NEGATE,
        FROM_HALF,
        TO_HALF,
        COMPARE,
        COMPARE_ZERO,
        FROM_WHOLE = 8,
        TO_UNSIGNED = 12,
        TO_SIGNED
    };
    const uint32_t kind = bits_of(op->imm, 19, 16);
    const bool other = bit_of(op->imm, 7);
    const uint32_t m = core->s[op->rm];
    uint32_t *d = &core->s[op->rd];
    begin(core, op);
    const float value = to_float(flush(core, m));
    if (!bit_of(op->imm, 6)) {
        *d = (kind >> 3) << 31 | (kind & 4 ? 0x3E000000U : 0x40000000U) | (kind & 3) << 23 |
             (op->imm & 15) << 19;
    } else if (kind == MOVE) {
        *d = other ? m & ~SIGN : m;
    } else if (kind == NEGATE) {
        *d = other ? compute(core, ROOT, 0, m, 0) : m ^ SIGN;
    } else if (kind == FROM_HALF) {
        *d = from_half(core, other ? m >> 16 : m);
    } else if (kind == TO_HALF) {
        *d = other ? (*d & 0xFFFF) | to_half(core, to_bits(value)) << 16
                   : (*d & 0xFFFF0000) | to_half(core, to_bits(value));
    } else if (kind == COMPARE || kind == COMPARE_ZERO) {
        compare(core, to_float(flush(core, *d)), kind == COMPARE ? value : 0);
    } else if (kind == FROM_WHOLE) {
        *d = from_whole(core, m, other);
    } else if (kind == TO_UNSIGNED || kind == TO_SIGNED) {
        *d = to_whole(other ? value : round_whole(core, value), 32, kind == TO_SIGNED);
    } else {
        *d = convert_fixed(core, op->imm, *d);
    }
    return next;
}

// `shift` registers from number rd on.
static uint32_t run_transfer(struct core *core, struct op *op, uint32_t next) {
    const uint32_t size = 4 * (op->imm & 0xFF);
    const uint32_t base = op->rn == PC ? (core->r[PC] + 4) & ~3U : core->r[op->rn];
    const uint32_t moved = bit_of(op->imm, 23) ? base + size : base - size;
    begin(core, op);
    const uint32_t first = access_aligned(core, bit_of(op->imm, 24) ? moved : base, 4);
    for (uint32_t i = 0; i < op->shift; i++) {
        if (bit_of(op->imm, 20)) {
            core->s[op->rd + i] = access_read(core, first + 4 * i, 4);
        } else {
            access_write(core, first + 4 * i, 4, core->s[op->rd + i]);
        }
    }
    core->r[bit_of(op->imm, 21) ? op->rn : SINK] = moved;
    return next;
}

// `shift` registers from number rd on, and the core's ra and rn.
static uint32_t run_move(struct core *core, struct op *op, uint32_t next) {
    begin(core, op);
    for (uint32_t i = 0; i < op->shift; i++) {
        uint32_t *own = &core->r[i == 0 ? op->ra : op->rn];
        if (bit_of(op->imm, 20)) {
            *own = core->s[op->rd + i];
        } else {
            core->s[op->rd + i] = *own;
        }
    }
    return next;
}

static uint32_t run_status(struct core *core, struct op *op, uint32_t next) {
    begin(core, op);
    if (!bit_of(op->imm, 20)) {
        core->fpscr = core->r[op->ra] & 0xF7C0009F;
    } else if (op->ra != PC) {
        core->r[op->ra] = core->fpscr;
    } else {
        core_set_xpsr(core, (core_xpsr(core) & 0x0FFFFFFF) | (core->fpscr & 0xF0000000));
    }
    return next;
}

// Loads, stores and moves may name a double register, which is two single ones.
static uint8_t register_at(uint32_t code, uint32_t four_bits, uint32_t one_bit) {
    const uint32_t number = bits_of(code, four_bits + 3, four_bits) << 1;
    return (uint8_t)(number + (bit_of(code, one_bit) ? (bit_of(code, 8) ? 32 : 1) : 0));
}

static void decode_arithmetic(struct op *op, uint32_t code) {
    enum { UNARY = 7, VSQRT_OR_VNEG = 1, ROOT_CYCLES = 14 };
    // Of the unary forms, by bits 19 to 16: those that need double precision, or do not exist.
    enum { ABSENT_FORMS = 1 << 6 | 1 << 7 | 1 << 9 };
    const uint32_t form = bits_of(code, 19, 16);
    static const uint8_t cycles[] = {3, 3, 1, 1, 14, 3, 3, 1};
    op_registers(op, register_at(code, 12, 22), register_at(code, 16, 7), register_at(code, 0, 5));
    op->mode = (uint8_t)(bits_of(code, 23, 23) << 2 | bits_of(code, 21, 20));
    const bool is_root =
        op->mode == UNARY && form == VSQRT_OR_VNEG && bit_of(code, 7) && bit_of(code, 6);
    op->cycles = is_root ? ROOT_CYCLES : cycles[op->mode];
    if (op->mode != UNARY) {
        op->run = run_arithmetic;
    } else if (!bit_of(code, 6) || !bit_of(ABSENT_FORMS, form)) {
        op->run = run_unary;
    }
}

// VLDR, VSTR, VLDM and VSTM.
static void decode_transfer(struct op *op, uint32_t code, bool is_double) {
    const bool indexes = bit_of(code, 24);
    const bool adds = bit_of(code, 23);
    const bool writes_back = bit_of(code, 21);
    if (indexes && adds && writes_back) {
        return;
    }
    op->rd = register_at(code, 12, 22);
    op->shift =
        (uint8_t)(indexes && !writes_back ? 1U + is_double : code & (is_double ? 0xFE : 0xFF));
    op->cycles = (uint8_t)(1 + op->shift);
    op->run = op->rd + op->shift <= 32 ? run_transfer : NULL;
}

void floating_decode(struct op *op, uint32_t code) {
    enum { FPU_COPROCESSORS = 5, FPSCR = 1 }; // coprocessors 10 and 11, without their lowest bit
    // Bits 25 to 21.
    enum {
        VMOV_PAIR = 0x02,
        FIRST_TRANSFER = 0x04,
        VMOV_SINGLE = 0x10,
        VMOV_UPPER_HALF = 0x11,
        VMRS_VMSR = 0x17,
        FIRST_UNDEFINED = 0x18
    };
    const uint32_t kind = bits_of(code, 25, 21);
    const bool is_double = bit_of(code, 8);
    op->rn = (uint8_t)bits_of(code, 19, 16);
    op->ra = (uint8_t)bits_of(code, 15, 12);
    if (bits_of(code, 11, 9) != FPU_COPROCESSORS || kind >= FIRST_UNDEFINED) {
        return;
    }
    if (kind >= VMOV_SINGLE && !bit_of(code, 4)) {
        if (!is_double) {
            decode_arithmetic(op, code);
        }
    } else if (kind == VMRS_VMSR && op->rn == FPSCR) {
        op->run = run_status;
    } else if (kind == VMOV_PAIR || kind == VMOV_SINGLE || (kind == VMOV_UPPER_HALF && is_double)) {
        op->rd =
            (uint8_t)(kind == VMOV_PAIR ? register_at(code, 0, 5)
                                        : register_at(code, 16, 7) + (kind == VMOV_UPPER_HALF));
        op->cycles = op->shift = kind == VMOV_PAIR ? 2 : 1;
        op->run = op->rd + op->shift <= 32 ? run_move : NULL;
    } else if (kind >= FIRST_TRANSFER && kind < VMOV_SINGLE) {
        decode_transfer(op, code, is_double);
    }
}
