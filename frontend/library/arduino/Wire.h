// Arduino's Wire, with the AVR core's buffer of 32 bytes and its return codes. No other controller
// is on the bus, so as a target it hears nothing.
#ifndef ETSIM_ARDUINO_WIRE_H
#define ETSIM_ARDUINO_WIRE_H

#include "Arduino.h"

#ifndef BUFFER_LENGTH
#define BUFFER_LENGTH 32
#endif
#define WIRE_HAS_END 1
#define WIRE_HAS_TIMEOUT

class TwoWire : public Stream {
  public:
    void begin() {
        setClock(100000);
    }
    void begin(int /*own_address*/) {
        begin();
    }
    void begin(int /*sda*/, int /*scl*/) {
        begin();
    }
    void end() {}
    void setClock(uint32_t hz) {
        etsim_i2c_set_hz(etsim_adapter_board(), hz);
    }
    void onReceive(void (* /*handler*/)(int)) {}
    void onRequest(void (* /*handler*/)()) {}
    // No chip here stretches the clock.
    void setWireTimeout(uint32_t /*us*/ = 25000, bool /*resets*/ = false) {}
    bool getWireTimeoutFlag() const {
        return false;
    }
    void clearWireTimeoutFlag() {}

    void beginTransmission(int address) {
        target = static_cast<uint8_t>(address);
        out_count = 0;
    }

    using Print::write;
    size_t write(uint8_t value) override {
        if (out_count++ >= BUFFER_LENGTH) {
            setWriteError();
            return 0;
        }
        out[out_count - 1] = value;
        return 1;
    }
    template <class Whole, etsim_arduino::if_whole<Whole> = true> size_t write(Whole value) {
        return write(static_cast<uint8_t>(value));
    }
    // Like the real one, it claims to have taken them all.
    size_t write(const uint8_t *bytes, size_t count) override {
        for (size_t i = 0; i < count; i++) {
            write(bytes[i]);
        }
        return count;
    }

    uint8_t endTransmission(bool stop = true) {
        const etsim_i2c_result result = etsim_i2c_message(
            etsim_adapter_board(), target, out, nullptr, what_fits(target, out_count), stop);
        out_count = 0;
        return result == ETSIM_I2C_OK ? 0 : static_cast<uint8_t>(result + 1);
    }

    uint8_t requestFrom(int address, int count, int stop = 1) {
        in_next = 0;
        in_count = what_fits(static_cast<uint8_t>(address), max(count, 0));
        if (etsim_i2c_message(etsim_adapter_board(), static_cast<uint8_t>(address), nullptr, in,
                              in_count, stop != 0) != ETSIM_I2C_OK) {
            in_count = 0;
        }
        return static_cast<uint8_t>(in_count);
    }
    uint8_t requestFrom(int address, int count, uint32_t pointer, int pointer_size, int stop) {
        if (pointer_size > 0) {
            beginTransmission(address);
            for (int i = min(pointer_size, 3); i-- > 0;) {
                write(pointer >> 8 * i);
            }
            endTransmission(false);
        }
        return requestFrom(address, count, stop);
    }

    int available() override {
        return static_cast<int>(in_count - in_next);
    }
    int peek() override {
        return available() > 0 ? in[in_next] : -1;
    }
    int read() override {
        return available() > 0 ? in[in_next++] : -1;
    }

  private:
    static size_t what_fits(uint8_t address, size_t count) {
        if (count > BUFFER_LENGTH) {
            etsim_note_dropped(
                etsim_adapter_board(), address, BUFFER_LENGTH, count,
                "Wire dropped the rest, because its buffer is full. Split the message");
        }
        return min(count, BUFFER_LENGTH);
    }

    uint8_t target = 0;
    size_t out_count = 0, in_count = 0, in_next = 0;
    uint8_t out[BUFFER_LENGTH] = {}, in[BUFFER_LENGTH] = {};
};

inline thread_local TwoWire Wire;

#endif
