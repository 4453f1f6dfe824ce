// Arduino's Stream. Nothing arrives while it waits, so a read that finds nothing takes its timeout.
#ifndef ETSIM_ARDUINO_STREAM_H
#define ETSIM_ARDUINO_STREAM_H

#include "../adapter.h"
#include "Print.h"

class Stream : public Print {
  public:
    virtual int available() = 0;
    virtual int read() = 0;
    virtual int peek() = 0;

    void setTimeout(unsigned long ms) {
        timeout_ms = ms;
    }
    unsigned long getTimeout() const {
        return timeout_ms;
    }

    size_t readBytesUntil(int last, char *to, size_t size) {
        size_t count = 0;
        for (int next = 0; count < size && (next = timedRead()) >= 0 && next != last;) {
            to[count++] = static_cast<char>(next);
        }
        return count;
    }
    size_t readBytesUntil(int last, uint8_t *to, size_t size) {
        return readBytesUntil(last, reinterpret_cast<char *>(to), size);
    }
    size_t readBytes(char *to, size_t size) {
        return readBytesUntil(-1, to, size);
    }
    size_t readBytes(uint8_t *to, size_t size) {
        return readBytesUntil(-1, to, size);
    }
    String readStringUntil(int last) {
        String text;
        for (int next = 0; (next = timedRead()) >= 0 && next != last;) {
            text += static_cast<char>(next);
        }
        return text;
    }
    String readString() {
        return readStringUntil(-1);
    }
    bool find(const char *wanted) {
        String seen;
        for (int next = 0; !seen.endsWith(wanted) && (next = timedRead()) >= 0;) {
            seen += static_cast<char>(next);
        }
        return seen.endsWith(wanted);
    }
    long parseInt() {
        return read_number("").toInt();
    }
    float parseFloat() {
        return read_number(".").toFloat();
    }

  protected:
    int timedRead() {
        return timedPeek() >= 0 ? read() : -1;
    }
    int timedPeek() {
        if (peek() < 0) {
            etsim_wait(etsim_adapter_board(), timeout_ms * ETSIM_MS);
        }
        return peek();
    }

  private:
    String read_number(const char *point) {
        String text;
        for (int next = 0; (next = timedPeek()) >= 0; read()) {
            if (isdigit(next) || (next != 0 && next == *point) || (next == '-' && text.isEmpty())) {
                text += static_cast<char>(next);
            } else if (!text.isEmpty()) {
                break;
            }
        }
        return text;
    }

    unsigned long timeout_ms = 1000;
};

#endif
