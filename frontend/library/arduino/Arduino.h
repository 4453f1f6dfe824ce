// The Arduino core on etsim_current(), for C++17. It is an Uno: calls take about as long as there.
// Pins reach lines by --wire or etsim_wire().
#ifndef ETSIM_ARDUINO_ARDUINO_H
#define ETSIM_ARDUINO_ARDUINO_H

#include "HardwareSerial.h"
#include "avr/pgmspace.h"
#include "binary.h"

#include <cmath>

#ifndef ARDUINO
#define ARDUINO 10819
#endif
#ifndef F_CPU
#define F_CPU 16000000UL
#endif

using byte = uint8_t;
using boolean = bool;
using word = uint16_t;

enum : uint8_t { LOW, HIGH };
enum : uint8_t { INPUT, OUTPUT, INPUT_PULLUP };
enum : uint8_t { LSBFIRST, MSBFIRST };
enum : uint8_t { CHANGE = 1, FALLING, RISING };
enum : uint8_t {
    SS = 10,
    MOSI,
    MISO,
    SCK,
    LED_BUILTIN = SCK,
    A0,
    A1,
    A2,
    A3,
    A4,
    A5,
    A6,
    A7,
    SDA = A4,
    SCL = A5
};
enum : int8_t { NOT_AN_INTERRUPT = -1 };

// Libraries ask whether it is there.
#define INPUT_PULLUP INPUT_PULLUP

#define PI 3.14159265358979323846
#define HALF_PI (PI / 2)
#define TWO_PI (PI * 2)
#define DEG_TO_RAD (PI / 180)
#define RAD_TO_DEG (180 / PI)
#define radians(angle) ((angle)*DEG_TO_RAD)
#define degrees(angle) ((angle)*RAD_TO_DEG)
#define sq(value) ((value) * (value))
#define constrain(value, least, most)                                                              \
    ((value) < (least) ? (least) : (value) > (most) ? (most) : (value))

#define _BV(n) (1 << (n))
#define bit(n) (1UL << (n))
#define bitRead(value, n) (((value) >> (n)) & 1)
#define bitSet(value, n) ((value) |= bit(n))
#define bitClear(value, n) ((value) &= ~bit(n))
#define bitToggle(value, n) ((value) ^= bit(n))
#define bitWrite(value, n, on) ((on) ? bitSet(value, n) : bitClear(value, n))
#define lowByte(value) ((uint8_t)(value))
#define highByte(value) ((uint8_t)((value) >> 8))
#define word(...) makeWord(__VA_ARGS__)

inline word makeWord(unsigned value) {
    return value;
}
inline word makeWord(byte high, byte low) {
    return high << 8 | low;
}

// The core has macros, which would break the C++ library's headers.
using std::max;
using std::min;
template <class A, class B, std::enable_if_t<!std::is_same_v<A, B>, bool> = true>
constexpr auto min(A a, B b) {
    return std::min<decltype(a + b)>(a, b);
}
template <class A, class B, std::enable_if_t<!std::is_same_v<A, B>, bool> = true>
constexpr auto max(A a, B b) {
    return std::max<decltype(a + b)>(a, b);
}
template <class Whole, std::enable_if_t<std::is_unsigned_v<Whole>, bool> = true>
constexpr Whole abs(Whole value) {
    return value;
}

inline long map(long value, long from_low, long from_high, long to_low, long to_high) {
    return (value - from_low) * (to_high - to_low) / (from_high - from_low) + to_low;
}

inline bool isAlpha(int code) {
    return isalpha(code) != 0;
}
inline bool isAlphaNumeric(int code) {
    return isalnum(code) != 0;
}
inline bool isDigit(int code) {
    return isdigit(code) != 0;
}
inline bool isHexadecimalDigit(int code) {
    return isxdigit(code) != 0;
}
inline bool isLowerCase(int code) {
    return islower(code) != 0;
}
inline bool isPrintable(int code) {
    return isprint(code) != 0;
}
inline bool isSpace(int code) {
    return isspace(code) != 0;
}
inline bool isUpperCase(int code) {
    return isupper(code) != 0;
}
inline bool isWhitespace(int code) {
    return isblank(code) != 0;
}
inline int toLowerCase(int code) {
    return tolower(code);
}
inline int toUpperCase(int code) {
    return toupper(code);
}

namespace etsim_arduino {

constexpr uint64_t pin_call_ns = 3500;
constexpr uint64_t conversion_ns = 112000;
constexpr int first_interrupt_pin = 2;

inline thread_local uint32_t random_state = 1;

// After a reset every pin is an input, and its latch is low.
inline etsim_board *board_of(uint8_t pin) {
    etsim_board *board = etsim_adapter_board();
    if (!etsim_pin_has_mode(board, pin)) {
        etsim_set_pin_mode(board, pin, ETSIM_PIN_INPUT);
        etsim_set_pin(board, pin, false);
    }
    return board;
}

} // namespace etsim_arduino

