// One short loop of shifts, sums and products. It is the best case for an emulator that translates.
#include "start.h"

enum { ROUNDS = 30000000 };

void handle(uint32_t exception) {
    print_number(exception);
}

int main(void) {
    uint32_t random = 1;
    uint32_t sum = 0;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        random ^= random << 13;
        random ^= random >> 17;
        random ^= random << 5;
        sum += random * round;
    }
    print_number(sum);
    return 0;
}
