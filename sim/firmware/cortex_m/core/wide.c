// The 32-bit encodings, from section A5.3 of the ARMv7-M manual. The first halfword is the upper
// half of `code`.
#include "sim/firmware/cortex_m/core/op.h"

// Bits 28 to 25. The four groups with a constant are branches and control if bit 15 is set.
enum group {
    GROUP_MULTIPLE = 4, // LDM, STM, pairs, exclusives and table branches
    GROUP_SHIFTED_REGISTER,
    GROUP_COPROCESSOR_TRANSFER,
    GROUP_COPROCESSOR,
    GROUP_MODIFIED_CONSTANT,
    GROUP_PLAIN_CONSTANT,
    GROUP_MODIFIED_CONSTANT_I, // the same two, with the constant's bit i set
    GROUP_PLAIN_CONSTANT_I,
    GROUP_SINGLE_TRANSFER,
    GROUP_REGISTERS, // data processing on registers, and multiplication
};

struct fields {
    uint32_t code, rn, rt, rd, rm;
    uint32_t amount;  // imm3:imm2
    uint32_t twelve;  // i:imm3:imm8
    uint32_t literal; // the PC, aligned
};

static uint32_t expand(uint32_t twelve) {
    static const uint32_t patterns[] = {1, 0x00010001, 0x01000100, 0x01010101};
    const uint32_t byte = 0x80 | (twelve & 0x7F);
    return twelve >> 10 == 0 ? (twelve & 0xFF) * patterns[twelve >> 8]
                             : byte << (32 - (twelve >> 7));
}

// With a modified constant, or with a shifted register.
static void data_processing(const struct core *core, struct op *op, const struct fields *f) {
    enum { AND, BIC, ORR, ORN, EOR, PACK = 6, ADD = 8, ADC = 10, SBC, SUB = 13, RSB };
    enum {
        // With the PC as their result, these are TST, TEQ, CMN and CMP.
        FLAG_ONLY_FORMS = 1 << AND | 1 << EOR | 1 << ADD | 1 << SUB,
        ALU_FORMS =
            FLAG_ONLY_FORMS | 1 << BIC | 1 << ORR | 1 << ORN | 1 << ADC | 1 << SBC | 1 << RSB,
    };
    static const enum alu alus[16] = {
        [AND] = ALU_AND, [BIC] = ALU_BIC, [ORR] = ALU_ORR, [ORN] = ALU_ORN, [EOR] = ALU_EOR,
        [ADD] = ALU_ADD, [ADC] = ALU_ADC, [SBC] = ALU_SBC, [SUB] = ALU_SUB, [RSB] = ALU_RSB};
    const uint32_t kind = bits_of(f->code, 24, 21);
    const bool constant = bit_of(f->code, 28);
    const bool moves = f->rn == PC && (kind == ORR || kind == ORN);
    op->sets = bit_of(f->code, 20) ? SETS_ALWAYS : SETS_NEVER;
    const bool tests = f->rd == PC && op->sets && bit_of(FLAG_ONLY_FORMS, kind);
    if (kind == PACK && !constant && core->kind >= CORE_M4) {
        packed_decode(op, f->code);
    } else if (!bit_of(ALU_FORMS, kind) || (f->rd == PC && !tests) || (f->rn == PC && !moves)) {
        return;
    } else if (constant) {
        op_alu_constant(op, alus[kind], tests ? SINK : f->rd, moves ? ZERO : f->rn,
                        expand(f->twelve), f->twelve >> 10 != 0);
    } else {
        op_alu_register(op, alus[kind], tests ? SINK : f->rd, moves ? ZERO : f->rn, f->rm,
                        bits_of(f->code, 5, 4), f->amount);
    }
}

