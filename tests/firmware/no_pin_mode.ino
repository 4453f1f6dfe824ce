// Lights a segment of an ET1616, but never makes its pins outputs.
#include <Arduino.h>

namespace {

void send(uint8_t command, int data) {
    digitalWrite(10, LOW);
    shiftOut(8, 9, LSBFIRST, command);
    if (data >= 0) {
        shiftOut(8, 9, LSBFIRST, data);
    }
    digitalWrite(10, HIGH);
}

} // namespace

void setup() {
    send(0xC0, 0xFF);
    send(0x8F, -1);
}

void loop() {}
