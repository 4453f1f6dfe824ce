// An instruction, decoded once. narrow.c and wide.c take encodings apart, and the files below them
// carry the instructions out.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_OP_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_OP_H

#include "sim/firmware/cortex_m/core/core.h"

// `next` is the address of the following instruction. Returns that of the one to run next.
typedef uint32_t op_handler(struct core *core, struct op *op, uint32_t next);

// A 16-bit instruction sets flags only outside an IT block.
enum { SETS_NEVER = 0, SETS_ALWAYS = 1, SETS_OUTSIDE_IT = 2 };

// What loops.c may take for granted about an instruction.
enum op_nature {
    OP_OPAQUE,
    OP_PURE, // it depends on nothing but rn, rm, ra and the flags, or it moves whole words at such an address
    OP_LINEAR, // rd is rn plus or minus rm or a constant; or it tests rn against 0
    OP_EXTEND, // rd is the lowest `shift` bits of rm
    OP_NARROW, // a load or store of the lowest `shift` bits of rd
};

struct op {
    op_handler *run; // NULL until it is decoded
    uint32_t imm;    // or, for rare instructions, the whole encoding
    uint8_t rd, rn, rm, ra;
    uint8_t size, cycles, sets, nature;
    uint8_t mode, shift;
    uint16_t patience; // how often a backward branch is yet taken before its loop is looked at
};

enum alu {
    ALU_AND,
    ALU_BIC,
    ALU_ORR,
    ALU_ORN,
    ALU_EOR,
    ALU_ADD,
    ALU_ADC,
    ALU_SBC,
    ALU_SUB,
    ALU_RSB
};
enum shift { SHIFT_LSL, SHIFT_LSR, SHIFT_ASR, SHIFT_ROR, SHIFT_RRX };
enum reversal { REVERSE_BYTES, REVERSE_HALVES, REVERSE_BITS, REVERSE_SIGNED_HALF };
enum transfer {
    STORE_WORD,
    STORE_HALF,
    STORE_BYTE,
    LOAD_SIGNED_BYTE,
    LOAD_WORD,
    LOAD_HALF,
    LOAD_BYTE,
    LOAD_SIGNED_HALF
};
enum indexing { INDEX_AFTER = 1, INDEX_WRITES_BACK = 2, INDEX_DOWNWARDS = 4 };
// Each odd one is the opposite of the one before it.
enum condition {
    CONDITION_EQ = 0,
    CONDITION_CS = 2,
    CONDITION_MI = 4,
    CONDITION_VS = 6,
    CONDITION_HI = 8,
    CONDITION_GE = 10,
    CONDITION_GT = 12,
    CONDITION_ALWAYS = 14,
};
enum hint { HINT_NOP, HINT_YIELD, HINT_WFE, HINT_WFI, HINT_SEV };

// "Data processing (register)" has op1 in bits 23 to 20, and op2 in bits 7 to 4. An op2 below
// OP2_OTHERS is a shift, or from OP1_SATURATING on a parallel sum.
enum {
    OP1_SXTH,
    OP1_UXTH,
    OP1_SXTB16,
    OP1_UXTB16,
    OP1_SXTB,
    OP1_UXTB,
    OP1_SATURATING = 8,
    OP1_REVERSE,
    OP1_SEL,
    OP1_CLZ,
};
enum { OP2_OTHERS = 8 };

static inline void op_use(struct op *op, op_handler *run, enum op_nature nature) {
    op->run = run;
    op->nature = (uint8_t)nature;
}

static inline void op_registers(struct op *op, uint32_t rd, uint32_t rn, uint32_t rm) {
    op->rd = (uint8_t)rd;
    op->rn = (uint8_t)rn;
    op->rm = (uint8_t)rm;
}

// These leave `run` NULL for an encoding that this core does not have.
void narrow_decode(const struct core *core, struct op *op, uint32_t code, uint32_t pc);
void wide_decode(const struct core *core, struct op *op, uint32_t code, uint32_t pc);
void multiply_decode(const struct core *core, struct op *op, uint32_t code);
void packed_decode(struct op *op, uint32_t code);
void floating_decode(struct op *op, uint32_t code);

// alu.c. With `rotated`, the constant's top bit is the carry.
void op_alu_constant(struct op *op, enum alu alu, uint32_t rd, uint32_t rn, uint32_t value,
                     bool rotated);
// `amount` is as it is encoded, so 0 can be 32.
void op_alu_register(struct op *op, enum alu alu, uint32_t rd, uint32_t rn, uint32_t rm,
                     enum shift shift, uint32_t amount);
void op_shift_by_register(struct op *op, enum shift shift, uint32_t rd, uint32_t rn, uint32_t rm);
void op_extend(struct op *op, uint32_t rd, uint32_t rn, uint32_t rm, uint32_t width, bool is_signed,
               uint32_t rotation);
void op_reverse(struct op *op, enum reversal reversal, uint32_t rd, uint32_t rm);
op_handler run_multiply, run_count_zeros, run_move_top, run_extract, run_insert, run_saturate;
// Whether it only computes, on registers and flags.
bool op_is_alu(const struct op *op);
// The bits of register `source` that it picks out, or 0 if it is no such instruction.
uint32_t op_kept_bits(const struct core *core, const struct op *op, uint32_t source,
                      bool tests_sign);
uint32_t alu_shift(uint32_t value, enum shift shift, uint32_t amount, bool *carry);
int32_t alu_saturate(int64_t value, uint32_t width, bool is_signed, bool *saturated);

// transfer.c. The address is rn, plus rm shifted left, plus imm; `mode` is the indexing.
void op_transfer(const struct core *core, struct op *op, enum transfer transfer, uint32_t rt,
                 uint32_t rn, uint32_t rm, uint32_t offset);
// Of an unsigned load from rn + rm + imm; otherwise 0.
uint32_t op_load_size(const struct op *op);
void op_transfer_many(const struct core *core, struct op *op, bool loads, uint32_t rn,
                      uint32_t list, uint32_t indexing);
op_handler run_load_pair, run_store_pair, run_load_exclusive, run_store_exclusive,
    run_clear_exclusive, run_table_branch;

// flow.c
void op_branch(struct op *op, uint32_t condition, uint32_t pc, uint32_t target);
void op_hint(struct op *op, uint32_t hint);
op_handler run_call, run_call_register, run_exchange, run_jump, run_compare_branch, run_if_then,
    run_svc, run_breakpoint, run_change_state, run_read_special, run_write_special, run_undefined;
// To an address whose lowest bit is the Thumb state, or out of a handler.
uint32_t flow_exchange(struct core *core, uint32_t target);

static inline bool condition_holds(const struct core *core, uint32_t condition) {
    const bool negative = core->negative >> 31;
    const bool zero = core->nonzero == 0;
    const bool is_opposite = condition & 1;
    switch (condition >> 1) {
    case CONDITION_EQ >> 1:
        return zero != is_opposite;
    case CONDITION_CS >> 1:
        return core->carry != is_opposite;
    case CONDITION_MI >> 1:
        return negative != is_opposite;
    case CONDITION_VS >> 1:
        return core->overflow != is_opposite;
    case CONDITION_HI >> 1:
        return (core->carry && !zero) != is_opposite;
    case CONDITION_GE >> 1:
        return (negative == core->overflow) != is_opposite;
    case CONDITION_GT >> 1:
        return (negative == core->overflow && !zero) != is_opposite;
    default:
        return true;
    }
}

#endif