// Park and Miller's generator, as in avr-libc, so that a sketch draws the same numbers.
inline long random(long limit) {
    uint32_t &state = etsim_arduino::random_state;
    if (limit == 0) {
        return 0;
    }
    state = static_cast<uint32_t>(state * UINT64_C(16807) % INT32_MAX);
    return static_cast<long>(state) % limit;
}

inline long random(long least, long limit) {
    return least < limit ? least + random(limit - least) : least;
}

inline void randomSeed(unsigned long seed) {
    if (seed != 0) {
        etsim_arduino::random_state = static_cast<uint32_t>(seed);
    }
}

inline void delay(unsigned long ms) {
    etsim_wait(etsim_adapter_board(), ms * ETSIM_MS);
}
inline void delayMicroseconds(unsigned int us) {
    etsim_wait(etsim_adapter_board(), us * ETSIM_US);
}
inline void yield() {}

inline unsigned long micros() {
    etsim_wait(etsim_adapter_board(), etsim_arduino::pin_call_ns);
    return etsim_now_ns(etsim_adapter_board()) / ETSIM_US;
}

inline unsigned long millis() {
    return micros() / 1000;
}

// As on an AVR, the latch of an input is its pull-up.
inline void pinMode(uint8_t pin, uint8_t mode) {
    etsim_board *board = etsim_arduino::board_of(pin);
    etsim_set_pin_mode(board, pin, mode == OUTPUT ? ETSIM_PIN_OUTPUT : ETSIM_PIN_INPUT);
    if (mode != OUTPUT) {
        etsim_set_pin(board, pin, mode == INPUT_PULLUP);
    }
    etsim_wait(board, etsim_arduino::pin_call_ns);
}

inline void digitalWrite(uint8_t pin, uint8_t level) {
    etsim_adapter_write(etsim_arduino::board_of(pin), pin, level != LOW,
                        etsim_arduino::pin_call_ns);
}

inline int digitalRead(uint8_t pin) {
    etsim_wait(etsim_adapter_board(), etsim_arduino::pin_call_ns);
    return etsim_get_pin(etsim_adapter_board(), pin);
}

// Nothing is connected to the converter.
inline int analogRead(uint8_t /*pin*/) {
    etsim_wait(etsim_adapter_board(), etsim_arduino::conversion_ns);
    return 0;
}

// As on a pin that has no timer.
inline void analogWrite(uint8_t pin, int value) {
    pinMode(pin, OUTPUT);
    digitalWrite(pin, value >= 128);
}

inline void shiftOut(uint8_t data, uint8_t clock, uint8_t order, uint8_t value) {
    for (int i = 0; i < 8; i++) {
        digitalWrite(data, bitRead(value, order == LSBFIRST ? i : 7 - i));
        digitalWrite(clock, HIGH);
        digitalWrite(clock, LOW);
    }
}

inline uint8_t shiftIn(uint8_t data, uint8_t clock, uint8_t order) {
    uint8_t value = 0;
    for (int i = 0; i < 8; i++) {
        digitalWrite(clock, HIGH);
        value |= digitalRead(data) << (order == LSBFIRST ? i : 7 - i);
        digitalWrite(clock, LOW);
    }
    return value;
}

// An Uno has them on pins 2 and 3. Here every later pin has one too, as on newer boards.
constexpr int digitalPinToInterrupt(int pin) {
    return pin >= etsim_arduino::first_interrupt_pin ? pin - etsim_arduino::first_interrupt_pin
                                                     : NOT_AN_INTERRUPT;
}

inline void attachInterrupt(uint8_t number, void (*handler)(), int mode) {
    constexpr etsim_trigger triggers[] = {ETSIM_WHILE_LOW, ETSIM_EITHER_EDGE, ETSIM_FALLING,
                                          ETSIM_RISING};
    etsim_on_pin(
        etsim_adapter_board(), number + etsim_arduino::first_interrupt_pin, triggers[mode & 3],
        [](void *context) { reinterpret_cast<void (*)()>(context)(); },
        reinterpret_cast<void *>(handler));
}

inline void detachInterrupt(uint8_t number) {
    etsim_on_pin(etsim_adapter_board(), number + etsim_arduino::first_interrupt_pin, ETSIM_NEVER,
                 nullptr, nullptr);
}

inline void interrupts() {
    etsim_mask_interrupts(etsim_adapter_board(), false);
}
inline void noInterrupts() {
    etsim_mask_interrupts(etsim_adapter_board(), true);
}
inline void sei() {
    interrupts();
}
inline void cli() {
    noInterrupts();
}

void setup();
void loop();

#endif
