// The 16-bit encodings, in the order of section A5.2 of the ARMv7-M manual.
#include "sim/firmware/cortex_m/core/op.h"

// Bits 15 to 12. The groups below the first have shifts, and the forms of ADD, SUB, MOV and CMP.
enum group {
    GROUP_DATA = 4, // data processing, the high registers, and LDR (literal)
    GROUP_TRANSFER_REGISTER,
    GROUP_TRANSFER_WORD,
    GROUP_TRANSFER_BYTE,
    GROUP_TRANSFER_HALF,
    GROUP_TRANSFER_STACK,
    GROUP_ADDRESS, // ADR, and ADD to SP
    GROUP_MISCELLANEOUS,
    GROUP_LDM_STM,
    GROUP_CONDITIONAL_BRANCH, // also UDF and SVC
    GROUP_BRANCH,
};

static void shift_add_move(struct op *op, uint32_t code) {
    enum { LSL, LSR, ASR, ADD_OR_SUB, MOV, CMP };
    static const enum alu with_byte[] = {ALU_ORR, ALU_SUB, ALU_ADD, ALU_SUB};
    const uint32_t kind = bits_of(code, 13, 11);
    const uint32_t rd = code & 7;
    const uint32_t rn = bits_of(code, 5, 3);
    const uint32_t rdn = bits_of(code, 10, 8);
    const enum alu sum = bit_of(code, 9) ? ALU_SUB : ALU_ADD;
    op->sets = kind == CMP ? SETS_ALWAYS : SETS_OUTSIDE_IT;
    if (kind <= ASR) {
        op_alu_register(op, ALU_ORR, rd, ZERO, rn, kind, bits_of(code, 10, 6));
    } else if (kind >= MOV) {
        op_alu_constant(op, with_byte[kind - MOV], kind == CMP ? SINK : rdn,
                        kind == MOV ? ZERO : rdn, code & 0xFF, false);
    } else if (bit_of(code, 10)) {
        op_alu_constant(op, sum, rd, rn, bits_of(code, 8, 6), false);
    } else {
        op_alu_register(op, sum, rd, rn, bits_of(code, 8, 6), SHIFT_LSL, 0);
    }
}

static void data_processing(struct op *op, uint32_t code) {
    enum { AND, EOR, LSL, LSR, ASR, ADC, SBC, ROR, TST, NEG, CMP, CMN, ORR, MUL, BIC, MVN };
    static const enum alu alus[] = {
        [AND] = ALU_AND, [EOR] = ALU_EOR, [ADC] = ALU_ADC, [SBC] = ALU_SBC, [TST] = ALU_AND,
        [CMP] = ALU_SUB, [CMN] = ALU_ADD, [ORR] = ALU_ORR, [BIC] = ALU_BIC, [MVN] = ALU_ORN};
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
    enum { ADJUST_SP = 0, EXTEND = 2, CPS = 6, REVERSE = 10, BKPT = 14, IT_OR_HINT = 15 };
    // These have operands in some of the four bits.
    enum { CBZ = 1, CBZ_MASK = 5, PUSH_POP = 4, PUSH_POP_MASK = 6 };
    const uint32_t kind = bits_of(code, 11, 8);
    const uint32_t rd = code & 7;
    const uint32_t rm = bits_of(code, 5, 3);
    if (kind == ADJUST_SP) {
        op_alu_constant(op, bit_of(code, 7) ? ALU_SUB : ALU_ADD, SP, SP, 4 * (code & 0x7F), false);
    } else if ((kind & CBZ_MASK) == CBZ && core_is_v7(core)) {
        op_use(op, run_compare_branch, OP_LINEAR);
        op->rn = (uint8_t)rd;
        op->mode = bit_of(code, 11);
        op->imm = pc + 4 + (bits_of(code, 9, 9) << 6 | bits_of(code, 7, 3) << 1);
    } else if (kind == EXTEND) {
        op_extend(op, rd, ZERO, rm, bit_of(code, 6) ? 8 : 16, !bit_of(code, 7), 0);
    } else if ((kind & PUSH_POP_MASK) == PUSH_POP) {
        const bool pops = bit_of(code, 11);
        op_transfer_many(core, op, pops, SP,
                         (code & 0xFF) | bits_of(code, 8, 8) << (pops ? PC : LR),
                         INDEX_WRITES_BACK | (pops ? 0U : INDEX_DOWNWARDS));
    } else if (kind == CPS && bits_of(code, 7, 5) == 3 && bits_of(code, 3, 2) == 0) {
        op_use(op, run_change_state, OP_OPAQUE);
    } else if (kind == REVERSE && bits_of(code, 7, 6) != REVERSE_BITS) {
        op_reverse(op, bits_of(code, 7, 6), rd, rm);
    } else if (kind == BKPT) {
        op_use(op, run_breakpoint, OP_OPAQUE);
        op->imm = code & 0xFF;
    } else if (kind == IT_OR_HINT && (code & 15) == 0) {
        op_hint(op, bits_of(code, 7, 4));
    } else if (kind == IT_OR_HINT && core_is_v7(core)) {
        op_use(op, run_if_then, OP_PURE);
        op->cycles = 0; // it is folded onto the instruction before
    }
}

