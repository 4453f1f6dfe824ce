#include "tests/unicorn/streams.h"

#include <string.h>

// A branch skips the 16-bit instruction after it. Only the first kind stands in IT blocks.
enum kind { ALU, OTHER, BRANCH };

// x is a random bit, and l a list of registers without the base. Other letters are registers that
// differ from each other: b is a base and i an index.
static const struct form {
    enum core_kind first_core;
    enum kind kind;
    const char *bits;
} forms[] = {
    {CORE_M0, ALU, "000 0x xxxxx xxx xxx"},
    {CORE_M0, ALU, "000 10 xxxxx xxx xxx"},
    {CORE_M0, ALU, "000 11 xx xxx xxx xxx"},
    {CORE_M0, ALU, "001 xx xxx xxxxxxxx"},
    {CORE_M0, ALU, "010000 xxxx xxx xxx"},
    {CORE_M0, ALU, "01000100 0 0xxx xxx"},
    {CORE_M0, ALU, "01000100 1 10xx 0xx"},
    {CORE_M0, ALU, "01000101 1 0xxx 0xx"},
    {CORE_M0, ALU, "01000110 x x0xx 0xx"},
    {CORE_M0, ALU, "10110010 xx xxx xxx"},
    {CORE_M0, ALU, "10111010 0x xxx xxx"},
    {CORE_M0, ALU, "10111010 11 xxx xxx"},
    {CORE_M0, ALU, "10101 xxx xxxxxxxx"},
    {CORE_M0, OTHER, "10100 xxx xxxxxxxx"},
    {CORE_M0, OTHER, "01001 xxx 000xxxxx"},
    {CORE_M0, OTHER, "0101 xxx iii bbb ttt"},
    {CORE_M0, OTHER, "011 xx xxxxx bbb xxx"},
    {CORE_M0, OTHER, "1000 x xxxxx bbb xxx"},
    {CORE_M0, OTHER, "1001 x xxx xxxxxxxx"},
    {CORE_M0, OTHER, "10110000 x 0000xxx"},
    {CORE_M0, OTHER, "1011010 x xxxxxxx1"},
    {CORE_M0, OTHER, "10111100 xxxxxxx1"},
    {CORE_M0, OTHER, "11001 bbb xxxxxxx1"},
    {CORE_M0, OTHER, "11000 bbb llllllll"},
    {CORE_M0, OTHER, "11110011 1000nnnn 10001000 00000000"},
    {CORE_M0, OTHER, "11110011 11101111 1000dddd 00000000"},
    {CORE_M0, BRANCH, "1101 0xxx 00000000"},
    {CORE_M0, BRANCH, "1101 10xx 00000000"},
    {CORE_M0, BRANCH, "1101 110x 00000000"},
    {CORE_M0, BRANCH, "11100 00000000000"},
    {CORE_M0, BRANCH, "11110 00000000000 11111 00000000001"},
    {CORE_M3, BRANCH, "1011 x001 00000 xxx"},
    {CORE_M3, BRANCH, "11110 0 0xxx 000000 10000 00000000001"},
    {CORE_M3, BRANCH, "11110 00000000000 10111 00000000001"},
    {CORE_M3, ALU, "11110x0 00xxx nnnn 0xxx dddd xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 0100x nnnn 0xxx dddd xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 10x0x nnnn 0xxx dddd xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 1011x nnnn 0xxx dddd xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 1101x nnnn 0xxx dddd xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 1110x nnnn 0xxx dddd xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 001xx 1111 0xxx dddd xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 0x001 nnnn 0xxx 1111 xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 10001 nnnn 0xxx 1111 xxxxxxx1"},
    {CORE_M3, ALU, "11110x0 11011 nnnn 0xxx 1111 xxxxxxx1"},
    {CORE_M3, ALU, "1110101 00xxx nnnn 0xxx dddd xxxx mmmm"},
    {CORE_M3, ALU, "1110101 0100x nnnn 0xxx dddd xxxx mmmm"},
    {CORE_M3, ALU, "1110101 10x0x nnnn 0xxx dddd xxxx mmmm"},
    {CORE_M3, ALU, "1110101 1011x nnnn 0xxx dddd xxxx mmmm"},
    {CORE_M3, ALU, "1110101 1101x nnnn 0xxx dddd xxxx mmmm"},
    {CORE_M3, ALU, "1110101 1110x nnnn 0xxx dddd xxxx mmmm"},
    {CORE_M3, ALU, "1110101 001xx 1111 0xxx dddd xxxx mmmm"},
    {CORE_M3, ALU, "1110101 0x001 nnnn 0xxx 1111 xxxx mmmm"},
    {CORE_M3, ALU, "1110101 11011 nnnn 0xxx 1111 xxxx mmmm"},
    {CORE_M3, ALU, "11110x1 00000 nnnn 0xxx dddd xxxxxxxx"},
    {CORE_M3, ALU, "11110x1 01010 nnnn 0xxx dddd xxxxxxxx"},
    {CORE_M3, ALU, "11110x1 0x100 xxxx 0xxx dddd xxxxxxxx"},
    {CORE_M3, ALU, "1111001 1x000 nnnn 0xxx dddd xx0 xxxxx"},
    {CORE_M3, ALU, "1111001 1x010 nnnn 0xx1 dddd xx0 xxxxx"},
    {CORE_M3, ALU, "1111001 1x100 nnnn 00xx dddd xx0 0xxxx"},
    {CORE_M3, ALU, "1111001 10110 nnnn 00xx dddd xx0 1xxxx"},
    {CORE_M3, ALU, "1111001 10110 1111 00xx dddd xx0 1xxxx"},
    {CORE_M3, ALU, "11111010 0xxx nnnn 1111 dddd 0000 mmmm"},
    {CORE_M3, ALU, "11111010 0x0x 1111 1111 dddd 10xx mmmm"},
    {CORE_M3, ALU, "11111010 1001 mmmm 1111 dddd 10xx mmmm"},
    {CORE_M3, ALU, "11111010 1011 mmmm 1111 dddd 1000 mmmm"},
    {CORE_M3, ALU, "11111011 0000 nnnn aaaa dddd 000x mmmm"},
    {CORE_M3, ALU, "11111011 0000 nnnn 1111 dddd 0000 mmmm"},
    {CORE_M3, ALU, "11111011 1xx0 nnnn aaaa dddd 0000 mmmm"},
    {CORE_M3, ALU, "11111011 10x1 nnnn 1111 dddd 1111 mmmm"},
    {CORE_M3, OTHER, "11111000 10xx bbbb tttt 0000xxxxxxxx"},
    {CORE_M3, OTHER, "11111000 110x bbbb tttt 0000xxxxxxxx"},
    {CORE_M3, OTHER, "11111001 10x1 bbbb tttt 0000xxxxxxxx"},
    {CORE_M3, OTHER, "11111000 00xx bbbb tttt 1xx1 xxxxxxxx"},
    {CORE_M3, OTHER, "11111000 010x bbbb tttt 1xx1 xxxxxxxx"},
    {CORE_M3, OTHER, "11111001 00x1 bbbb tttt 1100 xxxxxxxx"},
    {CORE_M3, OTHER, "11111000 00xx bbbb tttt 000000xx iiii"},
    {CORE_M3, OTHER, "11111000 010x bbbb tttt 000000xx iiii"},
    {CORE_M3, OTHER, "11111001 00x1 bbbb tttt 000000xx iiii"},
    {CORE_M3, OTHER, "1110100 1x1xx bbbb tttt aaaa 00xxxxxx"},
    {CORE_M3, OTHER, "1110100 0x11x bbbb tttt aaaa 00xxxxxx"},
    {CORE_M3, OTHER, "1110100 010xx bbbb 0x0 lllllllllllll"},
    {CORE_M3, OTHER, "1110100 100xx bbbb 0x0 lllllllllllll"},
    {CORE_M3, OTHER, "11111000 11011111 tttt 0000 0xxxxxxx"},
    {CORE_M3, OTHER, "11110x1 00000 1111 0xxx dddd xxxxxxxx"},
    {CORE_M4, ALU, "1110101 01100 nnnn 0xxx dddd xxx0 mmmm"},
    {CORE_M4, ALU, "1111001 1x010 nnnn 0000 dddd 0000 xxxx"},
    {CORE_M4, ALU, "11111010 00xx nnnn 1111 dddd 10xx mmmm"},
    {CORE_M4, ALU, "11111010 010x nnnn 1111 dddd 10xx mmmm"},
    {CORE_M4, ALU, "11111010 001x 1111 1111 dddd 10xx mmmm"},
    {CORE_M4, ALU, "11111010 1x0x nnnn 1111 dddd 0x0x mmmm"},
    {CORE_M4, ALU, "11111010 1x10 nnnn 1111 dddd 0x0x mmmm"},
    {CORE_M4, ALU, "11111010 1x0x nnnn 1111 dddd 0x10 mmmm"},
    {CORE_M4, ALU, "11111010 1x10 nnnn 1111 dddd 0x10 mmmm"},
    {CORE_M4, ALU, "11111010 1000 nnnn 1111 dddd 10xx mmmm"},
    {CORE_M4, ALU, "11111010 1010 nnnn 1111 dddd 1000 mmmm"},
    {CORE_M4, ALU, "11111011 0001 nnnn aaaa dddd 00xx mmmm"},
    {CORE_M4, ALU, "11111011 0001 nnnn 1111 dddd 00xx mmmm"},
    {CORE_M4, ALU, "11111011 001x nnnn aaaa dddd 000x mmmm"},
    {CORE_M4, ALU, "11111011 001x nnnn 1111 dddd 000x mmmm"},
    {CORE_M4, ALU, "11111011 010x nnnn aaaa dddd 000x mmmm"},
    {CORE_M4, ALU, "11111011 010x nnnn 1111 dddd 000x mmmm"},
    {CORE_M4, ALU, "11111011 0110 nnnn aaaa dddd 000x mmmm"},
    {CORE_M4, ALU, "11111011 0111 nnnn aaaa dddd 0000 mmmm"},
    {CORE_M4, ALU, "11111011 1100 nnnn aaaa dddd 10xx mmmm"},
    {CORE_M4, ALU, "11111011 110x nnnn aaaa dddd 110x mmmm"},
    {CORE_M4, ALU, "11111011 1110 nnnn aaaa dddd 0110 mmmm"},
    {CORE_M4F, ALU, "11101110 0xxx xxxx xxxx 1010 xxx0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x00 xxxx xxxx 1010 x0x0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x01 xxxx xxxx 1010 xxx0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x10 xxxx xxxx 1010 xxx0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 xxxx xxxx 1010 0000 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 000x xxxx 1010 x1x0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 001x xxxx 1010 x1x0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 0100 xxxx 1010 x1x0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 0101 xxxx 1010 x100 0000"},
    {CORE_M4F, ALU, "11101110 1x11 1000 xxxx 1010 x1x0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 110x xxxx 1010 x1x0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 1x1x xxxx 1010 11x0 xxxx"},
    {CORE_M4F, ALU, "11101110 1x11 1x1x xxxx 1010 01x0 0xxx"},
    {CORE_M4F, ALU, "11101110 000x xxxx tttt 1010 x001 0000"},
    {CORE_M4F, ALU, "11101100 010x aaaa tttt 1010 00x1 0xxx"},
    {CORE_M4F, ALU, "11101100 010x aaaa tttt 1011 0001 xxxx"},
    {CORE_M4F, ALU, "11101110 1111 0001 1111 1010 0001 0000"},
    {CORE_M4F, OTHER, "11101101 xx0x bbbb xxxx 1010 00xxxxxx"},
    {CORE_M4F, OTHER, "11101101 x00x bbbb xxxx 1011 00xxxxxx"},
    {CORE_M4F, OTHER, "11101100 1xxx bbbb 0xxx 1010 00000xx1"},
    {CORE_M4F, OTHER, "11101101 0x1x bbbb 0xxx 1010 00000xx1"},
    {CORE_M4F, OTHER, "11101100 10xx bbbb 0xxx 1011 00000x10"},
};

