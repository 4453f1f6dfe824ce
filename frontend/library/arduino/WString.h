// Arduino's String, and numbers as text.
#ifndef ETSIM_ARDUINO_WSTRING_H
#define ETSIM_ARDUINO_WSTRING_H

#include <algorithm>
#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <string>
#include <strings.h>
#include <type_traits>

class __FlashStringHelper;
#define F(text) (reinterpret_cast<const __FlashStringHelper *>(text))

namespace etsim_arduino {

// An enumeration counts, and a char does not.
template <class Type>
using if_whole = std::enable_if_t<
    (std::is_integral_v<Type> || std::is_enum_v<Type>)&&!std::is_same_v<Type, char>, bool>;

// A negative number in another base is its two's complement in `bits`, as on an AVR.
template <class Whole> std::string digits_of(Whole value, int base, char ten, int bits) {
    const bool negative = !std::is_unsigned_v<Whole> && static_cast<int64_t>(value) < 0;
    uint64_t rest = static_cast<uint64_t>(value);
    std::string text;
    if (base < 2) {
        base = 10;
    }
    if (negative) {
        rest = base == 10 ? -rest : rest & (UINT64_MAX >> (64 - bits));
    }
    do {
        const int digit = static_cast<int>(rest % base);
        text.insert(0, 1, static_cast<char>(digit < 10 ? '0' + digit : ten + digit - 10));
    } while ((rest /= base) != 0);
    return negative && base == 10 ? "-" + text : text;
}

template <class Whole> char *write_digits(Whole value, char *to, int base, int bits) {
    const std::string text = digits_of(value, base, 'a', bits);
    return static_cast<char *>(memcpy(to, text.c_str(), text.size() + 1));
}

} // namespace etsim_arduino

inline char *itoa(int value, char *to, int base) {
    return etsim_arduino::write_digits(value, to, base, 16);
}
inline char *utoa(unsigned value, char *to, int base) {
    return etsim_arduino::write_digits(value, to, base, 16);
}
inline char *ltoa(long value, char *to, int base) {
    return etsim_arduino::write_digits(value, to, base, 32);
}
inline char *ultoa(unsigned long value, char *to, int base) {
    return etsim_arduino::write_digits(value, to, base, 32);
}

// Halves round away from zero.
inline char *dtostrf(double value, signed char width, unsigned char places, char *to) {
    sprintf(to, "%*.*f", width, places,
            nextafter(static_cast<double>(static_cast<float>(value)), 2 * value));
    return to;
}

class String {
  public:
    String(const char *from = "") : text(from != nullptr ? from : "") {}
    String(const __FlashStringHelper *from) : String(reinterpret_cast<const char *>(from)) {}
    explicit String(char character) : text(1, character) {}
    template <class Whole, etsim_arduino::if_whole<Whole> = true>
    explicit String(Whole value, unsigned char base = 10)
        : text(etsim_arduino::digits_of(value, base, 'a', sizeof value > sizeof(int) ? 32 : 16)) {}
    explicit String(double value, unsigned char places = 2) {
        char room[320];
        text = dtostrf(value, static_cast<signed char>(places + 2), places, room);
    }

    explicit operator bool() const {
        return true;
    }
    unsigned length() const {
        return static_cast<unsigned>(text.size());
    }
    bool isEmpty() const {
        return text.empty();
    }
    bool reserve(unsigned size) {
        text.reserve(size);
        return true;
    }
    const char *c_str() const {
        return text.c_str();
    }
    char *begin() {
        return text.data();
    }
    char *end() {
        return begin() + length();
    }
    const char *begin() const {
        return c_str();
    }
    const char *end() const {
        return begin() + length();
    }

    template <class Part> bool concat(const Part &part) {
        text += String(part).text;
        return true;
    }
    template <class Part> String &operator+=(const Part &part) {
        concat(part);
        return *this;
    }
    template <class Part>
    friend auto operator+(const String &left, const Part &part) -> decltype(String(part)) {
        String sum = left;
        return sum += part;
    }
    friend String operator+(char left, const String &right) {
        return String(left) += right;
    }

    int compareTo(const String &other) const {
        return strcmp(c_str(), other.c_str());
    }
    bool equals(const String &other) const {
        return text == other.text;
    }
    bool equalsIgnoreCase(const String &other) const {
        return strcasecmp(c_str(), other.c_str()) == 0;
    }
    friend bool operator==(const String &a, const String &b) {
        return a.text == b.text;
    }
    friend bool operator!=(const String &a, const String &b) {
        return a.text != b.text;
    }
    friend bool operator<(const String &a, const String &b) {
        return a.text < b.text;
    }
    friend bool operator>(const String &a, const String &b) {
        return a.text > b.text;
    }
    friend bool operator<=(const String &a, const String &b) {
        return a.text <= b.text;
    }
    friend bool operator>=(const String &a, const String &b) {
        return a.text >= b.text;
    }
    bool startsWith(const String &part, unsigned from = 0) const {
        return from <= length() && text.compare(from, part.length(), part.text) == 0;
    }
    bool endsWith(const String &part) const {
        return part.length() <= length() && startsWith(part, length() - part.length());
    }

    char charAt(unsigned index) const {
        return index < length() ? text[index] : '\0';
    }
    void setCharAt(unsigned index, char character) {
        (*this)[index] = character;
    }
    char operator[](unsigned index) const {
        return charAt(index);
    }
    char &operator[](unsigned index) {
        return index < length() ? text[index] : outside = '\0';
    }
    void toCharArray(char *to, unsigned size, unsigned from = 0) const {
        snprintf(to, size, "%s", c_str() + std::min(from, length()));
    }
    void getBytes(unsigned char *to, unsigned size, unsigned from = 0) const {
        toCharArray(reinterpret_cast<char *>(to), size, from);
    }

    int indexOf(char character, unsigned from = 0) const {
        return static_cast<int>(text.find(character, from));
    }
    int indexOf(const String &part, unsigned from = 0) const {
        return static_cast<int>(text.find(part.text, from));
    }
    int lastIndexOf(char character, unsigned from = ~0U) const {
        return static_cast<int>(text.rfind(character, from));
    }
    int lastIndexOf(const String &part, unsigned from = ~0U) const {
        return static_cast<int>(text.rfind(part.text, from));
    }
    String substring(unsigned from, unsigned to = ~0U) const {
        const unsigned first = std::min({from, to, length()});
        return text.substr(first, std::max(from, to) - first).c_str();
    }

    void replace(char old, char with) {
        std::replace(begin(), end(), old, with);
    }
    void replace(const String &old, const String &with) {
        for (size_t at = 0; !old.isEmpty() && (at = text.find(old.text, at)) != std::string::npos;
             at += with.length()) {
            text.replace(at, old.length(), with.text);
        }
    }
    void remove(unsigned from, unsigned count = ~0U) {
        text.erase(std::min(from, length()), count);
    }
    void toLowerCase() {
        std::transform(begin(), end(), begin(), tolower);
    }
    void toUpperCase() {
        std::transform(begin(), end(), begin(), toupper);
    }
    void trim() {
        text.erase(text.find_last_not_of(" \t\n\v\f\r") + 1);
        text.erase(0, text.find_first_not_of(" \t\n\v\f\r"));
    }

    long toInt() const {
        return strtol(c_str(), nullptr, 10);
    }
    float toFloat() const {
        return strtof(c_str(), nullptr);
    }
    double toDouble() const {
        return toFloat();
    }

  private:
    std::string text;
    char outside = '\0';
};

#endif
