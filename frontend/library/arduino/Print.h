// Arduino's Print. Numbers come out as on an AVR, where a double is a float.
#ifndef ETSIM_ARDUINO_PRINT_H
#define ETSIM_ARDUINO_PRINT_H

#include "WString.h"

enum : uint8_t { BIN = 2, OCT = 8, DEC = 10, HEX = 16 };

class Print;

class Printable {
  public:
    virtual ~Printable() = default;
    virtual size_t printTo(Print &out) const = 0;
};

class Print {
  public:
    virtual ~Print() = default;
    virtual size_t write(uint8_t value) = 0;
    virtual size_t write(const uint8_t *bytes, size_t count) {
        size_t done = 0;
        while (done < count && write(bytes[done]) != 0) {
            done++;
        }
        return done;
    }
    size_t write(const char *text, size_t count) {
        return write(reinterpret_cast<const uint8_t *>(text), count);
    }
    size_t write(const char *text) {
        return text != nullptr ? write(text, strlen(text)) : 0;
    }
    virtual int availableForWrite() {
        return 0;
    }
    virtual void flush() {}
    int getWriteError() const {
        return write_error;
    }
    void clearWriteError() {
        write_error = 0;
    }

    size_t print(const char *text) {
        return write(text);
    }
    size_t print(const __FlashStringHelper *text) {
        return write(reinterpret_cast<const char *>(text));
    }
    size_t print(const String &text) {
        return write(text.c_str(), text.length());
    }
    size_t print(const Printable &thing) {
        return thing.printTo(*this);
    }
    size_t print(char character) {
        return write(static_cast<uint8_t>(character));
    }
    size_t print(char character, int base) {
        return print(static_cast<int>(character), base);
    }
    template <class Whole, etsim_arduino::if_whole<Whole> = true>
    size_t print(Whole value, int base = DEC) {
        return base == 0 ? write(static_cast<uint8_t>(value))
                         : write(etsim_arduino::digits_of(value, base, 'A', 32).c_str());
    }
    size_t print(double value, int places = 2) {
        float rest = fabsf(static_cast<float>(value));
        if (!(rest <= 4294967040.0F)) {
            return print(isnan(rest) ? "nan" : isinf(rest) ? "inf" : "ovf");
        }
        float half = 0.5F;
        for (int place = 0; place < places; place++) {
            half /= 10;
        }
        rest += half;
        String text =
            String(value < 0 ? "-" : "") + static_cast<uint32_t>(rest) + (places > 0 ? "." : "");
        for (int place = 0; place < places; place++) {
            rest = 10 * (rest - truncf(rest));
            text += static_cast<uint32_t>(rest);
        }
        return print(text);
    }

    size_t println() {
        return write("\r\n");
    }
    // An array whose length is a variable cannot be a template's argument.
    size_t println(const char *text) {
        return println<const char *>(text);
    }
    template <class... Arguments> size_t println(const Arguments &...arguments) {
        const size_t count = print(arguments...);
        return count + println();
    }

  protected:
    void setWriteError(int error = 1) {
        write_error = error;
    }

  private:
    int write_error = 0;
};

#endif
