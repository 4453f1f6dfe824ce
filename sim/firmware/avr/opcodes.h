// The AVR instructions that call and return, told by their first word.
#ifndef ETSIM_SIM_FIRMWARE_AVR_OPCODES_H
#define ETSIM_SIM_FIRMWARE_AVR_OPCODES_H

#include "bus/base/base.h"

// RET and RETI
static inline bool opcode_is_return(uint32_t word) {
    return (word & 0xFFEF) == 0x9508;
}

// CALL, which has two words
static inline bool opcode_is_long_call(uint32_t word) {
    return (word & 0xFE0E) == 0x940E;
}

// ICALL and EICALL
static inline bool opcode_is_indirect_call(uint32_t word) {
    return (word & 0xFFEF) == 0x9509;
}

// RCALL. With an offset of 0 it is no call: compilers use that to reserve stack space.
static inline bool opcode_is_relative_call(uint32_t word) {
    return (word & 0xF000) == 0xD000 && (word & 0x0FFF) != 0;
}

#endif