static void load_or_store(const struct core *core, struct op *op, uint32_t code) {
    const uint32_t group = code >> 12;
    const uint32_t loads = bit_of(code, 11) ? LOAD_WORD : 0;
    const uint32_t rn = bits_of(code, 5, 3);
    if (group == GROUP_TRANSFER_REGISTER) {
        op_transfer(core, op, bits_of(code, 11, 9), code & 7, rn, bits_of(code, 8, 6), 0);
    } else if (group == GROUP_TRANSFER_STACK) {
        op_transfer(core, op, STORE_WORD + loads, bits_of(code, 10, 8), SP, ZERO,
                    4 * (code & 0xFF));
    } else {
        static const enum transfer stores[] = {STORE_WORD, STORE_BYTE, STORE_HALF};
        static const uint8_t scales[] = {4, 1, 2};
        op_transfer(core, op, stores[group - GROUP_TRANSFER_WORD] + loads, code & 7, rn, ZERO,
                    scales[group - GROUP_TRANSFER_WORD] * bits_of(code, 10, 6));
    }
}

void narrow_decode(const struct core *core, struct op *op, uint32_t code, uint32_t pc) {
    enum { DATA_PROCESSING, HIGH_REGISTERS }; // bits 11 and 10 of GROUP_DATA
    enum { UDF = 14, SVC };                   // in place of a condition
    const uint32_t group = code >> 12;
    const uint32_t rd = bits_of(code, 10, 8);
    const uint32_t literal = ((pc + 4) & ~3U) + 4 * (code & 0xFF);
    if (group < GROUP_DATA) {
        shift_add_move(op, code);
    } else if (group == GROUP_DATA && bits_of(code, 11, 10) == DATA_PROCESSING) {
        data_processing(op, code);
    } else if (group == GROUP_DATA && bits_of(code, 11, 10) == HIGH_REGISTERS) {
        high_registers(core, op, code, pc);
    } else if (group == GROUP_DATA) {
        op_transfer(core, op, LOAD_WORD, rd, ZERO, ZERO, literal);
    } else if (group <= GROUP_TRANSFER_STACK) {
        load_or_store(core, op, code);
    } else if (group == GROUP_ADDRESS) {
        op_alu_constant(op, ALU_ADD, rd, bit_of(code, 11) ? SP : ZERO,
                        bit_of(code, 11) ? 4 * (code & 0xFF) : literal, false);
    } else if (group == GROUP_MISCELLANEOUS) {
        miscellaneous(core, op, code, pc);
    } else if (group == GROUP_LDM_STM) {
        op_transfer_many(core, op, bit_of(code, 11), rd, code & 0xFF, INDEX_WRITES_BACK);
    } else if (group == GROUP_BRANCH) {
        op_branch(op, CONDITION_ALWAYS, pc, pc + 4 + (uint32_t)sign_extend(code << 1, 12));
    } else if (bits_of(code, 11, 8) == SVC) {
        op_use(op, run_svc, OP_OPAQUE);
    } else if (bits_of(code, 11, 8) != UDF) {
        op_branch(op, bits_of(code, 11, 8), pc, pc + 4 + (uint32_t)sign_extend(code << 1, 9));
    }
}
