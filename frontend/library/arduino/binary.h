// B0 to B11111111.
#ifndef ETSIM_ARDUINO_BINARY_H
#define ETSIM_ARDUINO_BINARY_H

// <termios.h> has these two as baud rates.
#undef B0
#undef B110

#define ETSIM_BITS_1(name, value) name##0 = 2 * (value), name##1 = 2 * (value) + 1,
#define ETSIM_BITS_2(name, value)                                                                  \
    ETSIM_BITS_1(name, value)                                                                      \
    ETSIM_BITS_1(name##0, 2 * (value)) ETSIM_BITS_1(name##1, 2 * (value) + 1)
#define ETSIM_BITS_3(name, value)                                                                  \
    ETSIM_BITS_1(name, value)                                                                      \
    ETSIM_BITS_2(name##0, 2 * (value)) ETSIM_BITS_2(name##1, 2 * (value) + 1)
#define ETSIM_BITS_4(name, value)                                                                  \
    ETSIM_BITS_1(name, value)                                                                      \
    ETSIM_BITS_3(name##0, 2 * (value)) ETSIM_BITS_3(name##1, 2 * (value) + 1)
#define ETSIM_BITS_5(name, value)                                                                  \
    ETSIM_BITS_1(name, value)                                                                      \
    ETSIM_BITS_4(name##0, 2 * (value)) ETSIM_BITS_4(name##1, 2 * (value) + 1)
#define ETSIM_BITS_6(name, value)                                                                  \
    ETSIM_BITS_1(name, value)                                                                      \
    ETSIM_BITS_5(name##0, 2 * (value)) ETSIM_BITS_5(name##1, 2 * (value) + 1)
#define ETSIM_BITS_7(name, value)                                                                  \
    ETSIM_BITS_1(name, value)                                                                      \
    ETSIM_BITS_6(name##0, 2 * (value)) ETSIM_BITS_6(name##1, 2 * (value) + 1)
#define ETSIM_BITS_8(name, value)                                                                  \
    ETSIM_BITS_1(name, value)                                                                      \
    ETSIM_BITS_7(name##0, 2 * (value)) ETSIM_BITS_7(name##1, 2 * (value) + 1)

enum { ETSIM_BITS_8(B, 0) };

#endif
