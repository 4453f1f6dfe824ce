// Arduino's Wire, as a controller, with the AVR core's buffer of 32 bytes and its return codes.
#ifndef ETSIM_WIRE_H
#define ETSIM_WIRE_H

#include "Arduino.h"

#define BUFFER_LENGTH 32

class TwoWire {
  public:
    void begin() {
        setClock(100000);
    }
    void end() {}
    void setClock(uint32_t hz) {
        etsim_i2c_set_hz(etsim_current(), hz);
    }

    void beginTransmission(int address) {
        target = static_cast<uint8_t>(address);
        out_count = 0;
    }

    // As on the real one, what does not fit is lost, and only the result says so.
    size_t write(uint8_t value) {
        if (out_count == BUFFER_LENGTH) {
            return 0;
        }
        out[out_count++] = value;
        return 1;
    }
    size_t write(int value) {
        return write(static_cast<uint8_t>(value));
    }
    size_t write(unsigned value) {
        return write(static_cast<uint8_t>(value));
    }
    size_t write(long value) {
        return write(static_cast<uint8_t>(value));
    }
    size_t write(unsigned long value) {
        return write(static_cast<uint8_t>(value));
    }
    size_t write(const uint8_t *bytes, size_t count) {
        for (size_t i = 0; i < count; i++) {
            write(bytes[i]);
        }
        return count;
    }

    uint8_t endTransmission(bool stop = true) {
        const etsim_i2c_result result =
            etsim_i2c_message(etsim_current(), target, out, nullptr, out_count, stop);
        out_count = 0;
        return result == ETSIM_I2C_OK ? 0 : static_cast<uint8_t>(result + 1);
    }

    uint8_t requestFrom(int address, int count, int stop = 1) {
        in_next = 0;
        in_count = static_cast<uint8_t>(constrain(count, 0, BUFFER_LENGTH));
        if (etsim_i2c_message(etsim_current(), static_cast<uint8_t>(address), nullptr, in, in_count,
                              stop != 0) != ETSIM_I2C_OK) {
            in_count = 0;
        }
        return in_count;
    }

    int available() const {
        return in_count - in_next;
    }
    int peek() const {
        return available() > 0 ? in[in_next] : -1;
    }
    int read() {
        return available() > 0 ? in[in_next++] : -1;
    }

  private:
    uint8_t target = 0, out_count = 0, in_count = 0, in_next = 0;
    uint8_t out[BUFFER_LENGTH] = {}, in[BUFFER_LENGTH] = {};
};

inline thread_local TwoWire Wire;

#endif
