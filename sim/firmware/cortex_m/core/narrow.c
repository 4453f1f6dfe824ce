// The 16-bit encodings, in the order of section A5.2 of the ARMv7-M manual.
#include "sim/firmware/cortex_m/core/op.h"

static void shift_add_move(struct op *op, uint32_t code) {
    static const enum alu with_byte[] = {ALU_ORR, ALU_SUB, ALU_ADD, ALU_SUB};
    const uint32_t kind = bits_of(code, 13, 11);
    const uint32_t rd = code & 7;
    const uint32_t rn = bits_of(code, 5, 3);
    const uint32_t rdn = bits_of(code, 10, 8);
    const enum alu sum = bit_of(code, 9) ? ALU_SUB : ALU_ADD;
    op->sets = kind == 5 ? SETS_ALWAYS : SETS_OUTSIDE_IT;
    if (kind < 3) {
        op_alu_register(op, ALU_ORR, rd, ZERO, rn, kind, bits_of(code, 10, 6));
    } else if (kind > 3) {
        op_alu_constant(op, with_byte[kind - 4], kind == 5 ? SINK : rdn, kind == 4 ? ZERO : rdn,
                        code & 0xFF, false);
    } else if (bit_of(code, 10)) {
        op_alu_constant(op, sum, rd, rn, bits_of(code, 8, 6), false);
    } else {
        op_alu_register(op, sum, rd, rn, bits_of(code, 8, 6), SHIFT_LSL, 0);
    }
}

static void data_processing(struct op *op, uint32_t code) {
    enum { LSL = 2, LSR, ASR, ROR = 7, TST, NEG, CMP, CMN, MUL = 13, MVN = 15 };
    static const enum alu alus[] = {
        ALU_AND,         ALU_EOR, [5] = ALU_ADC, ALU_SBC,        [TST] = ALU_AND,
        [CMP] = ALU_SUB, ALU_ADD, ALU_ORR,       [14] = ALU_BIC, ALU_ORN};
    const uint32_t kind = bits_of(code, 9, 6);
    const uint32_t rdn = code & 7;
    const uint32_t rm = bits_of(code, 5, 3);
    const bool tests = kind == TST || kind == CMP || kind == CMN;
    op->sets = tests ? SETS_ALWAYS : SETS_OUTSIDE_IT;
    if ((kind >= LSL && kind <= ASR) || kind == ROR) {
        op_shift_by_register(op, kind == ROR ? SHIFT_ROR : kind - LSL, rdn, rdn, rm);
    } else if (kind == NEG) {
        op_alu_constant(op, ALU_RSB, rdn, rm, 0, false);
    } else if (kind == MUL) {
        op_use(op, run_multiply, OP_PURE);
        op_registers(op, rdn, rdn, rm);
    } else {
        op_alu_register(op, alus[kind], tests ? SINK : rdn, kind == MVN ? ZERO : rdn, rm, SHIFT_LSL,
                        0);
    }
}

// What is read from the PC is known now, and becomes a constant.
static void high_registers(const struct core *core, struct op *op, uint32_t code, uint32_t pc) {
    enum { ADD, CMP, MOV, BX };
    const uint32_t kind = bits_of(code, 9, 8);
    const uint32_t rdn = bits_of(code, 7, 7) << 3 | (code & 7);
    const uint32_t rm = bits_of(code, 6, 3);
    if (kind == BX || (rdn == PC && kind != CMP)) {
        op_handler *const exchange = bit_of(code, 7) ? run_call_register : run_exchange;
        op_use(op, kind == BX ? exchange : run_jump, OP_PURE);
        op->rm = (uint8_t)(rm == PC ? ZERO : rm);
        op->imm = rm == PC || kind == ADD ? pc + 4 : 0;
        op->cycles += core_is_v7(core);
    } else if (kind == CMP) {
        op->sets = SETS_ALWAYS;
        op_alu_register(op, ALU_SUB, SINK, rdn, rm, SHIFT_LSL, 0);
    } else if (rm == PC) {
        op_alu_constant(op, ALU_ADD, rdn, kind == ADD ? rdn : ZERO, pc + 4, false);
    } else {
        op_alu_register(op, ALU_ADD, rdn, kind == ADD ? rdn : ZERO, rm, SHIFT_LSL, 0);
    }
}

