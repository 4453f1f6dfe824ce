// Ordinary C of many kinds, for comparing the core with another, instruction by instruction.
#include "start.h"

#ifndef ROUNDS
#define ROUNDS 12
#endif

struct record {
    int8_t small;
    uint16_t field : 5, other : 9;
    int64_t large;
};

static struct record records[24];
static uint32_t seed = 1;

void handle(uint32_t exception) {
    (void)exception;
}

static uint32_t next_random(void) {
    return seed = seed * 1664525 + 1013904223;
}

static int32_t clamp(int32_t value) {
    return value < -128 ? -128 : value > 127 ? 127 : value;
}

static uint32_t fibonacci(uint32_t n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static int64_t mix(const struct record *record, uint32_t bits) {
    const float real = (float)record->small / 7.5F + (float)record->other;
    switch (bits >> 29) {
    case 0:
        return record->large / (record->small | 1) + record->large % 1000003;
    case 1:
        return (int64_t)(real * real - (float)bits) + (real > 100.0F);
    case 2:
        return (int64_t)((double)record->large * 1e-9 / (record->field + 0.5));
    case 3:
        return record->large >> (bits & 63) ^ (int64_t)((uint64_t)bits << record->field);
    case 4:
        return __builtin_bswap32(bits) + __builtin_clz(bits) + __builtin_popcount(bits);
    case 5:
        return clamp((int32_t)bits >> 22) * (int16_t)bits;
    case 6:
        return fibonacci(bits % 9);
    default:
        return (int64_t)(int32_t)bits * record->small + bits / (record->other + 1U);
    }
}

int main(void) {
    uint64_t sum = 0;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < 24; i++) {
            struct record record = {(int8_t)(next_random() >> 9), next_random() >> 27,
                                    next_random() >> 23,
                                    (int64_t)((uint64_t)next_random() << 31 ^ sum >> 2)};
            size_t place = i;
            for (; place > 0 && records[place - 1].large > record.large; place--) {
                records[place] = records[place - 1];
            }
            records[place] = record;
            sum += (uint64_t)mix(&records[i / 2], next_random());
        }
    }
    print_number((uint32_t)sum);
    return 0;
}