static void plain_constant(const struct core *core, struct op *op, const struct fields *f) {
    enum { ADDW = 0, MOVW = 4, SUBW = 10, MOVT = 12, SSAT = 16, SBFX = 20, BFI = 22, UBFX = 28 };
    enum { SATURATE_UNSIGNED = 8, SATURATE_ASR = 2 }; // added to SSAT; ASR by 0 is SSAT16
    const uint32_t kind = bits_of(f->code, 24, 20);
    const uint32_t last = bits_of(f->code, 4, 0);
    const uint32_t offset = kind == SUBW ? -f->twelve : f->twelve;
    op_registers(op, f->rd, f->rn, ZERO);
    op->shift = (uint8_t)f->amount;
    if (kind == SUBW && f->rn == SP) {
        op_alu_constant(op, ALU_SUB, f->rd, SP, f->twelve, false);
    } else if (kind == ADDW || kind == SUBW) {
        op_alu_constant(op, ALU_ADD, f->rd, f->rn == PC ? ZERO : f->rn,
                        offset + (f->rn == PC ? f->literal : 0), false);
    } else if (kind == MOVW) {
        op_alu_constant(op, ALU_ADD, f->rd, ZERO, f->rn << 12 | f->twelve, false);
    } else if (kind == MOVT) {
        op_use(op, run_move_top, OP_PURE);
        op->rn = op->rd;
        op->imm = f->rn << 12 | f->twelve;
    } else if ((kind & ~(uint32_t)(SATURATE_UNSIGNED | SATURATE_ASR)) == SSAT &&
               (core->kind >= CORE_M4 || !(kind & SATURATE_ASR) || f->amount != 0)) {
        op_use(op, run_saturate, OP_OPAQUE);
    } else if ((kind == SBFX || kind == UBFX) && f->amount + last < 32) {
        op_use(op, run_extract, OP_PURE);
        op->mode = kind == SBFX;
        op->imm = last + 1;
    } else if (kind == BFI && last >= f->amount) {
        op_use(op, run_insert, OP_PURE);
        op_registers(op, f->rd, f->rn == PC ? ZERO : f->rn, f->rd);
        op->imm = low_bits(last + 1) & ~low_bits(f->amount);
    }
}

static void control(const struct core *core, struct op *op, const struct fields *f) {
    enum { MSR = 0x38, HINT = 0x3A, BARRIER = 0x3B, MRS = 0x3E };
    enum { CLREX = 2, DSB = 4, DMB, ISB, LAST_BARRIER }; // bits 7 to 4
    const uint32_t barrier = bits_of(f->code, 7, 4);
    const uint32_t kind = bits_of(f->code, 26, 20);
    op_registers(op, kind == MRS ? f->rd : SINK, kind == MSR ? f->rn : ZERO, ZERO);
    op->cycles = core->kind == CORE_M0 ? 4 : core->kind == CORE_M0_PLUS ? 3 : 2;
    if ((kind == MSR && f->rn != PC) || (kind == MRS && f->rd != PC)) {
        op_use(op, kind == MSR ? run_write_special : run_read_special, OP_OPAQUE);
    } else if (kind == HINT && core_is_v7(core)) {
        op_hint(op, f->code & 0xFF);
        op->cycles = 1;
    } else if (kind == BARRIER && barrier == CLREX && core_is_v7(core)) {
        op_use(op, run_clear_exclusive, OP_OPAQUE);
    } else if (kind == BARRIER && barrier >= DSB && barrier <= LAST_BARRIER) {
        op_hint(op, HINT_NOP);
    }
}

static void branch(const struct core *core, struct op *op, const struct fields *f, uint32_t pc) {
    enum { B_CONDITIONAL, B, BLX, BL }; // bits 14 and 12
    const uint32_t sign = bits_of(f->code, 26, 26);
    const uint32_t j1 = bits_of(f->code, 13, 13);
    const uint32_t j2 = bits_of(f->code, 11, 11);
    const uint32_t low = bits_of(f->code, 10, 0) << 1;
    const uint32_t far =
        pc + 4 +
        (uint32_t)sign_extend(sign << 24 | (j1 ^ sign ^ 1) << 23 | (j2 ^ sign ^ 1) << 22 |
                                  bits_of(f->code, 25, 16) << 12 | low,
                              25);
    const uint32_t near =
        pc + 4 +
        (uint32_t)sign_extend(
            sign << 20 | j2 << 19 | j1 << 18 | bits_of(f->code, 21, 16) << 12 | low, 21);
    const uint32_t kind = bits_of(f->code, 14, 14) << 1 | bits_of(f->code, 12, 12);
    const uint32_t condition = bits_of(f->code, 25, 22);
    if (kind == BL) {
        op_use(op, run_call, OP_PURE);
        op->imm = far;
        op->cycles = core_is_v7(core) ? 1 : 2;
    } else if (kind == B_CONDITIONAL && condition >= CONDITION_ALWAYS) {
        control(core, op, f);
    } else if (kind == B_CONDITIONAL && core_is_v7(core)) {
        op_branch(op, condition, pc, near);
    } else if (kind == B && core_is_v7(core)) {
        op_branch(op, CONDITION_ALWAYS, pc, far);
    }
}