static void miscellaneous(const struct core *core, struct op *op, uint32_t code, uint32_t pc) {
    const uint32_t kind = bits_of(code, 11, 8);
    const uint32_t rd = code & 7;
    const uint32_t rm = bits_of(code, 5, 3);
    if (kind == 0) {
        op_alu_constant(op, bit_of(code, 7) ? ALU_SUB : ALU_ADD, SP, SP, 4 * (code & 0x7F), false);
    } else if ((kind & 5) == 1 && core_is_v7(core)) {
        op_use(op, run_compare_branch, OP_LINEAR);
        op->rn = (uint8_t)rd;
        op->mode = bit_of(code, 11);
        op->imm = pc + 4 + (bits_of(code, 9, 9) << 6 | bits_of(code, 7, 3) << 1);
    } else if (kind == 2) {
        op_extend(op, rd, ZERO, rm, bit_of(code, 6) ? 8 : 16, !bit_of(code, 7), 0);
    } else if ((kind & 6) == 4) {
        const bool pops = bit_of(code, 11);
        op_transfer_many(core, op, pops, SP,
                         (code & 0xFF) | bits_of(code, 8, 8) << (pops ? PC : LR),
                         INDEX_WRITES_BACK | (pops ? 0U : INDEX_DOWNWARDS));
    } else if ((code & 0xFEC) == 0x660) {
        op_use(op, run_change_state, OP_OPAQUE);
    } else if (kind == 10 && bits_of(code, 7, 6) != REVERSE_BITS) {
        op_reverse(op, bits_of(code, 7, 6), rd, rm);
    } else if (kind == 14) {
        op_use(op, run_breakpoint, OP_OPAQUE);
        op->imm = code & 0xFF;
    } else if (kind == 15 && (code & 15) == 0) {
        op_hint(op, bits_of(code, 7, 4));
    } else if (kind == 15 && core_is_v7(core)) {
        op_use(op, run_if_then, OP_PURE);
        op->cycles = 0; // it is folded onto the instruction before
    }
}

static void load_or_store(const struct core *core, struct op *op, uint32_t code) {
    const uint32_t group = code >> 12;
    const uint32_t loads = bit_of(code, 11) ? LOAD_WORD : 0;
    const uint32_t rn = bits_of(code, 5, 3);
    if (group == 5) {
        op_transfer(core, op, bits_of(code, 11, 9), code & 7, rn, bits_of(code, 8, 6), 0);
    } else if (group == 9) {
        op_transfer(core, op, STORE_WORD + loads, bits_of(code, 10, 8), SP, ZERO,
                    4 * (code & 0xFF));
    } else {
        static const enum transfer stores[] = {STORE_WORD, STORE_BYTE, STORE_HALF};
        static const uint8_t scales[] = {4, 1, 2};
        op_transfer(core, op, stores[group - 6] + loads, code & 7, rn, ZERO,
                    scales[group - 6] * bits_of(code, 10, 6));
    }
}

void narrow_decode(const struct core *core, struct op *op, uint32_t code, uint32_t pc) {
    const uint32_t group = code >> 12;
    const uint32_t rd = bits_of(code, 10, 8);
    const uint32_t literal = ((pc + 4) & ~3U) + 4 * (code & 0xFF);
    if (group < 4) {
        shift_add_move(op, code);
    } else if (code >> 10 == 0x10) {
        data_processing(op, code);
    } else if (code >> 10 == 0x11) {
        high_registers(core, op, code, pc);
    } else if (group == 4) {
        op_transfer(core, op, LOAD_WORD, rd, ZERO, ZERO, literal);
    } else if (group < 10) {
        load_or_store(core, op, code);
    } else if (group == 10) {
        op_alu_constant(op, ALU_ADD, rd, bit_of(code, 11) ? SP : ZERO,
                        bit_of(code, 11) ? 4 * (code & 0xFF) : literal, false);
    } else if (group == 11) {
        miscellaneous(core, op, code, pc);
    } else if (group == 12) {
        op_transfer_many(core, op, bit_of(code, 11), rd, code & 0xFF, INDEX_WRITES_BACK);
    } else if (group == 14) {
        op_branch(op, CONDITION_ALWAYS, pc, pc + 4 + (uint32_t)sign_extend(code << 1, 12));
    } else if (code >> 8 == 0xDF) {
        op_use(op, run_svc, OP_OPAQUE);
    } else if (code >> 8 != 0xDE) {
        op_branch(op, bits_of(code, 11, 8), pc, pc + 4 + (uint32_t)sign_extend(code << 1, 9));
    }
}