uint32_t streams_value(uint64_t *seed) {
    static const uint32_t edges[] = {0,          0x20,       0x7F,       0x8000,     0x7FFF8000,
                                     0x80000000, 0x80008000, 0x3F800000, 0x7F800000, 0xFF800000,
                                     0x7FC00000, 0x00800000, 0x4F000000, 0xCF000000};
    const uint64_t bits = random_next(seed);
    const uint32_t value = (uint32_t)(bits >> 32);
    switch (bits % 4) {
    case 0:
        return edges[value % COUNT_OF(edges)] + (uint32_t)(bits >> 8) % 3 - 1;
    case 1:
        return (value & 0x87FFFFFF) | 0x40000000; // a float of ordinary size
    default:
        return value >> (bits >> 8) % 2 * (bits >> 16) % 32;
    }
}

static size_t encode(const struct form *form, uint64_t *seed, uint8_t *to, struct needs *needs) {
    static const char letters[] = "bitndma";
    const bool is_narrow = strstr(form->bits, " bbb ") != NULL;
    uint32_t registers[13] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
    for (uint32_t i = is_narrow ? 8 : 13; i > 1; i--) {
        const uint32_t other = random_next(seed) % i;
        const uint32_t swapped = registers[i - 1];
        registers[i - 1] = registers[other];
        registers[other] = swapped;
    }
    const uint32_t list =
        ((uint32_t)random_next(seed) | BIT(registers[1]) | BIT(registers[2])) & ~BIT(registers[0]);
    uint32_t code = 0;
    size_t width = 0;
    for (const char *at = form->bits + strspn(form->bits, " "); *at != '\0';
         at += strspn(at, " ")) {
        const size_t count = strspn(at, (const char[]){*at, '\0'});
        const char *letter = strchr(letters, *at);
        const uint32_t field = letter != NULL ? registers[letter - letters]
                               : *at == 'l'   ? list
                               : *at == 'x'   ? (uint32_t)random_next(seed)
                               : *at == '1'   ? UINT32_MAX
                                              : 0;
        code = code << count | (field & low_bits(count));
        width += count;
        at += count;
    }
    *needs = (struct needs){strchr(form->bits, 'b') != NULL ? registers[0] : NOT_USED,
                            strchr(form->bits, 'i') != NULL ? registers[1] : NOT_USED};
    if (width == 32) {
        code = code << 16 | code >> 16;
    }
    memcpy(to, &code, width / 8);
    return width / 8;
}

