// Multiplication and division, with the M4's forms for halves.
#include "sim/firmware/cortex_m/core/access.h"
#include "sim/firmware/cortex_m/core/op.h"
#include "sim/firmware/cortex_m/core/system.h"

#include <stdlib.h>

// Bits 23 to 20.
enum kind {
    MLA,
    SMLAXY,
    SMLAD,
    SMLAW,
    SMLSD,
    SMMLA,
    SMMLS,
    USADA8,
    SMULL,
    SDIV,
    UMULL,
    UDIV,
    SMLAL,
    SMLSLD,
    UMLAL
};

// Bits 7 to 4.
enum { FORM_PLAIN, FORM_UMAAL = 6, FORM_HALVES = 8, FORM_DUAL = 12, FORM_DIVIDE = 15 };

static int64_t half(uint32_t value, bool top) {
    return (int16_t)(top ? value >> 16 : value);
}

static int64_t both_products(uint32_t n, uint32_t m, bool crossed, bool subtracts) {
    const int64_t top = half(n, true) * half(m, !crossed);
    return half(n, false) * half(m, crossed) + (subtracts ? -top : top);
}

static uint32_t run_short(struct core *core, struct op *op, uint32_t next) {
    const uint32_t n = core->r[op->rn];
    const uint32_t m = core->r[op->rm];
    const enum kind kind = op->mode;
    const bool x = bit_of(op->imm, 4);
    const int64_t product = (int64_t)(int32_t)n * (int32_t)m;
    int64_t sum = (int32_t)core->r[op->ra];
    if (kind == MLA) {
        sum -= product;
    } else if (kind == SMMLA || kind == SMMLS) {
        sum = (int64_t)((((uint64_t)sum << 32) + (uint64_t)(kind == SMMLA ? product : -product) +
                         (x ? BIT(31) : 0)) >>
                        32);
    } else if (kind == USADA8) {
        for (uint32_t at = 0; at < 32; at += 8) {
            sum += abs((int32_t)(n >> at & 0xFF) - (int32_t)(m >> at & 0xFF));
        }
    } else {
        sum += kind == SMLAXY  ? half(n, bit_of(op->imm, 5)) * half(m, x)
               : kind == SMLAW ? (int32_t)n * half(m, x) >> 16
                               : both_products(n, m, x, kind == SMLSD);
        core->saturated |= sum != (int32_t)sum;
    }
    core->r[op->rd] = (uint32_t)sum;
    return next;
}

// ra is the lower half.
static uint32_t run_long(struct core *core, struct op *op, uint32_t next) {
    const uint32_t n = core->r[op->rn];
    const uint32_t m = core->r[op->rm];
    const uint32_t form = bits_of(op->imm, 7, 4);
    const enum kind kind = op->mode;
    uint64_t sum = kind >= SMLAL ? (uint64_t)core->r[op->rd] << 32 | core->r[op->ra] : 0;
    if (form == FORM_UMAAL) {
        sum = (uint64_t)n * m + (sum >> 32) + (uint32_t)sum;
    } else if (kind == UMULL || kind == UMLAL) {
        sum += (uint64_t)n * m;
    } else if (form >= FORM_DUAL) {
        sum += (uint64_t)both_products(n, m, form & 1, kind == SMLSLD);
    } else {
        sum += (uint64_t)(form >= FORM_HALVES ? half(n, form & 2) * half(m, form & 1)
                                              : (int64_t)(int32_t)n * (int32_t)m);
    }
    core->r[op->ra] = (uint32_t)sum;
    core->r[op->rd] = (uint32_t)(sum >> 32);
    return next;
}

// It takes 2 to 12 cycles, by the size of the quotient.
static uint32_t run_divide(struct core *core, struct op *op, uint32_t next) {
    const int64_t n = op->mode == SDIV ? (int64_t)(int32_t)core->r[op->rn] : core->r[op->rn];
    const int64_t m = op->mode == SDIV ? (int64_t)(int32_t)core->r[op->rm] : core->r[op->rm];
    if (m == 0 && (core->ccr & CCR_TRAP_DIVISION)) {
        access_fault(core, FAULT_DIVISION, 0);
    }
    const int64_t quotient = m != 0 ? n / m : 0;
    if (quotient != 0) {
        core->cycles += 2 + (uint64_t)(64 - __builtin_clzll((uint64_t)llabs(quotient))) / 4;
    }
    core->r[op->rd] = (uint32_t)quotient;
    return next;
}

void multiply_decode(const struct core *core, struct op *op, uint32_t code) {
    // For each kind, a bit for each form that the core has.
    enum {
        PLAIN = 1 << FORM_PLAIN,
        TWO_FORMS = 0x3,  // MLS beside MLA, or the form with X, T or R
        FOUR_FORMS = 0xF, // BB, BT, TB and TT
        DIVIDE = 1 << FORM_DIVIDE,
    };
    static const uint16_t on_m3[16] = {
        [MLA] = TWO_FORMS, [SMULL] = PLAIN, [SDIV] = DIVIDE, [UMULL] = PLAIN,
        [UDIV] = DIVIDE,   [SMLAL] = PLAIN, [UMLAL] = PLAIN};
    static const uint16_t on_m4[16] = {
        [MLA] = TWO_FORMS,
        [SMLAXY] = FOUR_FORMS,
        [SMLAD] = TWO_FORMS,
        [SMLAW] = TWO_FORMS,
        [SMLSD] = TWO_FORMS,
        [SMMLA] = TWO_FORMS,
        [SMMLS] = TWO_FORMS,
        [USADA8] = PLAIN,
        [SMULL] = PLAIN,
        [SDIV] = DIVIDE,
        [UMULL] = PLAIN,
        [UDIV] = DIVIDE,
        [SMLAL] = PLAIN | FOUR_FORMS << FORM_HALVES | TWO_FORMS << FORM_DUAL,
        [SMLSLD] = TWO_FORMS << FORM_DUAL,
        [UMLAL] = PLAIN | 1 << FORM_UMAAL,
    };
    const enum kind kind = bits_of(code, 23, 20);
    const uint32_t form = bits_of(code, 7, 4);
    const uint32_t ra = bits_of(code, 15, 12);
    const bool slow = core->kind == CORE_M3;
    if (!bit_of((slow ? on_m3 : on_m4)[kind], form)) {
        return;
    }
    op_registers(op, bits_of(code, 11, 8), bits_of(code, 19, 16), code & 15);
    op->ra = (uint8_t)(ra == PC ? ZERO : ra);
    op->mode = (uint8_t)kind;
    if (kind == SDIV || kind == UDIV) {
        op_use(op, run_divide, OP_PURE);
        op->cycles = 2;
    } else if (kind < SMULL) {
        op_use(op, kind == MLA && form == FORM_PLAIN ? run_multiply : run_short, OP_PURE);
        op->cycles = slow && ra != PC ? 2 : 1;
    } else if (ra != PC) {
        op_use(op, run_long, OP_OPAQUE);
        op->cycles = !slow ? 1 : kind < SMLAL ? 4 : 5;
    }
}
