// Loads and stores.
#include "sim/firmware/cortex_m/core/access.h"
#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/core/mpu.h"
#include "sim/firmware/cortex_m/core/op.h"

static const uint8_t sizes[] = {
    [STORE_WORD] = 4, [STORE_HALF] = 2, [STORE_BYTE] = 1, [LOAD_SIGNED_BYTE] = 1,
    [LOAD_WORD] = 4,  [LOAD_HALF] = 2,  [LOAD_BYTE] = 1,  [LOAD_SIGNED_HALF] = 2};

static inline uint32_t load(struct core *core, enum transfer transfer, uint32_t address) {
    const uint32_t value = access_read(core, address, sizes[transfer]);
    return transfer == LOAD_SIGNED_BYTE || transfer == LOAD_SIGNED_HALF
               ? (uint32_t)sign_extend(value, 8U * sizes[transfer])
               : value;
}

static inline void move(struct core *core, const struct op *op, enum transfer transfer,
                        uint32_t address) {
    if (transfer <= STORE_BYTE) {
        access_write(core, address, sizes[transfer], core->r[op->rd]);
    } else {
        core->r[op->rd] = load(core, transfer, address);
    }
}

// The common case is compiled once for each kind. Its slow part is a separate function, so that
// the fast part saves no registers.
#define EACH_TRANSFER(X)                                                                           \
    X(STORE_WORD)                                                                                  \
    X(STORE_HALF)                                                                                  \
    X(STORE_BYTE) X(LOAD_SIGNED_BYTE) X(LOAD_WORD) X(LOAD_HALF) X(LOAD_BYTE) X(LOAD_SIGNED_HALF)
#define HANDLER(transfer)                                                                          \
    OUT_OF_LINE static uint32_t slow_##transfer(struct core *core, struct op *op, uint32_t next,   \
                                                uint32_t address) {                                \
        move(core, op, transfer, address);                                                         \
        return next;                                                                               \
    }                                                                                              \
    static uint32_t run_##transfer(struct core *core, struct op *op, uint32_t next) {              \
        const uint32_t address = core->r[op->rn] + core->r[op->rm] + op->imm;                      \
        if (!access_is_direct(core, address, sizes[transfer])) {                                   \
            return slow_##transfer(core, op, next, address);                                       \
        }                                                                                          \
        move(core, op, transfer, address);                                                         \
        return next;                                                                               \
    }
#define ROW(transfer) [transfer] = run_##transfer,

EACH_TRANSFER(HANDLER)

// A constant in the flash.
static uint32_t run_load_literal(struct core *core, struct op *op, uint32_t next) {
    if (mpu_is_on(core) || core->watched != NULL) {
        return slow_LOAD_WORD(core, op, next, op->imm);
    }
    core->cycles += core->waits.data;
    memcpy(&core->r[op->rd], core->flash.bytes + (op->imm - core->flash.base), sizeof(uint32_t));
    return next;
}

// The top bits of `mode` are the kind of transfer and the shift of rm.
static uint32_t run_indexed(struct core *core, struct op *op, uint32_t next) {
    const enum transfer transfer = bits_of(op->mode, 7, 5);
    const uint32_t moved = core->r[op->rn] + (core->r[op->rm] << bits_of(op->mode, 4, 3)) + op->imm;
    const uint32_t address = op->mode & INDEX_AFTER ? core->r[op->rn] : moved;
    uint32_t value = core->r[op->rd];
    if (transfer <= STORE_BYTE) {
        access_write(core, address, sizes[transfer], value);
    } else {
        value = load(core, transfer, address);
    }
    core->r[op->mode & INDEX_WRITES_BACK ? op->rn : SINK] = moved;
    if (op->rd == PC) {
        return flow_exchange(core, value);
    }
    core->r[transfer <= STORE_BYTE ? SINK : op->rd] = value;
    return next;
}

// On ARMv7-M a store with a constant offset takes one cycle, because the write buffer
// hides the second.
void op_transfer(const struct core *core, struct op *op, enum transfer transfer, uint32_t rt,
                 uint32_t rn, uint32_t rm, uint32_t offset) {
    static op_handler *const plain[] = {EACH_TRANSFER(ROW)};
    const bool is_plain = op->mode == 0 && op->shift == 0 && rt != PC;
    op_use(op, is_plain ? plain[transfer] : run_indexed,
           sizes[transfer] == 4 ? OP_PURE : OP_NARROW);
    if (op->run == run_LOAD_WORD && rn == ZERO && rm == ZERO && offset % 4 == 0 &&
        memory_holds(&core->flash, offset, 4)) {
        op->run = run_load_literal;
    }
    op_registers(op, rt, rn, rm);
    op->mode |= (uint8_t)((uint32_t)transfer << 5 | (uint32_t)op->shift << 3);
    op->shift = (uint8_t)(8 * sizes[transfer]);
    op->imm = offset;
    op->cycles =
        (uint8_t)((transfer <= STORE_BYTE && rm == ZERO && core_is_v7(core) ? 1 : 2) + (rt == PC));
}