void streams_write(enum core_kind kind, uint64_t *seed, uint8_t *code, size_t size,
                   struct needs *needs) {
    size_t at = 0;
    memset(needs, NOT_USED, size / 2 * sizeof *needs);
    // If its first use of the FPU is in an IT block, Unicorn later clears FPSCR.
    if (kind == CORE_M4F) {
        at += encode(&(struct form){CORE_M4F, ALU, "11101110 0000 0000 0000 1010 0001 0000"}, seed,
                     code, needs);
    }
    for (uint32_t in_block = 0; at + 256 < size || in_block > 0;) {
        const struct form *form = &forms[random_next(seed) % COUNT_OF(forms)];
        if (in_block == 0 && kind >= CORE_M3 && random_next(seed) % 16 == 0) {
            const uint32_t mask = 1 + random_next(seed) % 15;
            memcpy(code + at, &(uint16_t){0xBF00 | random_next(seed) % 14 << 4 | mask}, 2);
            at += 2;
            in_block = 4 - __builtin_ctz(mask);
        } else if (form->first_core <= kind &&
                   (in_block == 0 || (form->kind == ALU && form != forms))) {
            at += encode(form, seed, code + at, &needs[at / 2]);
            if (form->kind == BRANCH) {
                at += encode(&forms[2], seed, code + at, &needs[at / 2]);
            }
            in_block -= in_block > 0;
        }
    }
    memcpy(code + at, &(uint16_t){0xBEAB}, 2);
}