static void pair_or_exclusive(struct op *op, const struct fields *f, uint32_t pc) {
    enum { TBB, TBH, EXCLUSIVE_BYTE = 4, EXCLUSIVE_HALF };
    const bool loads = bit_of(f->code, 20);
    const uint32_t offset = 4 * (f->code & 0xFF);
    const uint32_t kind = bits_of(f->code, 7, 4);
    op_registers(op, f->rt, f->rn == PC ? ZERO : f->rn, ZERO);
    op->cycles = 2;
    if (bit_of(f->code, 24) || bit_of(f->code, 21)) {
        op_use(op, loads ? run_load_pair : run_store_pair, OP_PURE);
        op->shift = (uint8_t)f->rd;
        op->imm = (bit_of(f->code, 23) ? offset : -offset) + (f->rn == PC ? f->literal : 0);
        op->mode = (uint8_t)((bit_of(f->code, 24) ? 0 : INDEX_AFTER) |
                             (bit_of(f->code, 21) && f->rn != PC ? INDEX_WRITES_BACK : 0));
        op->cycles = 3;
    } else if (bit_of(f->code, 23) && loads && kind <= TBH) {
        op_use(op, run_table_branch, OP_OPAQUE);
        op->rm = (uint8_t)f->rm;
        op->imm = f->rn == PC ? pc + 4 : 0;
        op->shift = kind == TBB ? 1 : 2;
        op->cycles = 3;
    } else if (!bit_of(f->code, 23) || kind == EXCLUSIVE_BYTE || kind == EXCLUSIVE_HALF) {
        const bool word = !bit_of(f->code, 23);
        op_use(op, loads ? run_load_exclusive : run_store_exclusive, OP_OPAQUE);
        op_registers(op, loads ? f->rt : word ? f->rd : f->rm, f->rn, f->rt);
        op->imm = word ? offset : 0;
        op->shift = (uint8_t)(word ? 4 : 1 + kind - EXCLUSIVE_BYTE);
    }
}

static void single(const struct core *core, struct op *op, const struct fields *f) {
    enum { BYTE, HALF, WORD };
    const uint32_t width = bits_of(f->code, 22, 21);
    const bool loads = bit_of(f->code, 20);
    const bool is_signed = bit_of(f->code, 24);
    const uint32_t twelve = f->code & 0xFFF;
    const enum transfer unsigned_kind = STORE_BYTE - width + (loads ? LOAD_WORD : 0);
    const enum transfer transfer = !is_signed      ? unsigned_kind
                                   : width == BYTE ? LOAD_SIGNED_BYTE
                                                   : LOAD_SIGNED_HALF;
    if (width > WORD || (is_signed && (!loads || width == WORD)) ||
        (!loads && (f->rn == PC || f->rt == PC))) {
        return;
    }
    if (f->rt == PC && width < WORD) {
        op_hint(op, HINT_NOP); // a preload
    } else if (f->rn == PC) {
        op_transfer(core, op, transfer, f->rt, ZERO, ZERO,
                    f->literal + (bit_of(f->code, 23) ? twelve : -twelve));
    } else if (bit_of(f->code, 23)) {
        op_transfer(core, op, transfer, f->rt, f->rn, ZERO, twelve);
    } else if (bit_of(f->code, 11) && (bit_of(f->code, 10) || bit_of(f->code, 8))) {
        op->mode = (uint8_t)((bit_of(f->code, 10) ? 0 : INDEX_AFTER) |
                             (bit_of(f->code, 8) ? INDEX_WRITES_BACK : 0));
        op_transfer(core, op, transfer, f->rt, f->rn, ZERO,
                    bit_of(f->code, 9) ? twelve & 0xFF : -(twelve & 0xFF));
    } else if (twelve >> 6 == 0) {
        op->shift = (uint8_t)bits_of(f->code, 5, 4);
        op_transfer(core, op, transfer, f->rt, f->rn, f->rm, 0);
    }
}

