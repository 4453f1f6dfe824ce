// The part of the Arduino core that an LED driver uses, on etsim_current(), for C++17. Pins reach
// lines by --wire or etsim_wire(). Calls take about as long as on an Uno.
#ifndef ETSIM_ARDUINO_H
#define ETSIM_ARDUINO_H

#include <algorithm>
#include <etsim.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <type_traits>

using byte = uint8_t;
using boolean = bool;
using std::max;
using std::min;

enum : uint8_t { LOW, HIGH };
enum : uint8_t { INPUT, OUTPUT, INPUT_PULLUP };
enum : uint8_t { LSBFIRST, MSBFIRST };
enum : uint8_t { BIN = 2, OCT = 8, DEC = 10, HEX = 16 };
enum : uint8_t { LED_BUILTIN = 13, A0, A1, A2, A3, A4, A5, SDA = A4, SCL = A5 };

#define PROGMEM
#define F(text) (text)
#define pgm_read_byte(address) (*(const uint8_t *)(address))
#define pgm_read_word(address) (*(const uint16_t *)(address))
#define bit(n) (1UL << (n))
#define bitRead(value, n) (((value) >> (n)) & 1)
#define bitSet(value, n) ((value) |= bit(n))
#define bitClear(value, n) ((value) &= ~bit(n))
#define bitWrite(value, n, on) ((on) ? bitSet(value, n) : bitClear(value, n))
#define lowByte(word) ((uint8_t)(word))
#define highByte(word) ((uint8_t)((word) >> 8))
#define constrain(value, least, most)                                                              \
    ((value) < (least) ? (least) : (value) > (most) ? (most) : (value))

namespace etsim_arduino {

constexpr uint64_t pin_call_ns = 3500;

// After a reset every pin is an input, and its latch is low.
inline etsim_board *board_of(uint8_t pin) {
    etsim_board *board = etsim_current();
    if (!etsim_pin_has_mode(board, pin)) {
        etsim_set_pin_mode(board, pin, ETSIM_PIN_INPUT);
        etsim_set_pin(board, pin, false);
    }
    return board;
}

struct SerialPort {
    void begin(unsigned long) {}
    void flush() {
        fflush(stdout);
    }
    int available() {
        return 0;
    }
    explicit operator bool() const {
        return true;
    }
    void write(uint8_t value) {
        putchar(value);
    }
    void print(const char *text) {
        fputs(text, stdout);
    }
    void print(char character) {
        putchar(character);
    }
    void print(double value, int places = 2) {
        printf("%.*f", places, value);
    }
    template <class Whole,
              std::enable_if_t<std::is_integral_v<Whole> || std::is_enum_v<Whole>, bool> = true>
    void print(Whole value, int base = DEC) {
        if (base == DEC) {
            printf("%lld", static_cast<long long>(value));
            return;
        }
        const uint32_t bits = static_cast<uint32_t>(value);
        if (bits / base != 0) {
            print(bits / base, base);
        }
        putchar("0123456789ABCDEF"[bits % base % 16]);
    }
    void println() {
        putchar('\n');
    }
    template <class... Arguments> void println(Arguments... arguments) {
        print(arguments...);
        println();
    }
};

} // namespace etsim_arduino

inline etsim_arduino::SerialPort Serial;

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
    etsim_set_pin(etsim_arduino::board_of(pin), pin, level != LOW);
    etsim_wait(etsim_current(), etsim_arduino::pin_call_ns);
}

inline int digitalRead(uint8_t pin) {
    etsim_wait(etsim_current(), etsim_arduino::pin_call_ns);
    return etsim_get_pin(etsim_current(), pin);
}

inline void shiftOut(uint8_t data, uint8_t clock, uint8_t order, uint8_t value) {
    for (int i = 0; i < 8; i++) {
        digitalWrite(data, bitRead(value, order == LSBFIRST ? i : 7 - i));
        digitalWrite(clock, HIGH);
        digitalWrite(clock, LOW);
    }
}

inline void delay(unsigned long ms) {
    etsim_wait(etsim_current(), ms * ETSIM_MS);
}

inline void delayMicroseconds(unsigned int us) {
    etsim_wait(etsim_current(), us * ETSIM_US);
}

inline unsigned long micros() {
    etsim_wait(etsim_current(), etsim_arduino::pin_call_ns);
    return etsim_now_ns(etsim_current()) / ETSIM_US;
}

inline unsigned long millis() {
    return micros() / 1000;
}

inline long map(long value, long from_low, long from_high, long to_low, long to_high) {
    return (value - from_low) * (to_high - to_low) / (from_high - from_low) + to_low;
}

inline void yield() {}
inline void interrupts() {}
inline void noInterrupts() {}

void setup();
void loop();

#endif
