// Minutes and seconds on an ET1616. The same sketch runs as an AVR binary under `etsim avr`, and on
// the host through the Arduino adapter.
#include <Arduino.h>

namespace {

const uint8_t STB = 10;
const uint8_t CLK = 9;
const uint8_t DIN = 8;
const uint8_t DIGITS[] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F};

void send(const uint8_t *bytes, uint8_t count) {
    digitalWrite(STB, LOW);
    for (uint8_t i = 0; i < count; i++) {
        shiftOut(DIN, CLK, LSBFIRST, bytes[i]);
    }
    digitalWrite(STB, HIGH);
}

void command(uint8_t code) {
    send(&code, 1);
}

// The digits are at even addresses.
void show(uint32_t seconds) {
    const uint32_t digits[] = {seconds / 600 % 6, seconds / 60 % 10, seconds / 10 % 6,
                               seconds % 10};
    for (uint8_t place = 0; place < 4; place++) {
        const uint8_t frame[] = {static_cast<uint8_t>(0xC0 + 2 * place), DIGITS[digits[place]]};
        send(frame, sizeof frame);
    }
}

} // namespace

void setup() {
    Serial.begin(115200);
    pinMode(STB, INPUT_PULLUP);
    pinMode(STB, OUTPUT);
    pinMode(CLK, OUTPUT);
    pinMode(DIN, OUTPUT);
    delay(200);
    command(0x00);
    command(0x44); // fixed address
    show(0);
    command(0x8F);
    Serial.println("clock started");
}

void loop() {
    delay(1000 - millis() % 1000 + 2);
    show(millis() / 1000);
}