static void registers_only(const struct core *core, struct op *op, const struct fields *f) {
    const uint32_t first = bits_of(f->code, 23, 20);
    const uint32_t second = bits_of(f->code, 7, 4);
    const bool extends =
        first == OP1_SXTH || first == OP1_UXTH || first == OP1_SXTB || first == OP1_UXTB;
    if (f->rt != PC) {
        return;
    }
    if (first < OP1_SATURATING && second == 0) {
        op->sets = first & 1 ? SETS_ALWAYS : SETS_NEVER;
        op_shift_by_register(op, first >> 1, f->rd, f->rn, f->rm);
    } else if (extends && second >= OP2_OTHERS && (f->rn == PC || core->kind >= CORE_M4)) {
        op_extend(op, f->rd, f->rn == PC ? ZERO : f->rn, f->rm, first >= OP1_SXTB ? 8 : 16,
                  !(first & 1), 8 * (second & 3));
    } else if (first == OP1_REVERSE && (second & ~3U) == OP2_OTHERS) {
        op_reverse(op, second & 3, f->rd, f->rm);
    } else if (first == OP1_CLZ && second == OP2_OTHERS) {
        op_use(op, run_count_zeros, OP_PURE);
        op_registers(op, f->rd, ZERO, f->rm);
    } else if (core->kind >= CORE_M4) {
        packed_decode(op, f->code);
    }
}

void wide_decode(const struct core *core, struct op *op, uint32_t code, uint32_t pc) {
    const struct fields f = {.code = code,
                             .rn = bits_of(code, 19, 16),
                             .rt = bits_of(code, 15, 12),
                             .rd = bits_of(code, 11, 8),
                             .rm = code & 15,
                             .amount = bits_of(code, 14, 12) << 2 | bits_of(code, 7, 6),
                             .twelve = bits_of(code, 26, 26) << 11 | bits_of(code, 14, 12) << 8 |
                                       (code & 0xFF),
                             .literal = (pc + 4) & ~3U};
    const enum group group = bits_of(code, 28, 25);
    if (group >= GROUP_MODIFIED_CONSTANT && group <= GROUP_PLAIN_CONSTANT_I && bit_of(code, 15)) {
        branch(core, op, &f, pc);
    } else if (!core_is_v7(core)) {
        return;
    } else if (group == GROUP_MULTIPLE && bit_of(code, 22)) {
        pair_or_exclusive(op, &f, pc);
    } else if (group == GROUP_MULTIPLE && bit_of(code, 24) != bit_of(code, 23) && f.rn != PC) {
        op_transfer_many(core, op, bit_of(code, 20), f.rn, code & 0xFFFF,
                         (bit_of(code, 21) ? INDEX_WRITES_BACK : 0U) |
                             (bit_of(code, 24) ? INDEX_DOWNWARDS : 0U));
    } else if (group == GROUP_SHIFTED_REGISTER || group == GROUP_MODIFIED_CONSTANT ||
               group == GROUP_MODIFIED_CONSTANT_I) {
        data_processing(core, op, &f);
    } else if (group == GROUP_PLAIN_CONSTANT || group == GROUP_PLAIN_CONSTANT_I) {
        plain_constant(core, op, &f);
    } else if (group == GROUP_SINGLE_TRANSFER) {
        single(core, op, &f);
    } else if (group == GROUP_REGISTERS && !bit_of(code, 24)) {
        registers_only(core, op, &f);
    } else if (group == GROUP_REGISTERS) {
        multiply_decode(core, op, code);
    } else if (group == GROUP_COPROCESSOR_TRANSFER || group == GROUP_COPROCESSOR) {
        floating_decode(op, code);
    }
}
