#include "bus/capture/input/scan.h"

#include <string.h>

size_t scan_for_change_portably(const uint8_t *bytes, size_t count, uint64_t pattern,
                                uint64_t mask) {
    size_t at = 0;
    for (; at + 8 <= count; at += 8) {
        uint64_t word = 0;
        memcpy(&word, bytes + at, sizeof word);
        const uint64_t differs = (word ^ pattern) & mask;
        if (differs != 0) {
            return at + (size_t)__builtin_ctzll(differs) / 8;
        }
    }
    while (at < count && (uint8_t)((bytes[at] ^ pattern >> at % 8 * 8) & mask >> at % 8 * 8) == 0) {
        at++;
    }
    return at;
}

#ifdef __x86_64__
#include <immintrin.h>

__attribute__((target("avx2"))) static size_t skip_with_avx2(const uint8_t *bytes, size_t count,
                                                             uint64_t pattern, uint64_t mask) {
    const __m256i patterns = _mm256_set1_epi64x((long long)pattern);
    const __m256i masks = _mm256_set1_epi64x((long long)mask);
    size_t at = 0;
    for (; at + 64 <= count; at += 64) {
        const __m256i low =
            _mm256_xor_si256(_mm256_loadu_si256((const __m256i_u *)(bytes + at)), patterns);
        const __m256i high =
            _mm256_xor_si256(_mm256_loadu_si256((const __m256i_u *)(bytes + at + 32)), patterns);
        if (!_mm256_testz_si256(_mm256_or_si256(low, high), masks)) {
            break;
        }
    }
    return at;
}
#endif

size_t scan_for_change(const uint8_t *bytes, size_t count, uint64_t pattern, uint64_t mask) {
    size_t at = 0;
#ifdef __x86_64__
    at = __builtin_cpu_supports("avx2") ? skip_with_avx2(bytes, count, pattern, mask) : 0;
#endif
    return at + scan_for_change_portably(bytes + at, count - at, pattern, mask);
}
