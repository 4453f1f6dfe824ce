// Small definitions that every layer uses.
#ifndef ETSIM_BUS_BASE_BASE_H
#define ETSIM_BUS_BASE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 uint128;
__extension__ typedef __int128 int128;

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#if defined __MINGW32__ && !defined __clang__
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(gnu_printf, format_at, first_at)))
#else
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#endif
// For the rare branches of a hot function, which would otherwise pay for their
// registers every time.
#define OUT_OF_LINE __attribute__((noinline))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PI 3.14159265358979323846
#define BIT(n) (1U << (n))
#define BIT64(n) (UINT64_C(1) << (n))

static inline int32_t min_i32(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static inline int32_t max_i32(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static inline uint64_t min_u64(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static inline uint64_t gcd_u64(uint64_t a, uint64_t b) {
    while (b != 0) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static inline uint8_t reverse_bits(uint8_t byte) {
    uint32_t reversed = 0;
    for (uint32_t bit = 0; bit < 8; bit++) {
        reversed |= ((uint32_t)byte >> bit & 1U) << (7 - bit);
    }
    return (uint8_t)reversed;
}

// Numbers in files and in the simulated processors have their lowest byte first, and are copied as
// they are.
#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "etsim needs a little-endian machine"
#endif

// SplitMix64: the same sequence on every machine.
static inline uint64_t random_next(uint64_t *seed) {
    uint64_t z = *seed += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

#endif