uint32_t op_load_size(const struct op *op) {
    return op->run == run_LOAD_WORD || op->run == run_LOAD_HALF || op->run == run_LOAD_BYTE
               ? op->shift / 8U
               : 0;
}

// `imm` is the list, and `shift` its size in bytes.
static uint32_t first_address(struct core *core, const struct op *op) {
    return access_aligned(core, core->r[op->rn] - (op->mode & INDEX_DOWNWARDS ? op->shift : 0), 4);
}

static uint32_t run_store_many(struct core *core, struct op *op, uint32_t next) {
    const uint32_t first = first_address(core, op);
    uint32_t address = first;
    for (uint32_t rest = op->imm; rest != 0; rest &= rest - 1, address += 4) {
        access_write(core, address, 4, core->r[__builtin_ctz(rest)]);
    }
    core->r[op->mode & INDEX_WRITES_BACK ? op->rn : SINK] =
        op->mode & INDEX_DOWNWARDS ? first : address;
    return next;
}

static uint32_t run_push(struct core *core, struct op *op, uint32_t next) {
    const uint32_t first = core->r[SP] - op->shift;
    uint32_t address = access_aligned(core, first, 4);
    for (uint32_t rest = op->imm; rest != 0; rest &= rest - 1, address += 4) {
        access_write(core, address, 4, core->r[__builtin_ctz(rest)]);
    }
    core_lower_stack(core, first);
    return next;
}

static uint32_t run_load_many(struct core *core, struct op *op, uint32_t next) {
    const uint32_t first = first_address(core, op);
    uint32_t address = first;
    for (uint32_t rest = op->imm & ~BIT(PC); rest != 0; rest &= rest - 1, address += 4) {
        core->r[__builtin_ctz(rest)] = access_read(core, address, 4);
    }
    const uint32_t target = op->imm & BIT(PC) ? access_read(core, address, 4) : 0;
    core->r[op->mode & INDEX_WRITES_BACK ? op->rn : SINK] =
        op->mode & INDEX_DOWNWARDS ? first : first + op->shift;
    return op->imm & BIT(PC) ? flow_exchange(core, target) : next;
}

void op_transfer_many(const struct core *core, struct op *op, bool loads, uint32_t rn,
                      uint32_t list, uint32_t indexing) {
    const uint32_t count = (uint32_t)__builtin_popcount(list);
    if (count > 0) {
        const bool pushes = rn == SP && indexing == (INDEX_WRITES_BACK | INDEX_DOWNWARDS);
        op_use(op, loads ? run_load_many : pushes ? run_push : run_store_many, OP_PURE);
        op_registers(op, SINK, rn, ZERO);
        op->imm = list;
        op->shift = (uint8_t)(4 * count);
        op->mode = (uint8_t)(loads && (list & BIT(rn)) ? indexing & ~(uint32_t)INDEX_WRITES_BACK
                                                       : indexing);
        op->cycles = (uint8_t)(1 + count + ((list & BIT(PC)) && core->kind != CORE_M0_PLUS));
    }
}

// The second register of a pair is in `shift`.
uint32_t run_load_pair(struct core *core, struct op *op, uint32_t next) {
    const uint32_t moved = core->r[op->rn] + op->imm;
    const uint32_t address =
        access_aligned(core, op->mode & INDEX_AFTER ? core->r[op->rn] : moved, 4);
    const uint32_t first = access_read(core, address, 4);
    core->r[op->shift] = access_read(core, address + 4, 4);
    core->r[op->rd] = first;
    core->r[op->mode & INDEX_WRITES_BACK ? op->rn : SINK] = moved;
    return next;
}

uint32_t run_store_pair(struct core *core, struct op *op, uint32_t next) {
    const uint32_t moved = core->r[op->rn] + op->imm;
    const uint32_t address =
        access_aligned(core, op->mode & INDEX_AFTER ? core->r[op->rn] : moved, 4);
    access_write(core, address, 4, core->r[op->rd]);
    access_write(core, address + 4, 4, core->r[op->shift]);
    core->r[op->mode & INDEX_WRITES_BACK ? op->rn : SINK] = moved;
    return next;
}

// In these three, `shift` is the size in bytes.
uint32_t run_load_exclusive(struct core *core, struct op *op, uint32_t next) {
    core->r[op->rd] =
        access_read(core, access_aligned(core, core->r[op->rn] + op->imm, op->shift), op->shift);
    core->exclusive = true;
    return next;
}

uint32_t run_store_exclusive(struct core *core, struct op *op, uint32_t next) {
    if (core->exclusive) {
        access_write(core, access_aligned(core, core->r[op->rn] + op->imm, op->shift), op->shift,
                     core->r[op->rm]);
    }
    core->r[op->rd] = !core->exclusive;
    return run_clear_exclusive(core, op, next);
}

uint32_t run_table_branch(struct core *core, struct op *op, uint32_t next) {
    core->cycles += core->refill;
    return next + 2 * access_read(core, core->r[op->rn] + op->imm + core->r[op->rm] * op->shift,
                                  op->shift);
}

uint32_t run_clear_exclusive(struct core *core, struct op *op, uint32_t next) {
    (void)op;
    core->exclusive = false;
    return next;
}
