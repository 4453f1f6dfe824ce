// Serial goes to standard output, without its carriage returns. Nothing comes in.
#ifndef ETSIM_ARDUINO_HARDWARESERIAL_H
#define ETSIM_ARDUINO_HARDWARESERIAL_H

#include "Stream.h"

enum : uint8_t { SERIAL_8N1 = 0x06, SERIAL_8N2 = 0x0E, SERIAL_8E1 = 0x26, SERIAL_8O1 = 0x36 };

class HardwareSerial : public Stream {
  public:
    void begin(unsigned long /*baud*/, uint8_t /*format*/ = SERIAL_8N1) {}
    void end() {}
    explicit operator bool() const {
        return true;
    }

    // It takes time, so that a loop that waits for input ends with the run.
    int available() override {
        etsim_wait(etsim_adapter_board(), ETSIM_US);
        return 0;
    }
    int read() override {
        return available() - 1;
    }
    int peek() override {
        return read();
    }
    int availableForWrite() override {
        return 63;
    }
    void flush() override {
        fflush(stdout);
    }

    using Print::write;
    size_t write(uint8_t value) override {
        return value == '\r' || putchar(value) != EOF;
    }
    template <class Whole, etsim_arduino::if_whole<Whole> = true> size_t write(Whole value) {
        return write(static_cast<uint8_t>(value));
    }
};

inline HardwareSerial Serial;

#endif
