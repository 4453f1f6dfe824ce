// Does nothing but bit-bang an ET1616, which is the most work that firmware can make for the host.
#include <Arduino.h>

namespace {

const uint8_t STB = 10;
const uint8_t CLK = 9;
const uint8_t DIN = 8;

} // namespace

void setup() {
    pinMode(STB, INPUT_PULLUP);
    pinMode(STB, OUTPUT);
    pinMode(CLK, OUTPUT);
    pinMode(DIN, OUTPUT);
}

void loop() {
    digitalWrite(STB, LOW);
    shiftOut(DIN, CLK, LSBFIRST, 0xC0);
    shiftOut(DIN, CLK, LSBFIRST, static_cast<uint8_t>(millis()));
    digitalWrite(STB, HIGH);
}
